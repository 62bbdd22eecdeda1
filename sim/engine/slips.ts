// Warns of slips in a test that would otherwise pass, or end, in silence. Such programs have run before, so none is an error.
import { siteOutsideLibrary, type CallSite } from '../../hdl/source/call-site.js';
import { formatLocation } from '../../hdl/source/location.js';

const MOST_SHOWN = 3;

function warn(code: string, message: string): void {
  process.emitWarning(message, { type: 'TickwireWarning', code });
}

export function warnOfUnfinished(awaited: readonly string[]): void {
  if (awaited.length === 0) return;
  const more = awaited.length > MOST_SHOWN ? `, and ${awaited.length - MOST_SHOWN} more` : '';
  warn(
    'not-awaited',
    `the test in sim.run() ended without waiting for ${awaited.slice(0, MOST_SHOWN).join(', ')}${more}. ` +
      'What had not finished was not checked. Put await before the call.',
  );
}

interface Outside {
  readonly what: string;
  readonly site: CallSite;
  readonly cycles: readonly number[];
  readonly since: number;
}

/** For each simulation, by its cycle counts, the last promise that was made outside `sim.run` and is still open. */
const outside = new Map<readonly number[], Outside>();

function warnOfStuck(): void {
  for (const { what, site, cycles, since } of outside.values()) {
    if (cycles[0] !== since) continue;
    warn(
      'await-outside-run',
      `${formatLocation(site.location)}: nothing advanced the simulation while the test waited for ${what}. ` +
        'Wait inside sim.run(async () => { ... }).',
    );
  }
  outside.clear();
}

/**
 * `tick` may yet settle a promise that is made outside `sim.run`, so it is known to be stuck only when Node has nothing
 * left to do. Gives the function that ends the watch.
 */
export function watchOutsideRun(what: string, cycles: readonly number[]): () => void {
  const entry = { what, site: siteOutsideLibrary(), cycles, since: cycles[0] };
  // It goes first, since a test runner that finds itself stuck ends the process from its own listener.
  if (outside.size === 0) process.prependOnceListener('beforeExit', warnOfStuck);
  outside.set(cycles, entry);
  return () => {
    if (outside.get(cycles) === entry) outside.delete(cycles);
    if (outside.size === 0) process.off('beforeExit', warnOfStuck);
  };
}
