// One long run for `tickwire sim`: compiled requirements, random cores, and software that clears each failure.
import { ApbManager } from '../../../lib/testing/index.js';
import { Random } from '../../../sim/index.js';
import type { DesignTrafficOptions } from '../../kit/entry.js';
import { runtimeMonitor } from '../monitor.js';
import { monitorShape } from '../options.js';
import { CONTROL, VERDICTS } from '../registers.js';
import { compileRequirements } from '../requirements/compile.js';
import { optionsOf, type MonitorParameters } from './bench.js';
import { Cores } from './cores.js';
import { Referee } from './referee.js';

const requirements = (stateBits: number): string => `
  event beat = pc 0x1000
  event wild = s32 result at 0x1004 outside [-100, 100]
  event surge = power outside [10, 900]
  rule calm: ${stateBits > 1 ? 'always (wild -> next not surge)' : 'never surge over wild'}
  deadline alive: beat -> beat within 12`;

const REARM = (1 << CONTROL.enable) | (1 << CONTROL.clear);

export function runTraffic({
  parameters,
  cycles,
  seed,
  simulate,
  onProgress,
}: DesignTrafficOptions<MonitorParameters>): string[] {
  const options = optionsOf(parameters);
  const { writes, checkers } = compileRequirements(requirements(parameters.stateBits), options);
  const sim = simulate(runtimeMonitor(options));
  const random = new Random(seed);
  const failures = checkers.map(() => 0);
  const bus: ApbManager = new ApbManager(sim, sim.io.apb, {
    requests: writes,
    onTransfer({ address }, { data }) {
      const failed = checkers.findIndex(({ verdict }) => verdict === address && VERDICTS[data] === 'fail');
      if (failed < 0) return;
      failures[failed]++;
      bus.push({ address: checkers[failed].control, data: REARM });
    },
  });
  const referee = new Referee(sim, monitorShape(options));

  let [ran, halts] = [0, 0];
  const cores = new Cores(sim, ({ ports }) => {
    if (bus.progress < writes.length) return true;
    if (bus.pending === 0)
      for (const { tile, verdict } of checkers)
        if (sim.io.irq[tile].value === 1) bus.push({ address: verdict });
    // A short storm now and then backs the network up as far as the cores.
    const activity = ran % 200 < 10 ? 1 : 0.25 / ports.length;
    for (let core = 0; core < ports.length; core++) {
      if (!random.chance(activity)) continue;
      if (cores.isHalted(core)) halts++;
      else {
        const data = BigInt.asUintN(32, BigInt(random.below(240) - 120));
        cores.show(core, { pc: 0x1000, writeBack: { pc: 0x1004, data }, power: random.below(1000) });
      }
    }
    return ++ran < cycles;
  });
  while (cores.waitingFor() ?? referee.waitingFor()) {
    sim.tick(64);
    onProgress(ran / cycles);
  }
  return [
    `Loaded ${checkers.length} requirements with ${writes.length} APB writes. Every tile saw one sorted stream of ${referee.progress} events, and cores waited for ${halts} cycles in all.`,
    `As the model did, the monitor caught ${checkers.map(({ name }, i) => `${failures[i]} breaches of '${name}'`).join(' and ')}.`,
  ];
}
