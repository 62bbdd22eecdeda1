// Goes through a circuit's graph without recursion.
import type { Node, OwnedNode } from '../../netlist/netlist.js';
import { operandsOf } from '../../netlist/nodes.js';
import { sourceOf, type Circuit, type Source } from './circuit.js';

/** What a node follows within a cycle. */
export function combinationalInputs(circuit: Circuit, node: OwnedNode): readonly Node[] {
  if (node.op !== 'signal') return operandsOf(node);
  const source = sourceOf(circuit.netOf(node));
  return source.kind === 'logic' ? [source.value] : [];
}

function inputsOfSource(source: Source): readonly Node[] {
  if (source.kind === 'logic') return [source.value];
  if (source.kind === 'latch') return [source.open, source.value];
  if (source.kind !== 'register') return [];
  return source.reset ? [source.next, source.reset.active] : [source.next];
}

/** All that a node's value comes from, in this cycle or an earlier one. */
export function allInputs(circuit: Circuit, node: OwnedNode): readonly Node[] {
  if (node.op === 'signal') return inputsOfSource(sourceOf(circuit.netOf(node)));
  if (node.op !== 'read') return node.args;
  const { writes } = circuit.memoryOf(node.memory);
  return [
    ...node.args,
    ...writes.flatMap(({ address, data, mask, enable }) => [address, data, mask ?? enable, enable]),
  ];
}

/**
 * The nodes that `roots` come from, each after its inputs, except where they form a loop. It passes over those in
 * `seen`, and adds the others to it.
 */
export function inputsFirst(
  roots: Iterable<Node>,
  inputsOf: (node: OwnedNode) => readonly Node[],
  seen = new Set<Node>(),
): OwnedNode[] {
  const order: OwnedNode[] = [];
  const path: { node: OwnedNode; inputs: readonly Node[]; next: number }[] = [];
  const enter = (node: Node): void => {
    if (node.op === 'const' || seen.has(node)) return;
    seen.add(node);
    path.push({ node, inputs: inputsOf(node), next: 0 });
  };
  for (const root of roots) {
    enter(root);
    for (let top; (top = path.at(-1));) {
      if (top.next < top.inputs.length) enter(top.inputs[top.next++]);
      else {
        order.push(top.node);
        path.pop();
      }
    }
  }
  return order;
}
