import picomatch from 'picomatch';

/** One or more patterns over dotted paths. `*` matches anything, and a scope's name matches all that is in it. */
export type SignalPatterns = string | readonly string[];

export function signalFilter(patterns: SignalPatterns | undefined): (path: string) => boolean {
  if (patterns === undefined) return () => true;
  // Brackets and parentheses are ordinary characters in the names of signals.
  const globs = [patterns]
    .flat()
    .filter(Boolean)
    .map((pattern) => pattern.replace(/[[\]()!+@|\\]/g, '\\$&'));
  if (globs.length === 0) return () => false;
  const matches = picomatch(
    globs.flatMap((glob) => [glob, `${glob}.*`]),
    { bash: true, dot: true, windows: false },
  );
  return (path) => matches(path);
}
