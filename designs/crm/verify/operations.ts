// Random operations, and the routines that they stand for. Any record is legal: numbers are taken modulo what exists.
import fc from 'fast-check';
import { range } from '../../../hdl/index.js';
import { Random } from '../../../sim/index.js';
import type { CrmBlock, CrmDriver, CrmRequest, CrmResponse, CrmShape } from '../index.js';
import { addressOf, hex, type DmaRequest, type DmaResponse } from './events.js';
import type { Routine } from './requester.js';
import type { Testbench } from './testbench.js';

const WEIGHTS = {
  load: 18,
  store: 20,
  barrier: 4,
  pause: 5,
  dmaRead: 1,
  dmaWrite: 2,
  malloc: 2,
  free: 1,
  cfg: 2,
  status: 1,
  illegal: 1,
};

export interface Operation {
  readonly kind: keyof typeof WEIGHTS;
  /** Counted from the home of the first line. */
  readonly tile: number;
  readonly core: number;
  readonly line: number;
  readonly byte: number;
  /** A word, a half or a byte. */
  readonly narrow: number;
  /** It starts only when the operation before it in the list has ended, whoever runs that. */
  readonly follows: boolean;
  readonly delay: number;
  readonly times: number;
  /** Tiles, as bits, that then look: after a store, a barrier follows and they load it; after a CFG they poll STATUS. */
  readonly readers: number;
  /** Decides the rest: ranges, sharers, masks and the length of a pause. */
  readonly seed: number;
}

/** The few lines that a case fights over. Most share a home. */
export interface Layout {
  readonly home: number;
  /** A `block` above 0 is the seed of a malloc around its line, which runs before anything else. */
  readonly lines: readonly { readonly away: number; readonly line: number; readonly block: number }[];
}

const mostly = (usual: number, odds: number, most: number): fc.Arbitrary<number> =>
  fc.oneof(
    { withCrossShrink: true },
    { arbitrary: fc.constant(usual), weight: odds },
    { arbitrary: fc.integer({ min: usual, max: most }), weight: 1 },
  );

const kinds = Object.entries(WEIGHTS).flatMap(([kind, weight]) =>
  range(weight).map(() => kind as Operation['kind']),
);
const seed = fc.noBias(fc.nat(999));

export const operation: fc.Arbitrary<Operation> = fc.record({
  kind: fc.noBias(fc.constantFrom(...kinds)),
  tile: fc.noBias(
    fc.oneof(
      { withCrossShrink: true },
      { arbitrary: fc.nat(2), weight: 3 },
      { arbitrary: fc.nat(15), weight: 1 },
    ),
  ),
  core: mostly(0, 1, 3),
  line: mostly(0, 1, 5),
  byte: mostly(0, 2, 31),
  narrow: mostly(0, 2, 2),
  follows: fc.boolean(),
  delay: mostly(0, 3, 24),
  times: mostly(1, 8, 18),
  readers: mostly(0, 1, 15),
  seed,
});

export const layout: fc.Arbitrary<Layout> = fc.record({
  home: fc.nat(15),
  lines: fc.array(fc.record({ away: mostly(0, 2, 3), line: fc.nat(31), block: seed }), {
    minLength: 2,
    maxLength: 6,
  }),
});

/** A routine with the text that shows it in a program. `outcome` is set as soon as it is known. */
export interface Action<Request, Response> {
  text: string;
  outcome?: string;
  routine(): Routine<Request, Response>;
}

export type CoreAction = Action<CrmRequest, CrmResponse>;
type CoreRoutine = Routine<CrmRequest, CrmResponse, void>;
type Told = Pick<CoreAction, 'outcome'>;

/** `run` calls a generator that is declared once: one made for each action would cost V8 a prototype each time. */
function action<Request, Response>(
  text: string,
  run: (told: Told) => Routine<Request, Response>,
): Action<Request, Response> {
  const made: Action<Request, Response> = { text, outcome: undefined, routine: () => run(made) };
  return made;
}

function* repeat(told: Told, request: (round: number) => CrmRequest, times: number): CoreRoutine {
  for (let round = 0; round < times; round++) {
    const asked = request(round);
    if (asked.op === 'store') told.outcome = `← ${hex(asked.wdata, 2 * Number(asked.size))}`;
    const { rdata, err } = yield asked;
    if (err === 1) told.outcome = '→ err';
    else if (asked.op === 'load' || asked.op === 'status')
      told.outcome = `→ ${hex(rdata, 2 * Number(asked.size))}`;
  }
}

