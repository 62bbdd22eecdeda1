import { TickwireError } from '../hdl/errors.js';
import { describe } from '../hdl/language/types.js';

/** Refuses a misspelt option, which a runner that skips type checks would let through. `known` has every key. */
export function checkOptions<Options extends object>(
  where: string,
  options: Options,
  known: Record<keyof Options, 0>,
): void {
  if (typeof options !== 'object' || (options as unknown) === null)
    throw new TickwireError(`${where} takes its options as an object, but got ${describe(options)}.`);
  const unknown = Object.keys(options).find((key) => !Object.hasOwn(known, key));
  if (unknown !== undefined)
    throw new TickwireError(`${where} has no option '${unknown}'. It has ${Object.keys(known).join(', ')}.`);
}
