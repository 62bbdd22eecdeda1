// The mesh's fuzz bench: streams, hot spots, locks, configuration, stray addresses and slow cores.
import fc from 'fast-check';
import { checkParameter } from '../../../hdl/index.js';
import { defineBench, Random, type BenchContext } from '../../../sim/index.js';
import { mesh, type MeshOp, type MeshPorts } from '../index.js';
import { Cores, type Core, type Step } from './cores.js';
import { LockedCounter } from './lock.js';
import { CreditReferee, ModelReferee } from './referees.js';
import { checkModelled, commandTo, setupOf, showPlace, type Place, type Setup } from './setup.js';

export interface MeshParameters {
  columns: number;
  rows: number;
  south: number;
  dataBits: number;
  tagBits: number;
  routerDepth: number;
  endpointDepth: number;
  maxCredits: number;
  pending: number;
  freezeInit: boolean;
  configSpace: boolean;
  model: boolean;
}

export function setupFor({ south, model, ...parameters }: MeshParameters): Setup {
  checkParameter('south', south, 0, Number.MAX_SAFE_INTEGER);
  const southDevices = [...south.toString(2)].reverse().flatMap((bit, x) => (bit === '1' ? x : []));
  return setupOf({ ...parameters, southDevices: southDevices.filter((x) => x < parameters.columns) });
}

const weighted = <T>(...options: [weight: number, value: T][]): fc.Arbitrary<T> =>
  fc.oneof(...options.map(([weight, value]) => ({ weight, arbitrary: fc.constant(value) })));

/** After `gap` cycles, each of `cores` cores from `core` on sends `count` requests. */
const burst = fc.record({
  kind: weighted(
    [8, 'load'],
    [6, 'store'],
    [3, 'swap'],
    [8, 'mixed'],
    [3, 'config'],
    [2, 'nowhere'],
    [2, 'lock'],
    [1, 'fence'],
  ),
  core: fc.nat(19),
  cores: fc.integer({ min: 1, max: 8 }),
  target: fc.nat(19),
  /** Otherwise all requests go to `target`, which makes it a hot spot. */
  scattered: fc.boolean(),
  count: fc.integer({ min: 1, max: 8 }),
  gap: weighted([6, 0], [1, 1], [1, 3], [1, 12]),
  /** Draws the addresses, masks, data and tags. */
  seed: fc.nat(0xffff),
});
type Burst = typeof burst extends fc.Arbitrary<infer T> ? T : never;

/** One case in eight has a core that breaks a rule. */
const mischief = fc.record({
  kind: fc.noBias(weighted([21, 'none'], [1, 'yumi'], [1, 'returning'], [1, 'u-turn'])),
  core: fc.nat(19),
  after: fc.nat(6),
});
const latencies = fc.array(weighted([4, 1], [2, 2], [1, 3], [1, 5], [1, 9]), { minLength: 1, maxLength: 5 });
const lockPlaces = fc.tuple(fc.nat(15), fc.nat(15));

const OPS: readonly MeshOp[] = ['load', 'store', 'swapAcquire', 'swapRelease'];

function* requestsOf(setup: Setup, places: readonly Place[], from: Place, item: Burst): Generator<Step> {
  const { columns, rows, xBits, yBits, addressBits, dataBits, tagBits } = setup;
  const random = new Random(item.seed, from.x + columns * from.y);
  const opOf: Record<string, MeshOp> = { load: 'load', store: 'store', swap: random.pick(OPS.slice(2)) };
  const configBase = 2 ** (addressBits - 1);
  for (let i = 0; i < item.count; i++) {
    let { x, y } = item.scattered ? random.pick(places) : places[item.target % places.length];
    if (y === rows && random.chance(0.3)) y += random.below(2 ** yBits - rows);
    if (item.kind === 'nowhere') {
      if (columns < 2 ** xBits && random.chance(0.5)) x = columns + random.below(2 ** xBits - columns);
      else y = rows + random.below(2 ** yBits - rows);
    }
    // A south device cannot address its own column below the mesh.
    if (from.y === rows && x === from.x && y >= rows) y = rows - 1;

    const farBit = random.chance(0.2) ? 2 ** (3 + random.below(addressBits - 4)) : 0;
    const address =
      item.kind === 'config' ? configBase + farBit + random.below(5) / 2 : farBit + random.below(3);
    yield commandTo(
      { x, y },
      opOf[item.kind] ?? OPS[random.below(random.chance(0.6) ? 2 : 4)],
      Math.floor(address),
      random.below(2 ** dataBits),
      random.below(2 ** (dataBits / 8)),
      random.below(2 ** tagBits),
    );
  }
}

