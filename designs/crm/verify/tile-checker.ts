// Follows one tile's requests, commits and messages, and holds them to the models.
import { range } from '../../../hdl/index.js';
import { Queue } from '../../../lib/testing/index.js';
import type { Handles, Probe } from '../../../sim/index.js';
import { MESSAGE_KINDS } from '../formats.js';
import type { CrmRequest, CrmResponse, CrmShape, CrmSystemPorts } from '../index.js';
import { CacheModel } from './cache-model.js';
import {
  addressOf,
  fail,
  hex,
  type Commit,
  type DmaRequest,
  type DmaResponse,
  type Message,
} from './events.js';
import { HomeModel } from './home-model.js';
import type { Ledger } from './ledger.js';
import { LockModel } from './lock-model.js';
import type { Actor, Fence, Floors, MemoryModel } from './memory-model.js';

export type TileHandles = Handles<CrmSystemPorts>['tiles'][number];

/** What the checkers of all tiles share. */
export interface World {
  readonly shape: CrmShape;
  readonly memory: MemoryModel;
  readonly ledger: Ledger;
  /** By source and target: the contents of the CFGs under way. */
  readonly configs: Map<string, CrmRequest['cfg'][]>;
}

/** A core's operation, from its request to its answer. */
interface Operation {
  readonly request: CrmRequest;
  readonly legal: boolean;
  readonly hitsL1: boolean;
  readonly floors: Floors;
  fence?: Fence;
  status?: number;
  committed?: boolean;
}

export const coreName = (tile: number, core: number): string => `core ${tile}.${core}`;
const byteOf = (value: number | bigint, index: number): number =>
  typeof value === 'number'
    ? Math.floor(value / 256 ** index) % 256
    : Number((value >> BigInt(8 * index)) & 255n);

export class TileChecker {
  readonly home: HomeModel;
  readonly lock: LockModel;
  readonly dma: Actor;
  /** Stores whose flush has yet to commit. */
  private readonly unflushed = new Queue<number>();
  private readonly caches: CacheModel;
  private readonly cores: Actor[];
  private readonly operations: (Operation | undefined)[] = [];
  private readonly pushes = { home: 0, writeBack: 0, invalidation: 0 };
  private readonly status = { cfgPending: 0, cfgErr: false, overflow: false };
  private transfer: { floors: Floors; committed: boolean } = { floors: [], committed: false };

  constructor(
    private readonly world: World,
    private readonly tile: number,
    private readonly handles: TileHandles,
  ) {
    const { shape, ledger } = world;
    this.caches = new CacheModel(shape, tile);
    this.home = new HomeModel(shape, tile, (line, dst) => ledger.owe({ kind: 'inv', src: tile, dst, line }));
    this.lock = new LockModel(
      shape,
      tile,
      handles.observe,
      () => this.home.exports,
      (kind, dst) => ledger.owe({ kind, src: tile, dst }),
    );
    this.cores = range(shape.cores).map((core) => ({ name: coreName(tile, core), tile }));
    this.dma = { name: `DMA ${tile}`, tile };
  }

  get idle(): boolean {
    return this.unflushed.length === 0 && this.lock.idle;
  }

  private isLegal({ op, addr, size, cfg }: CrmRequest): boolean {
    const { tiles, memoryBytes, tableEntries } = this.world.shape;
    if (op === 'cfg') return cfg.tile < tiles && cfg.index < tableEntries;
    if (op !== 'load' && op !== 'store') return op === 'barrier' || op === 'status';
    return (
      [1, 2, 4].includes(Number(size)) && Number(addr) % Number(size) === 0 && addr < tiles * memoryBytes
    );
  }

  coreAccepted(core: number, request: CrmRequest): void {
    const legal = this.isLegal(request);
    const loads = legal && request.op === 'load';
    const floors = loads ? this.world.memory.loadStarts(Number(request.addr), Number(request.size)) : [];
    this.operations[core] = {
      request,
      legal,
      floors,
      hitsL1: loads && this.caches.lookUp(core, Number(request.addr)),
    };
  }

