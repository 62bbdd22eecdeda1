// Measures the manager's latencies on an idle system of at least two tiles, in which tile 0 shares a line with tile 1.
// A span counts both its first and its last cycle.
import type { Testbench } from './testbench.js';

export const LATENCY_BOUNDS = {
  configure: { snoop: 15, management: 18 },
  'directory update': { snoop: 3, management: 3 },
  'generate INV': { snoop: 3, management: 12 },
  'execute INV': { snoop: 3, management: 20 },
  'write-back': { snoop: 3, management: 7 },
  barrier: { snoop: 3, management: 3 },
} as const;

export type Latencies = Record<keyof typeof LATENCY_BOUNDS, { snoop: number; management: number }>;

type Moment = () => boolean;
/** The commit, the push, the first cycle of the engine's work and its last. */
type Moments = readonly [Moment, Moment, Moment, Moment];

export async function measureLatencies(bench: Testbench): Promise<Latencies> {
  const { sim, driver, shape } = bench;
  const [[home], [sharer]] = bench.cores;
  const high = (tile: number, ...paths: string[]): Moment => {
    const probes = paths.map((path) => sim.probe(`tile_${tile}.manager.${path}`));
    return () => probes.every(({ value }) => value === 1);
  };
  const fires = (tile: number, port: string): Moment => high(tile, `${port}.valid`, `${port}.ready`);
  const commits = (tile: number, kind: string): Moment => {
    const { valid, payload } = sim.io.tiles[tile].observe.commit;
    return () => valid.value === 1 && payload.kind.value === kind;
  };
  const atHome = (kind: string, end: Moment): Moments => [
    commits(0, kind),
    high(0, 'events.homePush'),
    fires(0, 'home.event'),
    end,
  ];

  /** Runs `cause` to quiescence, and times the first occurrence of each moment. */
  const time = async (
    cause: () => Promise<unknown>,
    ...spans: Moments[]
  ): Promise<Latencies['barrier'][]> => {
    const cycles = spans.map(() => [NaN, NaN, NaN, NaN]);
    const watch = sim.attach({
      sample: () =>
        spans.forEach((moments, span) =>
          moments.forEach((happens, i) => {
            if (Number.isNaN(cycles[span][i]) && happens()) cycles[span][i] = sim.cycle;
          }),
        ),
    });
    await cause();
    await bench.rest();
    sim.detach(watch);
    return cycles.map(([commit, push, start, end]) => ({
      snoop: push - commit + 1,
      management: end - start + 1,
    }));
  };

  return sim.run(async () => {
    const range = { start: 0, end: shape.lineBytes - 1 };
    await sharer.ask(driver.cfg(1, 0, { ...range, imports: [0] }));
    await bench.rest();
    const [configure] = await time(
      () => home.ask(driver.cfg(0, 0, { ...range, exports: [1] })),
      atHome('cfgArrives', fires(0, 'ackOut')),
    );
    const [update] = await time(
      () => sharer.ask(driver.load(0)),
      atHome('readArrives', high(0, 'home.directory.write.valid')),
    );
    const crosses = (): boolean => sim.io.tiles[0].observe.sent[1].valid.value === 1;
    const [generate, execute] = await time(
      () => home.ask(driver.store(0, 1)),
      atHome('store', fires(0, 'vc1Out')),
      [crosses, high(1, 'events.invalidationPush'), high(1, 'invalidation.event.valid'), fires(1, 'ackOut')],
    );
    const [writeBack] = await time(
      () => sharer.ask(driver.store(0, 2)),
      [
        commits(1, 'fillStore'),
        high(1, 'events.writeBackPush'),
        high(1, 'writeBack.event.valid'),
        commits(1, 'flush'),
      ],
    );
    const answered = (): boolean => sim.io.tiles[0].cores[0].resp.valid.value === 1;
    const [barrier] = await time(() => home.ask(driver.barrier()), atHome('barrier', answered));
    return {
      configure,
      'directory update': update,
      'generate INV': generate,
      'execute INV': execute,
      'write-back': writeBack,
      barrier,
    };
  });
}
