// An assumption below the top is a check on the module around it. But one that sees nothing except the top's own
// ports, as in a bound checker or a part that is wired straight to them, speaks of the environment. It moves to the top.
import { TickwireError } from '../../errors.js';
import type { Node, OwnedNode } from '../../netlist/netlist.js';
import { instancePath, sourceOf, type Circuit, type CircuitCheck, type Instance } from './circuit.js';
import { throughWires } from './trace-clock.js';
import { allInputs, inputsFirst } from './walk.js';

export interface AssumptionOptions {
  /**
   * Assertions that speak of what the design is given, and are to be assumptions of the top. Each is a label, which
   * stands for every check that has it, or the whole path of one, or `file:line`.
   */
  readonly assume?: readonly string[];
}

const pathOfCheck = ({ instance, name }: CircuitCheck): string =>
  [instancePath(instance), name].filter(Boolean).join('.');

const lifted = (circuit: Circuit, check: CircuitCheck): CircuitCheck => ({
  ...check,
  kind: 'assumption',
  name: pathOfCheck(check),
  instance: circuit.top,
});

export function assumeNamed(circuit: Circuit, { assume = [] }: AssumptionOptions): void {
  const { checks } = circuit;
  for (const wanted of assume) {
    const isWanted = (check: CircuitCheck): boolean => {
      const { file, line } = check.site.location;
      return (
        check.kind !== 'cover' &&
        (`.${pathOfCheck(check)}`.endsWith(`.${wanted}`) || `/${file}:${line}`.endsWith(`/${wanted}`))
      );
    };
    const count = checks.filter(isWanted).length;
    if (count === 0)
      throw new TickwireError(
        `'${wanted}' cannot be assumed: ${circuit.top.moduleName} has no assertion of that name or place.`,
      );
    checks.forEach((check, i) => isWanted(check) && (checks[i] = lifted(circuit, check)));
    circuit.notices.add(`'${wanted}' is assumed and not checked${count > 1 ? `, in ${count} places` : ''}.`);
  }
}

export function liftAssumptions(circuit: Circuit): void {
  const isInner = ({ kind, instance }: CircuitCheck): boolean =>
    kind === 'assumption' && instance !== circuit.top;
  if (!circuit.checks.some(isInner)) return;
  const seenOutside = new Set(circuit.outputs.map(({ signal }) => throughWires(circuit, signal)));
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
    if (isInner(check) && speaksOfEnvironment(check)) circuit.checks[i] = lifted(circuit, check);
  });
}