function setUp(context: BenchContext<MeshPorts, MeshParameters>): void {
  const { sim, parameters } = context;
  const setup = checkModelled(setupFor(parameters));
  const bursts = context.transactions('bursts', burst, { maxLength: 16 });
  const loadTimes = context.choose('load latencies', latencies);
  const trouble = context.choose('mischief', mischief);
  const [lockAt, counterAt] = context.choose('lock and counter', lockPlaces);
  const [contended, misused, dropped, refused] = [
    'a lock is contended',
    'a broken handshake is reported',
    'a U-turn is dropped',
    'a request is answered with an error',
  ].map(context.cover);

  const cores = new Cores(sim, setup);
  const { all } = cores;
  const places = all.map(({ place }) => place);
  const tiles = setup.columns * setup.rows;
  const counter = new LockedCounter(setup, places[lockAt % tiles], places[counterAt % tiles], contended);
  cores.referees.push(new CreditReferee(setup, all));
  if (parameters.model) cores.referees.push(new ModelReferee(sim, setup, all));

  const sendersOf = ({ core, cores: count }: Burst): Core[] =>
    all.filter((_, i) => (i - (core % all.length) + all.length) % all.length < count);
  const senders = bursts.map(sendersOf);
  const suspects = trouble.kind === 'u-turn' ? all.slice(tiles) : all;
  const culprit = trouble.kind === 'none' ? undefined : suspects[trouble.core % suspects.length];

  function* programOf(core: Core): Generator<Step> {
    for (let i = 0; i <= bursts.length; i++) {
      if (core === culprit && i === Math.min(trouble.after, bursts.length)) {
        if (trouble.kind === 'yumi' || trouble.kind === 'returning') core.mischief = trouble.kind;
        else if (setup.maxCredits > 1) yield commandTo(core.place, 'load', 0, 0, 0);
        yield 'idle';
      }
      if (!senders.at(i)?.includes(core)) continue;
      const item = bursts[i];
      for (let waited = 0; waited < item.gap; waited++) yield 'idle';
      if (item.kind === 'fence') yield 'fence';
      else if (item.kind !== 'lock') yield* requestsOf(setup, places, core.place, item);
      else if (senders[i].indexOf(core) < 3) yield* counter.increment(core);
    }
  }

  all.forEach((core, i) => {
    let loads = i;
    const { error } = core.port.returned.payload;
    core.start({
      program: programOf(core),
      stalls: context.stalls(`core ${i}`),
      latency: () => loadTimes[loads++ % loadTimes.length],
      onReply: () => error.value === 1 && refused(),
    });
  });
  context.atEnd(() => {
    if (culprit?.port.protocolError.value === 1) misused();
    if (sim.io.routeError.value === 1) dropped();
  });
  context.explain(() =>
    bursts.map(({ kind, count, scattered, target }, i) => {
      const from = senders[i].map(({ place }) => showPlace(place)).join(' ');
      if (kind === 'fence' || kind === 'lock') return `${from}: ${kind}`;
      return `${from}: ${count} x ${kind} to ${scattered ? 'anywhere' : showPlace(places[target % places.length])}`;
    }),
  );
}

const between = (min: number, max: number): fc.Arbitrary<number> => fc.integer({ min, max });

export const meshBench = defineBench<MeshPorts, MeshParameters>({
  name: 'mesh',
  parameters: {
    columns: { default: 4, vary: between(1, 4), about: 'tiles in a row' },
    rows: { default: 4, vary: between(1, 4), about: 'tiles in a column' },
    south: { default: 0, vary: fc.nat(15), about: 'a bit for each column that has a south device' },
    dataBits: { default: 32, vary: fc.constantFrom(32, 16, 8), about: 'bits in a word' },
    tagBits: { default: 5, vary: fc.constantFrom(5, 0, 2), about: 'bits of the tag that a reply echoes' },
    routerDepth: { default: 2, vary: between(2, 3), about: 'entries in each FIFO of a router' },
    endpointDepth: { default: 4, vary: between(1, 5), about: 'entries in the FIFO of an endpoint' },
    maxCredits: {
      default: 32,
      vary: fc.constantFrom(32, 1, 2, 3, 7, 12),
      about: 'unanswered requests that a core may have',
    },
    pending: { default: 4, vary: between(1, 5), about: 'requests that a core may be serving' },
    freezeInit: { default: true, vary: fc.boolean(), about: 'the value of freeze after reset' },
    configSpace: {
      default: true,
      vary: weighted([3, true], [1, false]),
      about: 'endpoints serve addresses with the top bit set',
    },
    model: { default: true, about: 'check every output against the cycle-exact model' },
  },
  resets: true,
  module: (parameters) => mesh(setupFor(parameters)),
  setup: setUp,
});
