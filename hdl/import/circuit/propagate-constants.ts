// Carries constants across nets, so that a tied-off input removes the logic, or the clock, that it switches off.
import type { Node, OwnedNode, Print } from '../../netlist/netlist.js';
import { driverOf, sourceOf, type Circuit, type Edge, type Source } from './circuit.js';
import { apply, isConstant, isZero, slice } from './logic.js';
import { combinationalInputs, inputsFirst } from './walk.js';

class Folder {
  private readonly seen = new Set<Node>();
  private readonly folded = new Map<Node, Node>();

  constructor(private readonly circuit: Circuit) {}

  readonly fold = (root: Node): Node => {
    const inputsOf = (node: OwnedNode): readonly Node[] => combinationalInputs(this.circuit, node);
    for (const node of inputsFirst([root], inputsOf, this.seen)) this.folded.set(node, this.foldOne(node));
    return this.known(root);
  };

  /** In a loop, a node can be needed before its turn. It then stands for itself. */
  private readonly known = (node: Node): Node => this.folded.get(node) ?? node;

  private foldOne(node: OwnedNode): Node {
    if (node.op === 'signal') {
      const source = sourceOf(this.circuit.netOf(node));
      return source.kind === 'logic' && isConstant(this.known(source.value))
        ? this.known(source.value)
        : node;
    }
    const args = node.args.map(this.known);
    const isUnchanged = args.every((arg, i) => arg === node.args[i]);
    if (node.op === 'read')
      return isUnchanged ? node : this.circuit.read(this.circuit.memoryOf(node.memory), args[0]);
    const part = node.op === 'slice' ? this.partOf(args[0], node.low, node.width) : undefined;
    return part ?? (isUnchanged ? node : apply(node.op, node.width, args, node.low));
  }

  /** Some bits of a net that is driven in parts. Reading the part keeps the net's bits from seeming to form a loop. */
  private partOf(whole: Node, low: number, width: number): Node | undefined {
    if (whole.op !== 'signal') return undefined;
    const net = this.circuit.netOf(whole);
    const { source, instance } = driverOf(net);
    const value = source.kind === 'logic' ? this.known(source.value) : undefined;
    if (value?.op !== 'cat') return undefined;
    const part = slice(value, low, width);
    return isConstant(part) || instance === net.instance ? part : undefined;
  }
}

export function propagateConstants(circuit: Circuit): void {
  const { fold } = new Folder(circuit);
  const foldEdge = ({ clock, rising }: Edge): Edge => ({ clock: fold(clock), rising });
  const foldText = (parts: Print['parts']): Print['parts'] =>
    parts.map((part) => (typeof part === 'string' ? part : { ...part, node: fold(part.node) }));

  const foldSource = (source: Source): Source => {
    if (source.kind === 'logic') return { kind: 'logic', value: fold(source.value) };
    if (source.kind === 'latch') {
      const open = fold(source.open);
      const value = fold(source.value);
      return isConstant(open) && !isZero(open) ? { kind: 'logic', value } : { kind: 'latch', open, value };
    }
    if (source.kind !== 'register') return source;
    const { next, edge, reset } = source;
    return {
      ...source,
      next: fold(next),
      edge: edge && foldEdge(edge),
      reset: reset && { active: fold(reset.active), value: fold(reset.value) },
    };
  };
  const sources = circuit.nets.map((net) => foldSource(sourceOf(net)));

  for (const write of circuit.memories.flatMap(({ writes }) => writes)) {
    const { address, data, mask, enable, edge } = write;
    Object.assign(write, { address: fold(address), data: fold(data), mask: mask && fold(mask) });
    Object.assign(write, { enable: fold(enable), edge: foldEdge(edge) });
  }
  circuit.checks.forEach((check, i) => {
    const { fires, triggered, message, edge } = check;
    circuit.checks[i] = {
      ...check,
      fires: fold(fires),
      triggered: triggered && fold(triggered),
      message: message && foldText(message),
      edge: edge && foldEdge(edge),
    };
  });
  circuit.prints.forEach((print, i) => {
    const { enable, parts, edge } = print;
    circuit.prints[i] = {
      ...print,
      enable: fold(enable),
      parts: foldText(parts),
      edge: edge && foldEdge(edge),
    };
  });
  circuit.nets.forEach((net, i) => (net.drivers[0] = { ...driverOf(net), source: sources[i] }));
}