function* transfer(
  told: Told,
  request: () => DmaRequest,
  times: number,
): Routine<DmaRequest, DmaResponse, void> {
  for (let round = 0; round < times; round++) {
    const asked = request();
    const { err, lineData } = yield asked;
    told.outcome =
      err === 1 ? '→ err' : asked.write === 1 ? `← ${hex(asked.lineData)}` : `→ ${hex(lineData)}`;
  }
}

/** Regions stay within this many lines, so that a sweep is short however large the memory is. */
const windowOf = ({ memoryBytes, lineBytes }: CrmShape): number => Math.min(32, memoryBytes / lineBytes);

export class Actions {
  private readonly blocks: CrmBlock[] = [];

  constructor(
    private readonly bench: Testbench,
    private readonly layout: Layout,
  ) {}

  tileOf({ tile }: Operation): number {
    return (this.layout.home + tile) % this.bench.shape.tiles;
  }

  placeOf(index: number): { home: number; line: number } {
    const { layout, bench } = this;
    const { away, line } = layout.lines[index % layout.lines.length];
    return { home: (layout.home + away) % bench.shape.tiles, line: line % windowOf(bench.shape) };
  }

  private freshBytes(address: number, count: number): bigint {
    return range(count).reduce<bigint>(
      (value, i) => value | (BigInt(this.bench.memory.freshValue(address + i)) << BigInt(8 * i)),
      0n,
    );
  }

  /** Often the whole window, and otherwise a few lines around `line`. */
  private rangeAround(line: number, random: Random): { start: number; end: number } {
    const { shape } = this.bench;
    const reach = (): number => (random.chance(0.5) ? 0 : random.scale(32));
    const [below, above] = random.chance(0.4) ? [32, 32] : [reach(), reach()];
    return {
      start: Math.max(0, line - below) * shape.lineBytes,
      end: Math.min(windowOf(shape), line + above + 1) * shape.lineBytes - 1,
    };
  }

  /** Often the home's next neighbours, which most operations run on. */
  private someOthers(home: number, random: Random): number[] {
    const { tiles, regionTiles } = this.bench.shape;
    const nearest = random.chance(0.7);
    return [
      ...new Set(
        range(regionTiles - 1).map((i) => (home + 1 + (nearest ? i : random.below(tiles - 1))) % tiles),
      ),
    ].sort((a, b) => a - b);
  }

  private simple(text: string, request: (round: number) => CrmRequest, times: number): CoreAction {
    return action(times > 1 ? `${text}, ${times} times` : text, (told) => repeat(told, request, times));
  }

  malloc({ line: index, seed }: Pick<Operation, 'line' | 'seed'>): CoreAction {
    const { bench } = this;
    const { home, line } = this.placeOf(index);
    const random = new Random(seed);
    const { start, end } = this.rangeAround(line, random);
    const sharers = this.someOthers(home, random);
    const base = addressOf(bench.shape, home, 0);
    return action(
      `malloc ${hex(base + start)}-${hex(base + end)} for tile${sharers.length > 1 ? 's' : ''} ${sharers.join(', ')}`,
      (told) => this.allocate(told, { home, at: start, bytes: end + 1 - start, sharers }),
    );
  }

  private *allocate(told: Told, wanted: Parameters<CrmDriver['malloc']>[0]): CoreRoutine {
    const block = yield* this.bench.driver.malloc(wanted);
    if (block) this.blocks.push(block);
    else told.outcome = '→ no room';
  }

  private *free(told: Told, seed: number): CoreRoutine {
    const { bench, blocks } = this;
    const block = blocks.splice(seed % Math.max(1, blocks.length), 1).at(0);
    told.outcome = block ? hex(block.address) : 'nothing';
    if (block) yield* bench.driver.free(block);
  }

