// Talks to a runtime monitor over whatever bus leads to its APB port.
import { checkOptions, TickwireError } from '../../../hdl/index.js';
import { VERDICTS } from '../registers.js';
import type { MonitorProgram } from './compile.js';

/** Reads and writes 32-bit words, and rejects if one is refused. An `ApbManager` is one. */
export interface MonitorBus {
  read(address: number): Promise<number>;
  write(address: number, data: number): Promise<unknown>;
}

/** The options of `loadRequirements` and `readVerdicts`. */
export interface MonitorBusOptions {
  /** Where the monitor starts on this bus. Defaults to 0. */
  readonly base?: number;
}

/** What a checker has concluded so far. */
export type MonitorVerdict = (typeof VERDICTS)[number];

/** Checks that the monitor has the sizes that the program was compiled for, and loads it. The cores should be idle. */
export async function loadRequirements(
  bus: MonitorBus,
  program: MonitorProgram,
  options: MonitorBusOptions = {},
): Promise<void> {
  checkOptions('loadRequirements()', options, ['base']);
  const { base = 0 } = options;
  for (const { address, data } of program.sizes) {
    const found = await bus.read(base + address);
    if (found === data) continue;
    throw new TickwireError(
      `the requirements were compiled for other sizes than this monitor has: 0x${(base + address).toString(16)} reads ` +
        `0x${found.toString(16)}, not 0x${data.toString(16)}. Give the compiler the same options as runtimeMonitor().`,
    );
  }
  for (const { address, data } of program.writes) await bus.write(base + address, data);
}

/** The verdict of every requirement, by name. */
export async function readVerdicts(
  bus: MonitorBus,
  { checkers }: MonitorProgram,
  options: MonitorBusOptions = {},
): Promise<Record<string, MonitorVerdict>> {
  checkOptions('readVerdicts()', options, ['base']);
  const { base = 0 } = options;
  const verdicts: [string, MonitorVerdict][] = [];
  for (const { name, verdict } of checkers) verdicts.push([name, VERDICTS[await bus.read(base + verdict)]]);
  return Object.fromEntries(verdicts);
}