  coreAnswered(core: number, { rdata, err }: CrmResponse, latency: number): void {
    const { tile, world } = this;
    const {
      request,
      legal,
      hitsL1,
      floors,
      fence,
      status = 0,
      committed = false,
    } = this.operations[core] as Operation;
    const what = (): string => `the ${request.op} of ${this.cores[core].name}`;
    this.operations[core] = undefined;
    if (err !== Number(!legal)) fail('ports', tile, `${what()} is ${legal ? 'refused' : 'not refused'}`);
    if (legal && !committed && !hitsL1)
      fail(request.op === 'load' ? 'caching' : 'ports', tile, `${what()} is answered without the bus`);
    if (!committed && latency !== 1) fail('ports', tile, `${what()} takes ${latency} cycles, and not 1`);

    floors.forEach((floor, i) =>
      world.memory.load(this.cores[core], Number(request.addr) + i, byteOf(rdata, i), floor),
    );
    const rest = Math.floor(Number(rdata) / 256 ** floors.length);
    if (rest !== status)
      fail(
        'ports',
        tile,
        `${what()} returns ${hex(rdata)}${floors.length > 0 ? '' : `, and not ${hex(status)}`}`,
      );
    if (fence) world.memory.barrierEnds(fence);
  }

  dmaAnswered({ write, offset }: DmaRequest, { lineData, err }: DmaResponse): void {
    const { tile, world } = this;
    const { floors, committed } = this.transfer;
    const legal = Number(offset) % world.shape.lineBytes === 0 && offset < world.shape.memoryBytes;
    this.transfer = { floors: [], committed: false };
    if (err !== Number(!legal) || committed !== legal || (floors.length === 0 && lineData > 0))
      fail(
        'ports',
        tile,
        `the DMA ${write === 1 ? 'write' : 'read'} at ${hex(offset)} in tile ${tile} gets err ${err} and ${hex(lineData)}`,
      );
    floors.forEach((floor, i) =>
      world.memory.load(
        this.dma,
        addressOf(world.shape, tile, 0) + Number(offset) + i,
        byteOf(lineData, i),
        floor,
      ),
    );
  }

  /** `transfer` is what the DMA port is being offered. */
  commit(commit: Commit, wasLocked: boolean, transfer: DmaRequest | undefined): void {
    const { tile, home, world } = this;
    const { shape, memory, ledger } = world;
    const { kind, peer, line, hit } = commit;
    const reply = { src: tile, dst: peer };
    this.caches.commit(commit);

    switch (kind) {
      case 'dmaRead':
      case 'dmaWrite':
      case 'load':
      case 'store':
      case 'barrier':
      case 'cfg':
      case 'status':
        if (wasLocked) fail('locking', tile, `tile ${tile} grants a ${kind} while it is locked`);
        return kind === 'dmaRead' || kind === 'dmaWrite'
          ? this.dmaCommits(commit, transfer)
          : this.coreCommits(commit);
      case 'fillLoad':
      case 'fillStore':
        return this.coreCommits(commit);
      case 'readArrives': {
        const tracked = hit && home.exportsOf(line).includes(peer);
        ledger.owe({ kind: 'data', ...reply, flag: () => tracked });
        this.pushes.home += Number(tracked);
        return tracked ? home.share(line, peer) : undefined;
      }
      case 'wbArrives':
        memory.writeBackArrives(peer, tile);
        home.write(line, peer);
        this.pushes.home++;
        return ledger.owe({ kind: 'wbAck', ...reply });
      case 'cfgArrives': {
        const config =
          world.configs.get(`${peer} ${tile}`)?.shift() ??
          fail('accounting', tile, `tile ${peer} sent no CFG`);
        const { rejected, overflows } = home.configure(config);
        this.status.overflow ||= overflows;
        this.pushes.home++;
        return ledger.owe({ kind: 'cfgAck', ...reply, flag: () => rejected });
      }
      case 'flush':
      case 'evict': {
        const address = addressOf(shape, peer, line);
        if (kind === 'flush') this.expectQueued(this.handles.observe.levels.writeBack);
        if (kind === 'flush' && this.unflushed.shift() !== address)
          fail('accounting', tile, `tile ${tile} flushes ${hex(address)} out of turn`);
        if (!hit) return;
        memory.writeBackLeaves(tile, address);
        return ledger.owe({ kind: 'wb', ...reply, line });
      }
      case 'dropL2':
      case 'dropL1':
        return this.expectQueued(this.handles.observe.levels.invalidation);
    }
  }

  /** An event stays in its queue while its engine uses the bus. */
  private expectQueued({ path, value }: Probe): void {
    if (value === 0) fail('accounting', this.tile, `${path} is 0 while its engine is at work`);
  }

