// A check in an initial block speaks of the start, when registers have their initial values and resets are active.
// A simulation may begin after the reset, so those values are put in here.
import type { Node } from '../../netlist/netlist.js';
import { sourceOf, type Circuit, type Net } from './circuit.js';
import { apply, constant, isZero } from './logic.js';
import { combinationalInputs, inputsFirst } from './walk.js';

/** `resets` has the active level of each reset input. */
export function settleStartChecks(circuit: Circuit, resets: ReadonlyMap<Net, Node>): void {
  const values = new Map<Node, Node>();
  const seen = new Set<Node>();
  const valueOf = (node: Node): Node => values.get(node) ?? node;
  const ofNet = (net: Net): Node => {
    const source = sourceOf(net);
    if (source.kind === 'logic')
      return valueOf(source.value) === source.value ? net.signal : valueOf(source.value);
    if (source.kind === 'register' && !source.monitor && net.initial)
      return constant(net.width, net.initial.bits);
    return resets.get(net) ?? net.signal;
  };

  for (const check of circuit.checks.splice(0)) {
    for (const node of inputsFirst(
      check.atStart ? [check.fires] : [],
      (each) => combinationalInputs(circuit, each),
      seen,
    )) {
      if (node.op === 'signal') values.set(node, ofNet(circuit.netOf(node)));
      else if (node.op !== 'read')
        values.set(node, apply(node.op, node.width, node.args.map(valueOf), node.low));
    }
    const fires = check.atStart ? valueOf(check.fires) : check.fires;
    if (check.atStart && isZero(fires) && check.kind !== 'cover') circuit.settledChecks++;
    else circuit.checks.push({ ...check, fires });
  }
}
