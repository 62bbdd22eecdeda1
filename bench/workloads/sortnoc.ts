import { assign, connect, instance, log2Ceil, reg, uint, when } from 'tickwire';
import { sortNoc, sortNocTopology } from 'tickwire/designs';
import { fifo } from 'tickwire/lib';
import { chance, noise, selfRunning, signature, type Workload } from '../workload.js';

/** A random tile detects an event in 90% of the cycles, or in 2%. Every tile folds the stream into its signature. */
const network = (size: number): Workload => ({
  name: `sortnoc-${size}x${size}`,
  make(activity) {
    const options = { columns: size, rows: size, sourceSlots: 2 * size * size };
    const { element, timestampBits } = sortNocTopology(options);
    const probe = fifo(element, { revocable: true });
    return selfRunning('SortNocWorkload', () => {
      const noc = instance(sortNoc(options));
      const random = noise(size);
      const now = reg(uint(timestampBits), 0);
      const detected = reg(element);
      const detects = reg(uint(1), 0);
      now.set(now.add(1));
      const happens = chance(random, activity === 'busy' ? 0.9 : 0.02);
      detects.set(happens);
      when(happens, () =>
        assign(detected, {
          eop: 0,
          cluster: random.shr(16).trunc(log2Ceil(size * size)),
          event: random.slice(39, 32),
          ts: now,
        }),
      );

      return noc.in.map((port, tile) => {
        const queue = instance(probe);
        queue.in.valid.set(detects.and(detected.cluster.eq(tile)));
        assign(queue.in.payload, detected);
        connect(queue.out, port);
        return signature(noc.out[tile].valid, noc.out[tile].payload);
      });
    });
  },
});

export default [network(4), network(8)];