  /** Any entry at all, behind the driver's back. A few are flawed, and repeats may go round the tiles. */
  private cfg({ line: index, seed, times }: Operation): CoreAction {
    const { shape, driver } = this.bench;
    const random = new Random(seed);
    const { home, line } = this.placeOf(index);
    const target = random.chance(0.7) ? home : random.below(shape.tiles);
    const peers = this.someOthers(target, random);
    const [exports, imports] = [0.9, 0.5].map((share) => peers.filter(() => random.chance(share)));
    let { start, end } = this.rangeAround(line, random);
    const flaw = random.below(16);
    if (flaw === 0) start += 1 + random.below(shape.lineBytes - 1);
    if (flaw === 1) end -= 1 + random.below(shape.lineBytes - 1);
    if (flaw === 2) [start, end] = [end + 1, Math.max(shape.lineBytes, start) - 1];
    if (flaw === 3) end = shape.memoryBytes + random.pick([shape.lineBytes - 1, end]);
    if (flaw === 4) imports.push(target);
    if (flaw === 5 || flaw === 6)
      imports.push(...range(shape.tiles).filter((tile) => flaw === 6 || tile !== target));
    const [slot, stride] = [random.below(shape.tableEntries), random.below(2)];
    const request = driver.cfg(target, slot, { start, end, exports, imports, regionId: seed % 256 });
    // Neither the rest of an invalid entry nor the direction of a tile that is not listed may count.
    const dir = request.cfg.entry.dir.map((bits) => (bits === 0 ? random.below(4) : bits));
    const entry = { ...request.cfg.entry, dir, valid: random.chance(0.85) ? 1 : 0 };
    const text =
      entry.valid === 1
        ? `${hex(start)}-${hex(end)}, exports [${exports.join()}], imports [${imports.join()}]`
        : 'invalid';
    return this.simple(
      `cfg tile ${target} entry ${slot}: ${text}`,
      (round) => ({ ...request, cfg: { tile: (target + round * stride) % shape.tiles, index: slot, entry } }),
      times,
    );
  }

  private illegal(address: number, { seed }: Operation): CoreAction {
    const { shape, driver } = this.bench;
    const random = new Random(seed);
    const access = random.chance(0.5) ? driver.load(address) : driver.store(address, 0xffffffff);
    const beyond = (limit: number, most: number): number =>
      random.chance(0.5) ? limit : Math.max(limit, 2 ** random.below(most));
    const [text, request] = random.pick<[string, CrmRequest]>([
      [`misaligned ${access.op}`, { ...access, addr: address + 1 + random.below(3) }],
      [`misaligned ${access.op}`, { ...access, addr: address + 1, size: 2 }],
      [`${access.op} of a bad size`, { ...access, size: random.pick([0, 3, 5, 6, 7]) }],
      [
        `${access.op} out of range`,
        { ...access, addr: Math.min(2 ** 32 - 3, beyond(shape.tiles * shape.memoryBytes, 32)) },
      ],
      ['unknown operation', { ...access, op: random.pick(['illegal5', 'illegal6', 'illegal7'] as const) }],
      ['cfg of no tile', driver.cfg(beyond(shape.tiles, 8), 0)],
      ['cfg of no entry', driver.cfg(0, beyond(shape.tableEntries, 8))],
    ]);
    return this.simple(text, () => request, 1);
  }

  ofCore(op: Operation): CoreAction {
    const { shape, driver } = this.bench;
    const { home, line } = this.placeOf(op.line);
    const size = 4 >> op.narrow;
    const address = addressOf(shape, home, line) + (op.byte % shape.lineBytes) - (op.byte % size);
    switch (op.kind) {
      case 'load':
        return this.simple(`load ${hex(address)}`, () => driver.load(address, size), op.times);
      case 'store':
        return this.simple(
          `store ${hex(address)}`,
          () => driver.store(address, Number(this.freshBytes(address, size)), size),
          op.times,
        );
      case 'barrier':
        return this.simple('barrier', () => driver.barrier(), op.times);
      case 'status':
        return this.simple('status', () => driver.status(), op.times);
      case 'malloc':
        return this.malloc(op);
      case 'free':
        return action('free', (told) => this.free(told, op.seed));
      case 'cfg':
        return this.cfg(op);
      default:
        return this.illegal(addressOf(shape, home, line), op);
    }
  }

  /** It runs on the line's home. One in eight has a bad offset. */
  ofDma({ kind, line: index, seed, times }: Operation): Action<DmaRequest, DmaResponse> {
    const { shape } = this.bench;
    const { home, line } = this.placeOf(index);
    const random = new Random(seed);
    const error = random.chance(1 / 8)
      ? random.pick([1 + random.below(shape.lineBytes - 1), shape.memoryBytes, 2 ** 31])
      : 0;
    const [address, write] = [addressOf(shape, home, line), Number(kind === 'dmaWrite')];
    const byteMask = random.bits(shape.lineBytes);
    const offset = line * shape.lineBytes + error;
    const request = (): DmaRequest => ({
      write,
      offset,
      byteMask,
      lineData: this.freshBytes(address, shape.lineBytes),
    });
    return action(
      `${write === 1 ? `write bytes ${hex(byteMask, 2)} of` : 'read'} ${hex(address + error)}${times > 1 ? `, ${times} times` : ''}`,
      (told) => transfer(told, request, times),
    );
  }
}
