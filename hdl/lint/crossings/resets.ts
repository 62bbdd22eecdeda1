// Judges the resets that reach a domain from other clocks.
import type { Circuit } from './circuit.js';
import type { Domain } from './domain.js';
import { stageFaults, type Fault } from './faults.js';
import { isConstant, leafFinder, type Gate, type Leaf } from './gates.js';
import { isInResetChain, sampledBy } from './stages.js';

export function resetFaults(circuit: Circuit, domain: Domain): Fault[] {
  const foreign = circuit.foreignTo(domain.clock);
  const isForeign = (leaf: Leaf): boolean => (leaf.clocks & foreign) !== 0n && !circuit.isStatic(leaf);
  const foreignIn = leafFinder(isForeign);
  const foreignResetIn = leafFinder((leaf) => isForeign(leaf) && circuit.isResetLike(leaf));

  return domain.samplers.flatMap((flop): Fault[] => {
    if (circuit.isStatic(flop.output)) return [];
    const asynchronous = foreignIn(flop.asyncReset);
    if (asynchronous) {
      if (isConstant(flop.next)) return stageFaults(domain, flop, asynchronous);
      return isInResetChain(circuit, flop) ? [] : [{ kind: 'foreign reset', at: flop, source: asynchronous }];
    }
    const [declaredReset] = circuit.bitsOf(flop.scope, flop.register.reset?.condition) as (
      Gate | undefined
    )[];
    const synchronous = (declaredReset && foreignIn(declaredReset)) ?? foreignResetIn(flop.next);
    if (!synchronous) return [];
    const isFirstStage = sampledBy(circuit, flop).data === synchronous;
    return isFirstStage
      ? stageFaults(domain, flop, synchronous)
      : [{ kind: 'foreign reset', at: flop, source: synchronous }];
  });
}
