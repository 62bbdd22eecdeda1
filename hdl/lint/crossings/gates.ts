// Logic one bit at a time, with constants folded. A synchroniser may be two bits of one vector, and a feature that a
// parameter turns off must not count, so whole words are too coarse here.

interface Common {
  readonly inputs: readonly Gate[];
  /** One bit for each clock whose state or inputs it depends on. */
  readonly clocks: bigint;
}

/** A bit of a register, or of an input of the top. */
export interface Leaf extends Common {
  readonly kind: 'leaf';
  /** In the flat design. */
  readonly id: number;
  readonly bit: number;
}

/** The first input of a `mux` or a `choice` selects among the others. `logic` is any other function. */
export interface Logic extends Common {
  readonly kind: 'constant' | 'not' | 'and' | 'or' | 'mux' | 'choice' | 'logic';
}

export type Gate = Leaf | Logic;

export const LOW: Gate = { kind: 'constant', inputs: [], clocks: 0n };
export const HIGH: Gate = { kind: 'constant', inputs: [], clocks: 0n };

export const isConstant = ({ kind }: Gate): boolean => kind === 'constant';

export const bitsOfValue = (width: number, value: bigint): Gate[] =>
  [...value.toString(2).padStart(width, '0').slice(0, width)]
    .reverse()
    .map((digit) => (digit === '1' ? HIGH : LOW));

function gate(kind: Logic['kind'], inputs: readonly Gate[]): Gate {
  let clocks = 0n;
  for (const input of inputs) if (input.clocks !== clocks) clocks |= input.clocks;
  return { kind, inputs, clocks };
}

export function not(input: Gate): Gate {
  if (isConstant(input)) return input === LOW ? HIGH : LOW;
  return input.kind === 'not' ? input.inputs[0] : gate('not', [input]);
}

export function and(a: Gate, b: Gate): Gate {
  if (a === LOW || b === HIGH || a === b) return a;
  return b === LOW || a === HIGH ? b : gate('and', [a, b]);
}

export function or(a: Gate, b: Gate): Gate {
  if (a === HIGH || b === LOW || a === b) return a;
  return b === HIGH || a === LOW ? b : gate('or', [a, b]);
}

export function xor(a: Gate, b: Gate): Gate {
  if (isConstant(a)) return a === LOW ? b : not(b);
  return isConstant(b) ? xor(b, a) : gate('logic', [a, b]);
}

export function mux(select: Gate, ifHigh: Gate, ifLow: Gate): Gate {
  if (select === HIGH || ifHigh === ifLow) return ifHigh;
  if (select === LOW) return ifLow;
  if (isConstant(ifHigh) && isConstant(ifLow)) return ifHigh === HIGH ? select : not(select);
  return gate('mux', [select, ifHigh, ifLow]);
}

export const choice = (select: Gate, options: readonly Gate[]): Gate => gate('choice', [select, ...options]);

export const logic = (inputs: readonly Gate[]): Gate =>
  gate('logic', [...new Set(inputs.filter((input) => !isConstant(input)))]);

/** Finds, for any gate, a leaf below it that passes a test. It remembers its answers, and does not recurse. */
export function leafFinder(
  isWanted: (leaf: Leaf) => boolean,
  inputsOf: (gate: Gate) => readonly Gate[] = ({ inputs }) => inputs,
): (gate: Gate) => Leaf | undefined {
  const found = new Map<Gate, Leaf | undefined>();
  return (root) => {
    const pending = [root];
    for (let top; (top = pending.at(-1));) {
      const inputs = found.has(top) ? [] : inputsOf(top);
      const unknown = inputs.filter((input) => !found.has(input));
      for (const input of unknown) pending.push(input);
      if (unknown.length > 0) continue;
      pending.pop();
      if (found.has(top)) continue;
      if (top.kind === 'leaf') found.set(top, isWanted(top) ? top : undefined);
      else found.set(top, found.get(inputs.find((input) => found.get(input)) ?? LOW));
    }
    return found.get(root);
  };
}

/** The given gates and all that they depend on. */
export function coneOf(
  roots: Iterable<Gate>,
  inputsOf: (gate: Gate) => readonly Gate[] = ({ inputs }) => inputs,
): Set<Gate> {
  const cone = new Set(roots);
  for (const each of cone) for (const input of inputsOf(each)) cone.add(input);
  return cone;
}
