// Feeds the hosts one access after another, without stalls or a model.
import { checkParameter, log2Ceil, type Module, type ModulePorts } from '../../../hdl/index.js';
import { simulate, type Simulation } from '../../../sim/index.js';
import type { DesignTaskOptions, DesignTrafficOptions } from '../../kit/entry.js';
import { hyveCache, hyveDirectory, type HyveCachePorts, type HyveHostOptions } from '../index.js';
import { compareOnTrace, policiesToCompare, type Comparison, type Contender } from './comparison.js';
import { optionsOf, votersNamed, type HyveParameters } from './parameters.js';

export const unchecked = <P extends ModulePorts>(module: Module<P>): Simulation<P> =>
  simulate(module, { checks: false });

/** The cache host takes one access every four cycles. */
export class CacheRunner {
  constructor(readonly sim: Simulation<HyveCachePorts>) {
    sim.io.resp.ready.value = 1;
    this.restart();
  }

  restart(): void {
    if (this.sim.cycle > 0) this.sim.reset();
    while (!this.sim.io.req.ready.value) this.sim.tick();
  }

  /** Returns once the host has accepted it, with three cycles to go. */
  private send(line: number): void {
    const { valid, payload } = this.sim.io.req;
    valid.value = 1;
    payload.line.value = line;
    this.sim.tick();
    valid.value = 0;
  }

  access(line: number): void {
    this.send(line);
    this.sim.tick(3);
  }

  /** The ways that were evicted, in order. */
  victimsOf(lines: readonly number[]): number[] {
    const { evicted, way } = this.sim.io.resp.payload;
    return lines.flatMap((line) => {
      this.send(line);
      this.sim.tick(2);
      const victim = evicted.value ? [way.value] : [];
      this.sim.tick();
      return victim;
    });
  }

  /** From reset. */
  missesOn(lines: readonly number[]): number {
    this.restart();
    for (const line of lines) this.access(line);
    return this.sim.io.misses.value;
  }
}

export type DirectoryAccess = readonly [line: number, sharers: number];

/** Gives a function that runs accesses from reset, and returns the evictions, invalidations and hops. */
export function directoryRunner(
  options: HyveHostOptions,
): (mask: number, accesses: readonly DirectoryAccess[]) => number[] {
  const sim = unchecked(hyveDirectory(options));
  const { req, resp, invalidate, cfg } = sim.io;
  resp.ready.value = invalidate.ready.value = cfg.valid.value = 1;
  return (mask, accesses) => {
    const untilReady = (): void => {
      while (!req.ready.value) sim.tick();
    };
    cfg.payload.mask.value = mask;
    req.valid.value = 0;
    sim.reset();
    untilReady();
    req.valid.value = 1;
    for (const [line, sharers] of accesses) {
      req.payload.line.value = line;
      req.payload.sharers.value = sharers;
      sim.tick(4);
      untilReady();
    }
    return [sim.io.evictions.value, sim.io.invalidations.value, sim.io.hops.value];
  };
}

/** Runs a user's trace through the cache host under each policy. The first is simulated by `simulateFirst`. */
export function hyveOnTrace(
  path: string,
  task: DesignTaskOptions<HyveParameters>,
  simulateFirst: DesignTrafficOptions['simulate'] = unchecked,
): Promise<Comparison> {
  const { parameters } = task;
  const { sets = 64, ways = 8 } = parameters;
  const geometry = {
    sets,
    ways,
    lineBytes: checkParameter('lineBytes', parameters.lineBytes, 1, 2 ** 30),
    tagBits: 24,
  };
  const lineBits = log2Ceil(checkParameter('sets', sets, 1, 2 ** 20)) + geometry.tagBits;
  const hosts = policiesToCompare(parameters.voters, parameters).map((name) => ({
    name,
    module: hyveCache({ ...optionsOf({ ...parameters, voters: name }), sets, ways, lineBits }),
  }));
  return compareOnTrace(path, task, geometry, () =>
    hosts.map(({ name, module }, i): Contender => {
      const runner = new CacheRunner(i === 0 ? simulateFirst(module) : unchecked(module));
      // The host's counter has 32 bits, and a trace may outrun it.
      let misses = 0;
      return {
        name,
        votes: votersNamed(name).length > 1,
        run(accesses) {
          const before = runner.sim.io.misses.value;
          for (const { line } of accesses) runner.access(line);
          misses += (runner.sim.io.misses.value - before) >>> 0;
        },
        finish: () => ({ misses }),
      };
    }),
  );
}
