import { callSite } from '../source/call-site.js';
import { currentBuilder, scoped } from './context.js';

/**
 * Wraps a function that declares signals, so that they are named after the declaration that calls it. In
 * `const head = counter()`, the helper's `value` becomes `head`, and its `carry` becomes `head_carry`.
 */
export function helper<Build extends (...args: never[]) => unknown>(build: Build): Build {
  const wrapped = (...args: never[]): unknown => {
    const from = currentBuilder();
    const name = from && callSite().name;
    return from && name
      ? scoped(from, { prefix: `${prefixed(from.prefix, name)}_` }, () => build(...args))
      : build(...args);
  };
  return wrapped as Build;
}

/** `value` stands for the prefix itself. */
export function prefixed(prefix: string, name: string): string {
  return prefix && name === 'value' ? prefix.slice(0, -1) : prefix + name;
}
