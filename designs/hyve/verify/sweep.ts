import type { Agent } from '../../../sim/index.js';

/** Counts the first `cycles` cycles as progress, so that the watchdog does not take clearing many sets for a hang. */
export function sweepOf(cycles: number): Agent {
  const sweep = {
    name: 'the sweep',
    progress: 0,
    sample(): void {
      if (sweep.progress < cycles) sweep.progress++;
    },
  };
  return sweep;
}
