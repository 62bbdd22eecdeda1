// Watches one cache's core port and channels, and holds them to the models.
import { CheckFailure, type Handles } from '../../../sim/index.js';
import type { CoherentL1Options } from '../index.js';
import { BLOCK_BYTES, blockOf, hex, showAccess, type Access, type FlatMemory } from './access.js';
import { checkSingleWriter, type CacheModel, type Outcome } from './cache-model.js';
import type { Core } from './core.js';
import { EMPTY_SET, type Command, type DirectoryModel } from './directory-model.js';
import type { Taps } from './harness.js';

export interface Models {
  readonly caches: readonly CacheModel[];
  readonly directory: DirectoryModel;
  readonly memory: FlatMemory;
}

const TAG_COMMANDS = ['setTag', 'upgrade', 'invalidate'];

const showOutcome = (outcome: Outcome): string =>
  typeof outcome === 'bigint' ? hex(outcome) : `a${outcome === 'error' ? 'n' : ''} ${outcome}`;

function checkName({ op, uncached }: Access, ...outcomes: Outcome[]): string {
  if (outcomes.includes('error')) return 'only illegal requests give an error';
  if (uncached) return 'an uncached access completes from its one device access';
  if (outcomes.includes('miss')) return 'a request hits if its line allows it';
  return op === 'storeConditional'
    ? 'a store-conditional needs its reservation'
    : 'loads are sequentially consistent';
}

export class CacheReferee {
  private readonly model: CacheModel;
  /** The lines that the requests in the two stages saw. */
  private seenByLookup = EMPTY_SET;
  private seenByVerify = EMPTY_SET;
  /** The command whose answer has not left yet. */
  private answering: { readonly command: Command; readonly since: number } | undefined = undefined;
  private wasAnswering = false;
  /** The cycle in which the last block that arrived takes the RAMs. */
  private fillsAt = -1;
  private waited = 0;
  private blocked = 0;

  constructor(
    private readonly id: number,
    private readonly options: Required<CoherentL1Options>,
    private readonly core: Core,
    private readonly taps: Handles<Taps>,
    private readonly models: Models,
  ) {
    this.model = models.caches[id];
  }

  private fail(check: string, detail: string, ...signals: { readonly path: string }[]): never {
    throw new CheckFailure(check, {
      detail: `in cache ${this.id}, ${detail}`,
      signals: signals.map(({ path }) => path),
    });
  }

  check(cycle: number): void {
    const { core, model, taps } = this;
    const commandWaits = taps.command.valid.value === 1;
    const isTaken = commandWaits && taps.command.ready.value === 1;
    const holding = model.isHolding(cycle);

    if (core.inVerify) this.checkOutcome(core.inVerify, cycle, commandWaits);
    this.seenByVerify = this.seenByLookup;
    if (core.accepted) this.seenByLookup = model.linesOf(blockOf(core.accepted.address));
    this.checkTiming(cycle, commandWaits, isTaken, holding);

    if (this.answering) this.watchAnswer(this.answering.command, cycle - this.answering.since);
    if (isTaken) this.takeCommand(cycle);
    if (model.miss) this.watchMiss(cycle);
  }

  private checkOutcome(access: Access, cycle: number, commandWaits: boolean): void {
    const { resp, miss } = this.core.port;
    const { data, error } = resp.payload;
    const expected = this.model.perform(access, this.seenByVerify, cycle, commandWaits);
    const got = miss.value === 1 ? 'miss' : error.value === 1 && data.big === 0n ? 'error' : data.big;
    if (got === expected && (got === 'error' || got === 'miss' || error.value === 0)) return;
    const detail = `a ${showAccess(access)} gave ${showOutcome(got)}, but should give ${showOutcome(expected)}`;
    this.fail(checkName(access, got, expected), detail, miss, resp.valid, data, error);
  }