  private coreCommits({ kind, core, peer, line, hit }: Commit): void {
    const { tile, home, world } = this;
    const operation = this.operations[core];
    const op = kind === 'fillLoad' ? 'load' : kind === 'fillStore' ? 'store' : kind;
    if (operation?.request.op !== op || !operation.legal || operation.committed)
      fail('ports', tile, `a ${kind} commits that ${coreName(tile, core)} did not ask for`);
    if (operation.hitsL1) fail('caching', tile, `the load of ${coreName(tile, core)} should hit its L1`);
    const { addr, size, wdata, cfg } = operation.request;
    const lineAddress = addressOf(world.shape, peer, line);
    if (
      (op === 'load' || op === 'store') &&
      lineAddress !== Number(addr) - (Number(addr) % world.shape.lineBytes)
    )
      fail('ports', tile, `the ${op} of ${hex(addr)} commits on ${hex(lineAddress)}`);

    if ((kind === 'load' || kind === 'store') && !hit) {
      const { version } = home;
      const flag = (): boolean | undefined => (home.version === version ? home.importsFrom(peer) : undefined);
      return world.ledger.owe({ kind: 'read', src: tile, dst: peer, line, flag });
    }
    operation.committed = true;
    if (op === 'store') {
      for (let i = 0; i < size; i++) world.memory.store(this.cores[core], Number(addr) + i, byteOf(wdata, i));
      if (peer === tile) return this.writesLocally(line);
      this.unflushed.push(lineAddress);
      this.pushes.writeBack++;
    } else if (op === 'barrier') {
      operation.fence = world.memory.barrierCommits(tile);
      this.pushes.home++;
      this.pushes.writeBack++;
    } else if (op === 'cfg') {
      const route = `${tile} ${cfg.tile}`;
      world.configs.set(route, [...(world.configs.get(route) ?? []), cfg]);
      world.ledger.owe({ kind: 'cfg', src: tile, dst: Number(cfg.tile) });
      this.status.cfgPending++;
    } else if (op === 'status') {
      const { status } = this;
      if (this.handles.overflow.value !== Number(status.overflow))
        fail('ports', tile, `the overflow interrupt of tile ${tile} differs from its flag`);
      operation.status = status.cfgPending + 16 * Number(status.cfgErr) + 32 * Number(status.overflow);
      status.cfgErr = status.overflow = false;
    }
  }

  private dmaCommits({ kind, line }: Commit, transfer: DmaRequest | undefined): void {
    const { tile, world } = this;
    const { lineBytes } = world.shape;
    if (
      transfer?.offset !== line * lineBytes ||
      transfer.write !== Number(kind === 'dmaWrite') ||
      this.transfer.committed
    )
      fail('ports', tile, `a ${kind} commits that DMA ${tile} did not ask for`);
    const address = addressOf(world.shape, tile, line);
    this.transfer = {
      floors: kind === 'dmaRead' ? world.memory.loadStarts(address, lineBytes) : [],
      committed: true,
    };
    if (kind === 'dmaRead') return;
    for (let i = 0; i < lineBytes; i++)
      if ((BigInt(transfer.byteMask) >> BigInt(i)) % 2n === 1n)
        world.memory.store(this.dma, address + i, byteOf(transfer.lineData, i));
    this.writesLocally(line);
  }

  private writesLocally(line: number): void {
    this.pushes.home += Number(this.home.exportsOf(line).length > 0);
    this.home.write(line);
  }

  sent(vc: number, message: Message, cycle: number): void {
    const { tile, world } = this;
    const { kind, dst, line } = message;
    // An INV that the model owes was confined when its event came. Any other is a fault of one kind or another.
    if (kind === 'inv' && !world.ledger.expects(tile, message) && !this.home.exportsOf(line).includes(dst))
      fail('confinement', tile, `tile ${tile} invalidates its line ${line} in tile ${dst}`);
    world.ledger.sent(tile, vc, message, cycle);
  }

  received(message: Message): void {
    const { kind, src, flag } = message;
    if (kind === 'inv') {
      this.pushes.invalidation++;
      this.world.ledger.owe({ kind: 'invAck', src: this.tile, dst: src });
    } else if (kind === 'cfgAck') {
      this.status.cfgPending--;
      this.status.cfgErr ||= flag;
    } else if (kind === 'data') this.caches.dataArrives(flag);
    else this.lock.received(message);
  }

  /** At quiescence. */
  checkCounters(): void {
    const { tile, pushes, handles } = this;
    const { counters } = handles.observe;
    const totals = this.world.ledger.totals[tile];
    const expected = [
      [counters.homePushes, pushes.home],
      [counters.writeBackPushes, pushes.writeBack],
      [counters.invalidationPushes, pushes.invalidation],
      [counters.evictions, this.home.evictions],
      [handles.overflow, Number(this.status.overflow)],
      ...MESSAGE_KINDS.map((kind, i) => [counters.messages[i], totals[kind] ?? 0] as const),
    ] as const;
    for (const [{ path, value }, count] of expected)
      if (value !== count) fail('accounting', tile, `${path} is ${value}, and not ${count}`);
  }
}
