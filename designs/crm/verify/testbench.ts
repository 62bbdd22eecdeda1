// The system with its cores and DMA engines, and every check. Benches, tests and experiments all run on it.
import { range } from '../../../hdl/index.js';
import type { Agent, Probe, Simulation, Stalls } from '../../../sim/index.js';
import { CrmDriver, crmShape } from '../index.js';
import type { CrmOptions, CrmRequest, CrmResponse, CrmShape, CrmSystemPorts } from '../index.js';
import { checkAtRest } from './at-rest.js';
import { Chart } from './chart.js';
import { fail, type DmaRequest, type DmaResponse, type Message } from './events.js';
import { Ledger } from './ledger.js';
import { MemoryModel } from './memory-model.js';
import { Requester } from './requester.js';
import { coreName, TileChecker, type TileHandles } from './tile-checker.js';

export type Core = Requester<CrmRequest, CrmResponse>;
export type Dma = Requester<DmaRequest, DmaResponse>;
export type System = Simulation<CrmSystemPorts>;

/** An event takes this long from its commit to the directory, if it sends nothing. */
const CYCLES_TO_SETTLE = 8;

const headerOf = ({ payload }: TileHandles['observe']['sent'][number]): Message => ({
  kind: payload.kind.value,
  src: payload.src.value,
  dst: payload.dst.value,
  line: payload.line.value,
  flag: payload.flag.value === 1,
});

const shapes = new WeakMap<System, CrmShape>();
const pendingCounts = new WeakMap<System, Probe[][]>();

export class Testbench implements Agent {
  readonly name = 'the system';
  readonly shape: CrmShape;
  readonly driver: CrmDriver;
  readonly memory: MemoryModel;
  readonly ledger: Ledger;
  readonly chart: Chart;
  /** By tile. */
  readonly cores: Core[][];
  readonly dmas: Dma[];
  /** By tile and channel. */
  readonly stalls: (Stalls | undefined)[][];
  /** Messages delivered. Locks do not count, since waiting in a loop can cause them. */
  progress = 0;
  /** The last cycle in which a core or DMA port got an answer. */
  answeredAt = 0;
  private readonly checkers: TileChecker[];
  /** By tile and channel: the cycle in which a pause ends. */
  private readonly pausedUntil: number[][];
  private readonly stalled: boolean[][];
  private quietFor = 0;

  constructor(
    readonly sim: System,
    options: CrmOptions = {},
    /** False leaves out the checks on data, to show what goes wrong. */
    private readonly checksData = true,
  ) {
    const shape = (this.shape = shapes.get(sim) ?? crmShape(options));
    shapes.set(sim, shape);
    this.driver = new CrmDriver(options);
    this.memory = new MemoryModel(shape.tiles, shape.memoryBytes, shape.lineBytes);
    this.ledger = new Ledger(shape.tiles);
    this.chart = new Chart(shape);
    const world = { shape, memory: this.memory, ledger: this.ledger, configs: new Map() };
    this.checkers = sim.io.tiles.map((handles, tile) => new TileChecker(world, tile, handles));
    this.cores = sim.io.tiles.map((handles, tile) =>
      handles.cores.map((_, core) => this.attachCore(tile, core)),
    );
    this.dmas = sim.io.tiles.map((_, tile) => this.attachDma(tile));
    this.stalls = range(shape.tiles).map(() => [undefined, undefined, undefined]);
    this.pausedUntil = range(shape.tiles).map(() => [0, 0, 0]);
    this.stalled = sim.io.stall.map((channels) => channels.map(({ value }) => value === 1));
    // After the cores: a lookup in the cycle of a commit still sees the L1 as it was.
    sim.attach(this);
  }

  private attachCore(tile: number, core: number): Core {
    const { sim } = this;
    const { req, resp } = sim.io.tiles[tile].cores[core];
    const checker = this.checkers[tile];
    return new Requester(sim, coreName(tile, core), tile, {
      req,
      resp,
      write({ op, addr, size, wdata, cfg }) {
        req.payload.op.value = op;
        req.payload.addr.value = addr;
        req.payload.size.value = size;
        req.payload.wdata.value = wdata;
        if (op === 'cfg') sim.write(req.payload.cfg, cfg);
      },
      read: (): CrmResponse => ({ rdata: resp.payload.rdata.value, err: resp.payload.err.value }),
      accepted: (request: CrmRequest) => checker.coreAccepted(core, request),
      answered: (_, response, latency) => {
        this.answeredAt = sim.cycle;
        checker.coreAnswered(core, response, latency);
      },
    });
  }

