// Data may cross without a synchroniser if it is held still, and looked at only when a synchronised signal says so.
// Whether it is held is a matter of behaviour. The structure shows only that such a signal guards every path.
import type { Circuit, Flop } from './circuit.js';
import { leafFinder, type Gate } from './gates.js';

/**
 * Gives the inputs of a gate that are not guarded by what follows from `synchronizers`, which are the first stages
 * that bring signals from the clocks `source` into `clock`.
 */
export function unguardedInputs(
  circuit: Circuit,
  clock: string,
  source: bigint,
  synchronizers: readonly Flop[],
): (gate: Gate) => readonly Gate[] {
  const seeds = synchronizers.map(({ output }) => output.id);
  const informed = circuit.reach.from(seeds, clock);
  for (const seed of seeds) informed.add(seed);
  const guardIn = leafFinder(({ id }) => informed.has(id) && circuit.clockOf(id) === clock);

  return ({ kind, inputs }) => {
    if (kind === 'mux' || kind === 'choice') return guardIn(inputs[0]) ? [inputs[0]] : inputs;
    if (kind !== 'and' && kind !== 'or') return inputs;
    const guards = inputs.filter((input) => guardIn(input));
    const guard = guards.find(({ clocks }) => (clocks & source) === 0n) ?? guards.at(0);
    return guard ? [guard] : inputs;
  };
}
