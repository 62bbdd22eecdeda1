// Steady random traffic, for `tickwire sim` and the experiment.
import { Random, type Simulation } from '../../../sim/index.js';
import type { SortNocPorts } from '../index.js';
import { hopsToRoot, type Geometry } from './model.js';
import { Tiles } from './tiles.js';

export interface Load {
  /** Events in each cycle, over the whole chip. */
  readonly rate: number;
  readonly seed: number;
  readonly cycles?: number;
  readonly elements?: number;
  /** Leaves out the cycles in which the network is empty, which changes no latency. */
  readonly skipIdle?: boolean;
}

export interface LoadResult {
  readonly delivered: number;
  /** From a tile's input to a tile's output, over all elements and all receiving tiles. */
  readonly meanLatency: number;
  /** How many pairs of an element and a receiving tile took each number of cycles. */
  readonly histogram: ReadonlyMap<number, number>;
  /** Elements in each cycle, from the first delivery to the last. */
  readonly throughput: number;
}

/** Runs until the load ends and the network has drained, and checks every output on the way. */
export function runLoad(
  sim: Simulation<SortNocPorts>,
  geometry: Geometry,
  { rate, seed, cycles = Infinity, elements = Infinity, skipIdle }: Load,
): LoadResult {
  const random = new Random(seed);
  const atRoot = new Map<number, number>();
  const chance = Math.min(1, rate / (geometry.columns * geometry.rows));
  // Each tile has its chance in each cycle. This draws how many of those chances pass before the next event.
  const drawGap = (): number => Math.floor(Math.log1p(-random.uint32() / 2 ** 32) / Math.log1p(-chance));
  let [made, first, last, next] = [0, -1, 0, drawGap()];
  const tiles: Tiles = new Tiles(sim, {
    ...geometry,
    schedule({ count, period, cycle, inFlight }) {
      const hasRoom = inFlight + count + geometry.columns + geometry.rows < period / 2;
      if (skipIdle && inFlight === 0) next %= count;
      for (; next < count; next += 1 + drawGap())
        if (hasRoom && made < elements) tiles.detect(next, made++ % 256);
      next -= count;
      return made < elements && cycle < cycles;
    },
    onDelivery(latency) {
      atRoot.set(latency, (atRoot.get(latency) ?? 0) + 1);
      last = tiles.cycle;
      if (first < 0) first = last;
    },
  });
  while (tiles.waitingFor() !== undefined) sim.tick(16);
  sim.detach(tiles);

  const histogram = new Map<number, number>();
  for (const [latency, count] of atRoot) {
    for (let tile = 0; tile < tiles.count; tile++) {
      const total = latency + hopsToRoot(geometry, tile);
      histogram.set(total, (histogram.get(total) ?? 0) + count);
    }
  }
  const sum = [...histogram].reduce((total, [latency, count]) => total + latency * count, 0);
  const { delivered } = tiles;
  return {
    delivered,
    meanLatency: sum / Math.max(1, delivered * tiles.count),
    histogram,
    throughput: delivered / (last - first + 1),
  };
}
