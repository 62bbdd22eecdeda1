// The runtime monitor's fuzz bench: it sets up probes and checkers over APB, and then runs bursts on many cores
// while software reads, clears, reloads and blunders.
import fc from 'fast-check';
import { log2Ceil, range } from '../../../hdl/index.js';
import { ApbManager } from '../../../lib/testing/index.js';
import { defineBench, type BenchContext } from '../../../sim/index.js';
import { sortNocTopology } from '../../sortnoc/index.js';
import { geometryOf } from '../../sortnoc/verify/bench.js';
import { runtimeMonitor, type RuntimeMonitorPorts } from '../monitor.js';
import { monitorShape, type MonitorShape, type RuntimeMonitorOptions } from '../options.js';
import { Cores } from './cores.js';
import { Referee } from './referee.js';
import { Scenario } from './scenario.js';
import { access, burst, checker, entry, word, type AccessItem, type BurstItem } from './stimulus.js';
import { TileMemories } from './tile-model.js';

export interface MonitorParameters {
  columns: number;
  rows: number;
  root: number | undefined;
  probes: number;
  automata: number;
  timers: number;
  checkpoints: number;
  ranges: number;
  corridors: number;
  eventBits: number;
  stateBits: number;
  detectorDepth: number;
  linkDepth: number;
  timestampBits: number | undefined;
}

type Context = BenchContext<RuntimeMonitorPorts, MonitorParameters>;

export function optionsOf(parameters: MonitorParameters): RuntimeMonitorOptions {
  const { columns, rows, root, ...sizes } = parameters;
  const options = { ...sizes, ...geometryOf({ columns, rows, root }) };
  // The shortest safe period makes the stamps wrap most often.
  const { capacity, diameter } = sortNocTopology(monitorShape(options).network);
  return { ...options, timestampBits: parameters.timestampBits ?? log2Ceil(capacity + diameter + 4) + 1 };
}

const shapes = new WeakMap<MonitorParameters, MonitorShape>();
/** A reset in mid-case runs the set-up again with the same context, and the design's memories survive it. */
const memoriesOfCase = new WeakMap<Context, TileMemories[]>();

function cached<Key extends object, T>(cache: WeakMap<Key, T>, key: Key, make: () => T): T {
  const value = cache.get(key) ?? make();
  cache.set(key, value);
  return value;
}

const coresOf = ({ core, cores, stride }: BurstItem, count: number): number[] => [
  ...new Set(range(cores).map((i) => (core + i * stride) % count)),
];

/** Gives a function that plays one cycle of the bursts, and says whether more are to come. */
function burstPlayer(
  context: Context,
  scenario: Scenario,
  referee: Referee,
  bursts: readonly BurstItem[],
): (cores: Cores) => boolean {
  const aroundWrap = ['at the last stamp', 'at stamp 0', 'at stamp 1'].map((when) =>
    context.cover(`a core shows something ${when}`),
  );
  const ignoredHalt = context.cover('a core ignores its halt');
  const log: string[] = [];
  context.explain(() => log);

  let [next, repeat, wait] = [0, 0, bursts.at(0)?.gap ?? 0];
  return (cores) => {
    const { cycle, period } = referee;
    const item = bursts.at(next);
    if (!item) return false;
    if (wait-- > 0 || (repeat === 0 && item.beforeWrap >= 0 && (cycle + item.beforeWrap) % period !== 0))
      return true;
    const all = coresOf(item, cores.ports.length);
    if (repeat === 0) log.push(`from cycle ${cycle}, for ${item.cycles}: cores ${all.join(', ')}`);
    const halted = all.map((core) => cores.isHalted(core));
    all.forEach((core, i) => {
      if (halted[i] && !item.ignoresHalt) return;
      if (halted[i]) ignoredHalt();
      cores.show(core, scenario.sampleOf(item, i + repeat));
    });
    aroundWrap.at((cycle + 1) % period)?.();
    if (++repeat === item.cycles) [repeat, wait] = [0, bursts.at(++next)?.gap ?? 0];
    return true;
  };
}

