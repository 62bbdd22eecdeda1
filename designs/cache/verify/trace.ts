// Runs a user's trace through the L2 under several policies.
import { simulate, type Simulation } from '../../../sim/index.js';
import {
  compareOnTrace,
  policiesToCompare,
  type Comparison,
  type Contender,
} from '../../hyve/verify/comparison.js';
import type { DesignTaskOptions, DesignTrafficOptions } from '../../kit/entry.js';
import { l2Cache, l2Ops, type L2Ports } from '../index.js';
import { checkAddressBits, optionsOf, type CacheParameters } from './parameters.js';
import { policyOf } from './policies.js';

/** Memory is always ready, holds zeros and answers in the next cycle, so only the traffic is of interest. */
function replayer(sim: Simulation<L2Ports>, parameters: CacheParameters): Pick<Contender, 'run' | 'finish'> {
  const { req, resp, dma } = sim.io;
  const { blockWords, dataBits } = parameters;
  const counts = { misses: 0, 'write-backs': 0 };
  let wordsOwed = 0;
  resp.ready.value = dma.req.ready.value = dma.wdata.ready.value = 1;

  /** Runs a cycle, and says whether the cache was ready in it. */
  const cycle = (): boolean => {
    const ready = req.ready.value === 1;
    const starts = !ready && dma.req.valid.value === 1;
    const reads = starts && dma.req.payload.write.value === 0;
    if (starts) counts[reads ? 'misses' : 'write-backs']++;
    sim.tick();
    if (wordsOwed > 0 && --wordsOwed === 0) dma.rdata.valid.value = 0;
    if (reads) [wordsOwed, dma.rdata.valid.value] = [blockWords, 1];
    return ready;
  };
  return {
    run(accesses) {
      req.valid.value = 1;
      for (const { line, writes } of accesses) {
        req.payload.op.value = writes ? l2Ops.SW : l2Ops.LW;
        req.payload.addr.value = (line * blockWords * dataBits) / 8;
        while (!cycle());
      }
    },
    finish() {
      req.valid.value = 0;
      // Two steps of the pipeline bring the last request to its response.
      for (let steps = 0; steps < 2;) if (cycle()) steps++;
      return counts;
    },
  };
}

/** The cache with the user's own policy is simulated by `simulateFirst`. */
export function cacheOnTrace(
  path: string,
  task: DesignTaskOptions<CacheParameters>,
  simulateFirst: DesignTrafficOptions['simulate'] = simulate,
): Promise<Comparison> {
  const { parameters } = task;
  const { sets, ways, blockWords, dataBits } = parameters;
  const caches = policiesToCompare(parameters.policy, parameters).map((policy) => {
    const own = { ...parameters, policy, initSweep: true };
    return { name: policy, votes: policyOf(own).votes, module: l2Cache(optionsOf(own)) };
  });
  const lineBytes = (blockWords * dataBits) / 8;
  const tagBits = checkAddressBits(parameters) - Math.log2(sets * lineBytes);
  return compareOnTrace(path, task, { sets, ways, lineBytes, tagBits }, () =>
    caches.map(({ name, votes, module }, i) => ({
      name,
      votes,
      ...replayer(i === 0 ? simulateFirst(module) : simulate(module, { checks: false }), parameters),
    })),
  );
}
