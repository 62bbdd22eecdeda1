// What the rules need to know of an expression's type.
import type { CallExpression, Node, ParsedFile } from './parsed-file.js';

/**
 * `settable` is a wire, register or output. `condition` is either a signal or a boolean. `handle` is a port or probe
 * of a running simulation.
 */
export type Hardware = 'signal' | 'settable' | 'condition' | 'handle';

export interface Types {
  /** Nothing for a value that may be `undefined`, since testing for that is no mistake. */
  hardwareOf(file: ParsedFile, node: Node): Hardware | undefined;
  /** `simulated` if the call is to Tickwire, so that only a running simulation settles its promise. */
  promiseOf(file: ParsedFile, call: CallExpression): 'simulated' | 'other' | undefined;
}

export const isSignal = (kind: Hardware | undefined): boolean => kind === 'signal' || kind === 'settable';

/** The methods of a signal that only compute another. */
export const PURE_METHODS = new Set(
  `eq ne lt le gt ge is add sub neg div rem mul addWide and or xor not shl shr orR andR xorR bit slice zext sext trunc
   asSigned asUnsigned at`.split(/\s+/),
);