/** The same for software, which polls the checkers between its accesses. */
function accessPlayer(scenario: Scenario, bus: ApbManager, accesses: readonly AccessItem[]): () => boolean {
  const polls = scenario.polls();
  let [next, polled, wait] = [0, 0, accesses.at(0)?.gap ?? 0];
  return () => {
    if (wait-- <= 0 && next < accesses.length && bus.pending === 0) {
      for (const request of scenario.requestsOf(accesses[next])) bus.push(request);
      wait = accesses.at(++next)?.gap ?? 0;
    }
    if (bus.pending === 0 && polls.length > 0) bus.push(polls[polled++ % polls.length]);
    return next < accesses.length;
  };
}

/** A timer without a stop needs up to three periods to fail. */
const periodsToLinger = fc.oneof(
  { arbitrary: fc.constant(0), weight: 7 },
  { arbitrary: fc.nat(4), weight: 1 },
);

function setup(context: Context): void {
  const { sim, parameters, transactions, choose } = context;
  const shape = cached(shapes, parameters, () => monitorShape(optionsOf(parameters)));
  const memories = cached(memoriesOfCase, context, () => range(shape.tiles).map(() => new TileMemories()));
  const entries = transactions('entries', entry, { maxLength: 8 });
  const checkers = transactions('checkers', checker, { maxLength: 6 });
  const bursts = transactions('bursts', burst, { maxLength: 24 });
  const accesses = transactions('accesses', access, { maxLength: 16 });
  const scenario = new Scenario(shape, choose('salt', word), entries, checkers);
  let linger = choose('periods to linger', periodsToLinger) * 2 ** shape.timestampBits;

  const active = [...new Set(bursts.flatMap((item) => coresOf(item, shape.tiles * shape.probes)))];
  const settings = scenario.setUp(active);
  const bus = new ApbManager(sim, sim.io.apb, { requests: settings });
  const referee = new Referee(sim, shape, memories);
  const playBursts = burstPlayer(context, scenario, referee, bursts);
  const playAccesses = accessPlayer(scenario, bus, accesses);

  new Cores(sim, (cores) => {
    if (bus.progress < settings.length) return true;
    const [moreBursts, moreAccesses] = [playBursts(cores), playAccesses()];
    if (moreBursts || moreAccesses || linger-- > 0 || referee.waitingFor() !== undefined) return true;
    for (const request of scenario.inspection(range(shape.tiles))) bus.push(request);
    return false;
  });
}

const upTo = (max: number, min = 1): fc.Arbitrary<number> => fc.integer({ min, max });

export const monitorBench = defineBench<RuntimeMonitorPorts, MonitorParameters>({
  name: 'runtime-monitor',
  parameters: {
    columns: { default: 2, vary: upTo(3), about: 'tiles in a row' },
    rows: { default: 2, vary: upTo(3), about: 'tiles in a column' },
    root: {
      default: undefined,
      vary: fc.nat(8),
      about: 'index of the root tile, row by row; by default the middle',
    },
    probes: { default: 2, vary: upTo(3), about: 'cores on each tile; the paper has 5' },
    automata: { default: 2, vary: upTo(3), about: 'on each tile; the paper has 32' },
    timers: { default: 2, vary: upTo(3), about: 'on each tile; the paper has 32' },
    checkpoints: { default: 2, vary: upTo(4), about: 'entries in each probe; the paper has 32' },
    ranges: { default: 2, vary: upTo(3), about: 'entries in each probe; the paper has 32' },
    corridors: { default: 2, vary: upTo(3), about: 'power corridors in each probe' },
    eventBits: { default: 8, vary: upTo(9, 2), about: 'width of an event number' },
    stateBits: { default: 4, vary: upTo(5), about: "width of an automaton's state" },
    detectorDepth: { default: 2, vary: upTo(4, 2), about: 'entries in the FIFO of each detector' },
    linkDepth: { default: 2, vary: upTo(3, 2), about: 'entries in the FIFO of each link' },
    timestampBits: { default: undefined, about: 'by default the fewest that are safe' },
  },
  resets: true,
  // Five loads of the whole image memory can hold the bus for this long.
  watchdog: 6000,
  module: (parameters) => runtimeMonitor(optionsOf(parameters)),
  setup,
});
