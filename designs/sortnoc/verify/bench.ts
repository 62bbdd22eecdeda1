// SortNoC's fuzz bench: bursts on many tiles, idle gaps, and stamps around the wrap.
import fc from 'fast-check';
import { CheckFailure, defineBench, type BenchContext } from '../../../sim/index.js';
import { sortNoc, type SortNocOptions, type SortNocPorts } from '../index.js';
import type { Geometry } from './model.js';
import { Tiles } from './tiles.js';

export interface SortNocParameters {
  columns: number;
  rows: number;
  root: number | undefined;
  linkDepth: number;
  timestampBits: number | undefined;
}

export function geometryOf({
  columns,
  rows,
  root,
}: Pick<SortNocParameters, 'columns' | 'rows' | 'root'>): Geometry {
  return root === undefined
    ? { columns, rows, rootX: columns >> 1, rootY: rows >> 1 }
    : { columns, rows, rootX: root % columns, rootY: Math.floor(root / columns) };
}

export const optionsOf = ({ linkDepth, timestampBits, ...shape }: SortNocParameters): SortNocOptions => ({
  linkDepth,
  timestampBits,
  ...geometryOf(shape),
});

/** After `gap` cycles, `tiles` tiles from `tile` on, `stride` apart, each detect an event in each of `cycles` cycles. */
const burst = fc.record({
  gap: fc.oneof({ arbitrary: fc.nat(2), weight: 3 }, { arbitrary: fc.nat(30), weight: 1 }),
  tile: fc.nat(63),
  tiles: fc.integer({ min: 1, max: 6 }),
  stride: fc.nat(5),
  cycles: fc.integer({ min: 1, max: 6 }),
  event: fc.nat(255),
});

/** Most cases start at once. The rest wait until just before the timestamps wrap. */
const cyclesBeforeWrap = fc.oneof(
  { arbitrary: fc.constant(-1), weight: 5 },
  { arbitrary: fc.nat(20), weight: 1 },
);

function setUpTraffic(context: BenchContext<SortNocPorts, SortNocParameters>): void {
  const { sim, parameters } = context;
  const bursts = context.transactions('bursts', burst, { maxLength: 24 });
  const eopTile = context.choose('end of period tile', fc.nat(63));
  const lead = context.choose('cycles before the wrap', cyclesBeforeWrap);
  const [backlogged, tiedWithEop, wrapped] = [
    'a tile is backlogged',
    'an event ties with the end of period',
    'the stamps wrap with elements in flight',
  ].map(context.cover);
  const period = 2 ** sim.io.in[0].payload.ts.width;
  const longestTrip = parameters.columns + parameters.rows;
  const log: string[] = [];

  let [next, repeats] = [0, 0];
  let due = (lead < 0 ? 0 : Math.max(0, period - lead)) + (bursts.at(0)?.gap ?? 0);
  const schedule = (tiles: Tiles): boolean => {
    const { cycle, count } = tiles;
    const wraps = cycle > 0 && cycle % period === 0;
    if (wraps && tiles.inFlight > 0) wrapped();
    if (wraps) tiles.detect(eopTile % count, 0, 1);
    // A backlog of half a period would break the contract, as a real probe's halt prevents.
    while (next < bursts.length && due <= cycle && tiles.inFlight + longestTrip + 8 < period / 2) {
      const { tile, tiles: span, stride, cycles, event } = bursts[next];
      for (let i = 0; i < span; i++) tiles.detect((tile + i * stride) % count, (event + i + repeats) % 256);
      if (repeats === 0 && log.length < 40)
        log.push(
          `from cycle ${cycle}, for ${cycles}: tiles ${Array.from({ length: span }, (_, i) => (tile + i * stride) % count).join(', ')}`,
        );
      if (wraps) tiedWithEop();
      if (sim.io.in[tile % count].valid.value === 1 && tiles.inFlight > 2 * count) backlogged();
      if (++repeats < cycles) due = cycle + 1;
      else [repeats, due] = [0, cycle + (bursts.at(++next)?.gap ?? 0)];
    }
    return next < bursts.length;
  };
  new Tiles(sim, { ...geometryOf(parameters), schedule });
  context.explain(() => log);
}

/** A tile that breaks the contract: it sends one element and, `after` cycles later, one that looks `older` cycles older. */
const breach = fc.record({
  tile: fc.nat(63),
  after: fc.integer({ min: 1, max: 40 }),
  older: fc.integer({ min: -2, max: 3 }),
});

function setUpBreach(context: BenchContext<SortNocPorts, SortNocParameters>): void {
  const { sim, parameters } = context;
  const { tile, after, older } = context.choose('breach', breach);
  const reported = context.cover('a broken contract is reported');
  const port = sim.io.in[tile % sim.io.in.length];
  const [start, period] = [8, 2 ** port.payload.ts.width];
  const end = start + after + 2 * (parameters.columns + parameters.rows) + 4;
  let [cycle, delivered] = [0, 0];
  sim.attach({
    drive() {
      port.valid.value = cycle === start || cycle === start + after;
      port.payload.ts.value = (cycle <= start ? start : start - older + period) % period;
    },
    sample() {
      delivered += sim.io.out[0].valid.value;
      cycle++;
    },
    waitingFor: () => (cycle < end ? 'both elements' : undefined),
  });
  context.atEnd(() => {
    const flagged = sim.io.orderError.value === 1;
    if (flagged) reported();
    if (flagged === older > 0 && delivered === 2) return;
    throw new CheckFailure('a broken contract is reported', {
      detail: `orderError is ${Number(flagged)}, and ${delivered} of 2 elements arrived`,
      signals: ['orderError'],
    });
  });
}

const breaksContract = fc.noBias(fc.nat(15));

export const sortNocBench = defineBench<SortNocPorts, SortNocParameters>({
  name: 'sortnoc',
  parameters: {
    columns: { default: 2, vary: fc.integer({ min: 1, max: 4 }), about: 'tiles in a row' },
    rows: { default: 2, vary: fc.integer({ min: 1, max: 4 }), about: 'tiles in a column' },
    root: {
      default: undefined,
      vary: fc.nat(15),
      about: 'index of the root tile, row by row; by default the middle',
    },
    linkDepth: {
      default: 2,
      vary: fc.integer({ min: 2, max: 4 }),
      about: 'entries in the FIFO of each link',
    },
    timestampBits: {
      default: undefined,
      vary: fc.integer({ min: 7, max: 9 }),
      about: 'by default 10, or more if the size needs it',
    },
  },
  resets: true,
  module: (parameters) => sortNoc(optionsOf(parameters)),
  setup: (context) =>
    context.choose('breaks the contract at 15', breaksContract) === 15
      ? setUpBreach(context)
      : setUpTraffic(context),
});
