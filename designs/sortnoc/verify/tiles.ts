// Plays all the tiles: offers their elements by the network's contract, and holds every output to the model.
import { Queue } from '../../../lib/testing/index.js';
import { CheckFailure, type Agent, type Simulation } from '../../../sim/index.js';
import type { SortNocPorts } from '../index.js';
import { SortedStreamModel, type Detection, type Geometry } from './model.js';
import { OutputCheck } from './outputs.js';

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
  private readonly outputs: OutputCheck;
  private readonly clusters: number;
  private readonly backlogs: Queue<Detection>[];
  /** The tiles that are offering, or that did in the last cycle. */
  private active: number[] = [];
  private moreToCome = true;

  constructor(
    private readonly sim: Simulation<SortNocPorts>,
    private readonly options: TilesOptions,
  ) {
    this.count = options.columns * options.rows;
    this.period = 2 ** sim.io.in[0].payload.ts.width;
    this.model = new SortedStreamModel(options);
    this.outputs = new OutputCheck(sim.io.out, options);
    this.clusters = 2 ** sim.io.in[0].payload.cluster.width;
    this.backlogs = sim.io.in.map(() => new Queue());
    sim.attach(this);
  }

  /** How many elements have yet to leave the root. */
  get inFlight(): number {
    return this.model.pending;
  }

  /** Stamps an element now. Within a cycle, a tile must detect its end of period first. */
  detect(tile: number, event: number, eop = 0): void {
    const detection = { tile, cycle: this.cycle, eop, cluster: (tile + (event >> 2)) % this.clusters, event };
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
        payload.cluster.value = next.cluster;
        payload.event.value = next.event;
        payload.ts.value = next.cycle % this.period;
      }
    }
  }

  sample(): void {
    const { sim, cycle } = this;
    for (const tile of this.active) if (sim.io.in[tile].ready.value === 1) this.backlogs[tile].shift();

    const atRoot = this.model.step(cycle);
    this.outputs.check(atRoot);
    if (sim.io.orderError.value === 1)
      throw new CheckFailure('orderError stays low', { cycle: sim.cycle, signals: ['orderError'] });
    if (atRoot) {
      this.progress++;
      this.delivered++;
      this.options.onDelivery?.(cycle - atRoot.cycle);
    }
    this.cycle++;
  }

  waitingFor(): string | undefined {
    return this.moreToCome || this.inFlight > 0 || !this.outputs.isQuiet
      ? 'its elements to reach every tile'
      : undefined;
  }
}
