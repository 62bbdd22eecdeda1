// What the system's runtime monitor checks.
import { checkOptions, range } from '../../hdl/index.js';
import { compileRequirements, type MonitorProgram } from '../runtime-monitor/index.js';
import { MILESTONES } from './memory-map.js';
import { monitorOptions, type SocOptions } from './soc.js';

/** Worker 0 leaves the barrier only after each other has arrived, and it ends every job within `deadline` cycles. */
export function socRequirements(deadline: number, options: SocOptions = {}): MonitorProgram {
  checkOptions('socRequirements()', options, ['workers', 'sets', 'ways']);
  const others = range((options.workers ?? 4) - 1).map((i) => i + 1);
  const text = [
    ...(['start', 'leave', 'done'] as const).map(
      (name) => `event ${name} = pc ${MILESTONES[name]} on tile 0`,
    ),
    `deadline prompt: start -> done within ${deadline} cycles`,
    ...others.flatMap((tile) => [
      `event arrive${tile} = pc ${MILESTONES.arrive} on tile ${tile}`,
      `automaton waitsFor${tile} { away -> here on arrive${tile}  here -> away on leave  away -> fail on leave }`,
    ]),
  ];
  return compileRequirements(text.join('\n'), monitorOptions(options));
}
