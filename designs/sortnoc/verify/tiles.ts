// Plays all the tiles: offers their elements by the network's contract, and holds every output to the model.
import { Queue } from '../../../lib/testing/index.js';
import { CheckFailure, type Agent, type Simulation } from '../../../sim/index.js';
import type { SortNocPorts } from '../index.js';
import { hopsToRoot, SortedStreamModel, wrongOutput, type Detection, type Geometry } from './model.js';

export interface TilesOptions extends Geometry {
  /** Called at the start of each cycle, to make that cycle's detections. It returns whether more are to come. */
  readonly schedule: (tiles: Tiles) => boolean;
  /** Called as an element shows at the root, with the cycles since its stamp. */
  readonly onDelivery?: (latency: number) => void;
}

export class Tiles implements Agent {
  readonly name = 'tiles';
  progress = 0;
  delivered = 0;
  cycle = 0;
  readonly count: number;
  readonly period: number;
  private readonly model: SortedStreamModel;
  private readonly hops: number[];
  private readonly backlogs: Queue<Detection>[];
  /** The tiles that are offering, or that did in the last cycle. */
  private active: number[] = [];
  /** What the root showed in each of the last cycles. */
  private readonly recent: (Detection | undefined)[];
  private quietFor = 0;
  private moreToCome = true;

  constructor(
    private readonly sim: Simulation<SortNocPorts>,
    private readonly options: TilesOptions,
  ) {
    this.count = options.columns * options.rows;
    this.period = 2 ** sim.io.in[0].payload.ts.width;
    this.model = new SortedStreamModel(options);
    this.hops = sim.io.in.map((_, tile) => hopsToRoot(options, tile));
    this.backlogs = sim.io.in.map(() => new Queue());
    this.recent = new Array<undefined>(Math.max(...this.hops) + 1).fill(undefined);
    sim.attach(this);
  }

  /** How many elements have yet to leave the root. */
  get inFlight(): number {
    return this.model.pending;
  }

  /** Stamps an element now. Within a cycle, a tile must detect its end of period first. */
  detect(tile: number, event: number, eop = 0): void {
    const detection = { tile, cycle: this.cycle, eop, event };
    this.model.add(detection);
    this.backlogs[tile].push(detection);
    if (!this.active.includes(tile)) this.active.push(tile);
  }

  drive(): void {
    if (this.moreToCome) {
      this.moreToCome = this.options.schedule(this);
      this.progress++;
    }
    const { active } = this;
    for (let i = active.length - 1; i >= 0; i--) {
      const { valid, payload } = this.sim.io.in[active[i]];
      const next = this.backlogs[active[i]].first;
      valid.value = next ? 1 : 0;
      if (!next) active.splice(i, 1);
      else {
        payload.eop.value = next.eop;
        payload.cluster.value = next.tile;
        payload.event.value = next.event;
        payload.ts.value = next.cycle % this.period;
      }
    }
  }

  sample(): void {
    const { sim, recent, hops, cycle } = this;
    for (const tile of this.active) if (sim.io.in[tile].ready.value === 1) this.backlogs[tile].shift();

    const atRoot = (recent[cycle % recent.length] = this.model.step(cycle));
    this.quietFor = atRoot ? 0 : this.quietFor + 1;
    for (let tile = 0; tile < hops.length; tile++)
      this.check(tile, recent[(cycle + recent.length - hops[tile]) % recent.length]);
    if (sim.io.orderError.value === 1)
      throw new CheckFailure('orderError stays low', { cycle: sim.cycle, signals: ['orderError'] });
    if (atRoot) {
      this.progress++;
      this.delivered++;
      this.options.onDelivery?.(cycle - atRoot.cycle);
    }
    this.cycle++;
  }

  private check(tile: number, expected: Detection | undefined): void {
    const { valid, payload } = this.sim.io.out[tile];
    const shows = valid.value === 1;
    if (!shows && !expected) return;
    const { ts, cluster, event, eop } = payload;
    if (
      shows &&
      expected &&
      ts.value === expected.cycle % this.period &&
      cluster.value === expected.tile &&
      event.value === expected.event &&
      eop.value === expected.eop
    )
      return;
    const describe = (isEop: number, id: number, from: number, stamp: number): string =>
      `${isEop ? 'the end of period' : `event ${id}`} of tile ${from} stamped ${stamp}`;
    const got = shows ? describe(eop.value, event.value, cluster.value, ts.value) : 'nothing';
    throw wrongOutput(
      tile,
      this.sim.cycle,
      got,
      expected
        ? describe(expected.eop, expected.event, expected.tile, expected.cycle % this.period)
        : 'nothing',
    );
  }

  waitingFor(): string | undefined {
    return this.moreToCome || this.inFlight > 0 || this.quietFor < this.recent.length
      ? 'its elements to reach every tile'
      : undefined;
  }
}