  private checkTiming(cycle: number, commandWaits: boolean, isTaken: boolean, holding: boolean): void {
    const { sets, hold, starveMax } = this.options;
    const { command } = this.taps;
    const { ready } = this.core.port.req;
    const missing = this.model.miss !== undefined;
    const busy = this.answering !== undefined;

    // How long a write-back's second access has waited is not seen from outside.
    const mayBeStarved = busy || this.wasAnswering;
    const isOpen = cycle >= sets && !missing && this.blocked < starveMax;
    if (ready.value === 1 ? !isOpen : isOpen && !mayBeStarved)
      this.fail(
        'requests wait only for a miss or a starved engine',
        `ready is ${ready.value}`,
        ready,
        command.valid,
      );
    this.wasAnswering = busy;

    const isUnhindered = commandWaits && !holding && !busy && cycle !== this.fillsAt;
    if (isTaken && busy)
      this.fail('commands are done in order', 'one overtook another', command.valid, command.ready);
    if (isTaken && holding)
      this.fail('commands wait for the window', 'one was taken early', command.valid, command.ready);
    if (isUnhindered && !isTaken && !this.core.accepted && TAG_COMMANDS.includes(command.payload.kind.value))
      this.fail('the engine uses every free cycle', 'a tag command waits', command.valid, command.ready);
    this.blocked = isUnhindered && !isTaken ? this.blocked + 1 : 0;
    this.waited = commandWaits && !isTaken && !busy ? this.waited + 1 : 0;
    if (this.waited > hold + starveMax + 8)
      this.fail('a command is granted in time', `one has waited for ${this.waited} cycles`, command.valid);
  }

  private takeCommand(cycle: number): void {
    const { model, models } = this;
    const { payload } = this.taps.command;
    const command = models.directory.commands[this.id].shift();
    const wrong = Object.entries(command ?? { kind: 'none' }).find(
      ([field, value]) => payload[field as keyof Command].value !== value,
    );
    if (!command || wrong) {
      const field = payload[(wrong?.[0] ?? 'kind') as keyof Command];
      this.fail(
        'the directory follows the protocol',
        `${field.path} is ${field.value}, but should be ${wrong?.[1]}`,
        field,
      );
    }

    const { kind, block = 0, way = 0, state = 'exclusive' } = command;
    if (kind === 'uncachedDone') return model.resolve(cycle);
    if (kind === 'setTag') model.clean(block, way);
    if (kind === 'setTag' || kind === 'upgrade') {
      model.setLine(block, way, state);
      return checkSingleWriter(models.caches, block);
    }
    this.answering = { command, since: cycle };
    if (kind === 'invalidate') model.setLine(block, way, 'invalid');
    if (kind !== 'writeback' || !model.clean(block, way)) return;
    for (let address = block * BLOCK_BYTES; address < (block + 1) * BLOCK_BYTES; address += 8)
      models.directory.writes.push({ address, mask: 0xff, data: models.memory.word(address) });
  }

  private watchAnswer({ kind, block = 0 }: Command, age: number): void {
    const { response, dataResponse, dataOut } = this.taps;
    if (kind !== 'invalidate') {
      const { valid, ready, payload } = kind === 'transfer' ? dataOut : dataResponse;
      if (valid.value === 1 && ready.value === 1 && payload.last.value === 1) this.answering = undefined;
      return;
    }
    if (age === 1) this.model.revoke(block);
    if (response.valid.value !== (age >= 2 ? 1 : 0))
      this.fail(
        'an invalidation is acknowledged once older requests have left',
        `it is ${age} cycles old`,
        response.valid,
      );
    if (age >= 2 && response.ready.value === 1) this.answering = undefined;
  }

  private watchMiss(cycle: number): void {
    const { model, taps } = this;
    const { request, response, dataIn } = taps;
    if (!model.miss) return;
    const { access, lruWay, lruDirty } = model.miss;
    if (request.valid.value === 1 && request.ready.value === 1) {
      const { payload } = request;
      const hintIsWrong = lruDirty !== undefined && payload.lruDirty.value !== Number(lruDirty);
      if (!access.uncached && (payload.lruWay.value !== lruWay || hintIsWrong))
        this.fail(
          'a miss names the pseudo-LRU way',
          `it should be ${lruWay}, dirty: ${lruDirty}`,
          payload.lruWay,
          payload.lruDirty,
        );
      if (payload.address.value !== access.address)
        this.fail('a miss names its address', `it should be ${hex(access.address)}`, payload.address);
      this.models.directory.take(this.id, model.miss);
    }
    const dataEnds = dataIn.valid.value === 1 && dataIn.ready.value === 1 && dataIn.payload.last.value === 1;
    if (dataEnds && !access.uncached) this.fillsAt = cycle + 1;
    const ends = access.uncached
      ? dataEnds
      : response.valid.value === 1 && response.ready.value === 1 && response.payload.value === 'coherenceAck';
    if (ends) model.resolve(cycle);
  }
}
