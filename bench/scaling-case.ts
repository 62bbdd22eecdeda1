// Measures one design for scaling.ts.
import { lit, mux, range, reg, uint, when, type UInt } from 'tickwire';
import { simulate } from 'tickwire/sim';
import { cpuSeconds, warmUp } from './measure.js';
import { selfRunning, type SelfRunning } from './workload.js';
import { meshWorkload } from './workloads/mesh.js';

/** One module with no two stages alike, so that nothing can be shared. */
const flatLogic = (stages: number): SelfRunning =>
  selfRunning('Flat', () => [
    range(stages).reduce<UInt<32>>(
      (before, i) => {
        const stage = reg(uint(32), i);
        when(before.bit(i % 32).or(stage.lt(i + 9)), () =>
          stage.set(mux(stage.bit(0), stage.add(before), before.xor(i).sub(stage.shr(3)))),
        );
        return stage;
      },
      lit(uint(32), 0xffffffff),
    ),
  ]);

const [kind, size] = [process.argv[2], Number(process.argv[3])];
const before = process.resourceUsage().maxRSS;
const module = kind === 'mesh' ? meshWorkload(size).make('busy') : flatLogic(size);
const seconds = cpuSeconds(() => simulate(module, { checks: false }).tick());
const megabytes = (process.resourceUsage().maxRSS - before) / 1024;
console.log(
  JSON.stringify({
    seconds,
    megabytes,
    microsecondsPerCycle: 1e6 / warmUp(simulate(module, { checks: false })),
  }),
);
