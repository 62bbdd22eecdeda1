import { TickwireError } from '../errors.js';
import { describe } from './types.js';

/** Returns `value` if it is a whole number from `min` to `max`. Otherwise throws an error that names the parameter. */
export function checkParameter(name: string, value: number, min: number, max: number): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw new TickwireError(`${name} must be a whole number from ${min} to ${max}, but is ${describe(value)}.`);
}

/** Wraps a function that makes modules, so that the same arguments give the same module, which is elaborated once. */
export function memoize<Args extends (number | string | boolean | undefined)[], Result>(
  make: (...args: Args) => Result,
): (...args: Args) => Result {
  const made = new Map<string, Result>();
  return (...args) => {
    const key = JSON.stringify(args);
    if (!made.has(key)) made.set(key, make(...args));
    return made.get(key) as Result;
  };
}
