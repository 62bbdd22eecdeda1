// Holds every tile's output to what the root showed as many cycles ago as the tile is hops away.
import type { Flow } from '../../../lib/index.js';
import { CheckFailure, type Handles } from '../../../sim/index.js';
import type { TraceElement } from '../index.js';
import { hopsToRoot, type Detection, type Geometry } from './model.js';

const describe = (eop: number, cluster: number, event: number, ts: number): string =>
  `${eop ? 'the end of period' : `event ${event} of cluster ${cluster}`} stamped ${ts}`;

export class OutputCheck {
  private readonly period: number;
  private readonly hops: number[];
  /** What the root showed in each of the last cycles. */
  private readonly recent: (Detection | undefined)[];
  private cycle = -1;
  private quietFor = 0;

  constructor(
    private readonly outputs: readonly Handles<Flow<TraceElement>>[],
    geometry: Geometry,
  ) {
    this.period = 2 ** outputs[0].payload.ts.width;
    this.hops = outputs.map((_, tile) => hopsToRoot(geometry, tile));
    this.recent = new Array<undefined>(Math.max(...this.hops) + 1).fill(undefined);
  }

  /** Whether everything that the root showed has reached every tile. */
  get isQuiet(): boolean {
    return this.quietFor >= this.recent.length;
  }

  /** Call it once in each cycle, with what the root must show. */
  check(atRoot: Detection | undefined): void {
    this.recent[++this.cycle % this.recent.length] = atRoot;
    this.quietFor = atRoot ? 0 : this.quietFor + 1;
    for (let tile = 0; tile < this.outputs.length; tile++) this.checkTile(tile, this.seenBy(tile));
  }

  /** What a tile must show in the cycle that was checked last. */
  seenBy(tile: number): Detection | undefined {
    const { recent } = this;
    return recent[(this.cycle + recent.length - this.hops[tile]) % recent.length];
  }

  private checkTile(tile: number, expected: Detection | undefined): void {
    const { valid, payload } = this.outputs[tile];
    const shows = valid.value === 1;
    if (!shows && !expected) return;
    const { eop, cluster, event, ts } = payload;
    const stamp = expected ? expected.cycle % this.period : 0;
    const sameLabel =
      expected?.eop === eop.value && expected.cluster === cluster.value && expected.event === event.value;
    if (shows && sameLabel && stamp === ts.value) return;
    const got = shows ? describe(eop.value, cluster.value, event.value, ts.value) : 'nothing';
    const wanted = expected ? describe(expected.eop, expected.cluster, expected.event, stamp) : 'nothing';
    throw new CheckFailure('one sorted stream', {
      signals: [valid, ts, cluster, event].map(({ path }) => path),
      detail: `tile ${tile} shows ${got}, and should show ${wanted}`,
    });
  }
}