  private attachDma(tile: number): Dma {
    const { sim } = this;
    const { req, resp } = sim.io.tiles[tile].dma;
    return new Requester<DmaRequest, DmaResponse>(sim, this.checkers[tile].dma.name, tile, {
      req,
      resp,
      write: (request) => sim.write(req.payload, request),
      read: () => sim.read(resp.payload),
      accepted: () => undefined,
      answered: (request, response) => {
        this.answeredAt = sim.cycle;
        this.checkers[tile].dmaAnswered(request, response);
      },
    });
  }

  /** Stops the messages to `tile` on one channel, from the next cycle on. A later call replaces an earlier one. */
  pause(tile: number, vc: number, cycles: number): void {
    this.pausedUntil[tile][vc] = this.sim.cycle + 1 + cycles;
  }

  drive(): void {
    const { sim, stalls, stalled, pausedUntil } = this;
    const { cycle } = sim;
    for (let tile = 0; tile < stalls.length; tile++) {
      for (let vc = 0; vc < 3; vc++) {
        const stall = (stalls[tile][vc]?.() ?? false) || cycle < pausedUntil[tile][vc];
        if (stall !== stalled[tile][vc]) sim.io.stall[tile][vc].value = stalled[tile][vc] = stall;
      }
    }
  }

  sample(): void {
    const { sim, checkers } = this;
    this.quietFor++;
    for (let tile = 0; tile < checkers.length; tile++) {
      const checker = checkers[tile];
      const { commit, sent, received, levels } = sim.io.tiles[tile].observe;
      const level = levels.home.value;
      const wasLocked = checker.lock.step(level);
      if (level > 0) this.quietFor = 0;
      if (commit.valid.value === 1) {
        const { kind, core, peer, line, hit } = commit.payload;
        const seen = {
          kind: kind.value,
          core: core.value,
          peer: peer.value,
          line: line.value,
          hit: hit.value === 1,
        };
        checker.commit(seen, wasLocked, this.dmas[tile].request);
        this.quietFor = 0;
      }
      for (let vc = 0; vc < 3; vc++) {
        if (sent[vc].valid.value === 1) checker.sent(vc, headerOf(sent[vc]), sim.cycle);
        if (received[vc].valid.value === 1) this.deliver(tile, vc, headerOf(received[vc]));
      }
    }
  }

  private deliver(tile: number, vc: number, header: Message): void {
    const { message } = this.ledger.received(tile, vc, header);
    this.checkers[tile].received(message);
    this.chart.add({ cycle: this.sim.cycle, message });
    if (message.kind !== 'lock' && message.kind !== 'unlock') this.progress++;
  }

  waitingFor(): string | undefined {
    if (this.ledger.open > 0) return this.ledger.describeOpen();
    return this.quietFor < CYCLES_TO_SETTLE || !this.checkers.every(({ idle }) => idle)
      ? 'its queues and locks to drain'
      : undefined;
  }

  get quiescent(): boolean {
    if (this.ledger.open > 0 || this.waitingFor() !== undefined) return false;
    return [...this.cores.flat(), ...this.dmas].every((requester) => requester.waitingFor() === undefined);
  }

  /** Inside `sim.run`, waits for quiescence and checks it. */
  async rest(): Promise<void> {
    await this.sim.until(() => this.quiescent, 'quiescence');
    this.checkAtRest();
  }

  checkAtRest(): void {
    const { sim, shape, checkers } = this;
    if (this.checksData)
      checkAtRest(
        sim,
        shape,
        this.memory,
        checkers.map(({ home }) => home),
      );
    const counts =
      pendingCounts.get(sim) ??
      sim.io.tiles.map(({ observe: { levels } }, tile) => [
        levels.writeBack,
        levels.invalidation,
        sim.probe(`tile_${tile}.manager.status.cfgPending`),
        ...sim.probe(`tile_${tile}.manager.invPending`, shape.types.invalidationCounts),
        ...sim.probe(`tile_${tile}.manager.wbPending`, shape.types.writeBackCounts),
      ]);
    pendingCounts.set(sim, counts);
    checkers.forEach((checker, tile) => {
      checker.checkCounters();
      for (const { path, value } of counts[tile])
        if (value !== 0) fail('accounting', tile, `${path} is ${value} at quiescence`);
    });
  }
}
