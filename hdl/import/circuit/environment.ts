// An assumption below the top is a check on the module around it. But one that sees nothing except the top's own
// ports, as in a bound checker or a part that is wired straight to them, speaks of the environment. It moves to the top.
import type { Node, OwnedNode } from '../../netlist/netlist.js';
import { instancePath, sourceOf, type Circuit, type CircuitCheck, type Instance } from './circuit.js';
import { throughWires } from './trace-clock.js';
import { allInputs, inputsFirst } from './walk.js';

export function liftAssumptions(circuit: Circuit): void {
  const isInner = ({ kind, instance }: CircuitCheck): boolean =>
    kind === 'assumption' && instance !== circuit.top;
  if (!circuit.checks.some(isInner)) return;
  const outputs = circuit.ports.flatMap(({ direction, nets }) => (direction === 'output' ? nets : []));
  const seenOutside = new Set(outputs.map(({ signal }) => throughWires(circuit, signal)));
  const withOutputs = new Set<Instance>(
    circuit.nets.flatMap(({ direction, instance }) => (direction === 'output' ? instance : [])),
  );

  const speaksOfEnvironment = ({ fires, instance }: CircuitCheck): boolean => {
    let readsInput = false;
    let readsInside = false;
    const isOwn = (owner: Instance): boolean => owner === instance && !withOutputs.has(instance);
    inputsFirst([fires], (node: OwnedNode): readonly Node[] => {
      if (readsInside) return [];
      if (node.op === 'read') readsInside = !isOwn(circuit.memoryOf(node.memory).instance);
      if (node.op === 'signal') {
        const net = circuit.netOf(node);
        const source = sourceOf(net);
        readsInput ||= source.kind === 'input';
        const origin = throughWires(circuit, node);
        const isInput = origin.op === 'signal' && sourceOf(circuit.netOf(origin)).kind === 'input';
        if (seenOutside.has(origin) && !isInput) return [];
        readsInside = source.kind === 'register' && !source.monitor && !isOwn(net.instance);
      }
      return allInputs(circuit, node);
    });
    return readsInput && !readsInside;
  };

  circuit.checks.forEach((check, i) => {
    if (!isInner(check) || !speaksOfEnvironment(check)) return;
    circuit.checks[i] = {
      ...check,
      name: `${instancePath(check.instance)}.${check.name}`,
      instance: circuit.top,
    };
  });
}
