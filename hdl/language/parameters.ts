import { TickwireError } from '../errors.js';
import { describe } from './types.js';

/** Returns `value` if it is a whole number from `min` to `max`. Otherwise throws an error that names the parameter. */
export function checkParameter(name: string, value: number, min: number, max: number): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw new TickwireError(`${name} must be a whole number from ${min} to ${max}, but is ${describe(value)}.`);
}

/**
 * Refuses a misspelt option, which a runner that skips type checks would let through. `where` names the function.
 * It is a type error if `known` leaves out an option.
 */
export function checkOptions<Options extends object, const Known extends keyof Options & string>(
  where: string,
  options: Options,
  known: readonly Known[] &
    ([keyof Options] extends [Known] ? unknown : { missing: Exclude<keyof Options, Known> }),
): void {
  if (typeof options !== 'object' || (options as unknown) === null || Array.isArray(options))
    throw new TickwireError(`${where} takes its options as an object, but got ${describe(options)}.`);
  const unknown = (Object.keys(options) as Known[]).find(
    (key) => !known.includes(key) && options[key] !== undefined,
  );
  if (unknown !== undefined)
    throw new TickwireError(`${where} has no option '${unknown}'. It has ${known.join(', ')}.`);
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
