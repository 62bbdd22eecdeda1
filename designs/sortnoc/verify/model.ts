// What SortNoC must do, in terms of true, unwrapped cycles. It knows nothing of routers.
import { Queue } from '../../../lib/testing/index.js';

/** An element as a tile hands it in. */
export interface Detection {
  readonly tile: number;
  /** The true cycle of its stamp. */
  readonly cycle: number;
  readonly eop: number;
  readonly cluster: number;
  readonly event: number;
}

export interface Geometry {
  readonly columns: number;
  readonly rows: number;
  readonly rootX: number;
  readonly rootY: number;
}

export const hopsToRoot = ({ columns, rootX, rootY }: Geometry, tile: number): number =>
  Math.abs((tile % columns) - rootX) + Math.abs(Math.floor(tile / columns) - rootY);

/** Where a tile's elements stand among those of the same cycle: a router's own first, then west, east, north, south. */
function tieOrder({ columns, rows, rootX, rootY }: Geometry): number[] {
  const outward = (from: number, step: number, size: number): number[] =>
    Array.from({ length: step < 0 ? from : size - 1 - from }, (_, i) => from + step * (i + 1));
  const row = (y: number): number[] =>
    [rootX, ...outward(rootX, -1, columns), ...outward(rootX, 1, columns)].map((x) => y * columns + x);
  const ranks: number[] = [];
  [rootY, ...outward(rootY, -1, rows), ...outward(rootY, 1, rows)]
    .flatMap(row)
    .forEach((tile, rank) => (ranks[tile] = rank));
  return ranks;
}

/** One server that sends the earliest element that is due, one in each cycle, and never idles. */
export class SortedStreamModel<Item extends Detection = Detection> {
  /** The cycles from a stamp to the root's own output, unloaded. */
  readonly latency: number;
  private readonly ranks: number[];
  private readonly waiting = new Queue<Item>();
  private batch: Item[] = [];

  /** `sourceDelay` is the cycles from a stamp to the network's input. */
  constructor(geometry: Geometry, sourceDelay = 0) {
    this.latency = sourceDelay + geometry.columns + geometry.rows;
    this.ranks = tieOrder(geometry);
  }

  get pending(): number {
    return this.waiting.length + this.batch.length;
  }

  /** Detections must come in order of cycle. A tile's own keep their order within a cycle. */
  add(detection: Item): void {
    this.batch.push(detection);
  }

  /** What the root must show in `cycle`. Call it once for each cycle, after that cycle's detections. */
  step(cycle: number): Item | undefined {
    const { batch, ranks, waiting } = this;
    if (batch.length > 0) {
      if (batch.length > 1) batch.sort((a, b) => b.eop - a.eop || ranks[a.tile] - ranks[b.tile]);
      for (const detection of batch) waiting.push(detection);
      this.batch = [];
    }
    return waiting.first && waiting.first.cycle + this.latency <= cycle ? waiting.shift() : undefined;
  }
}
