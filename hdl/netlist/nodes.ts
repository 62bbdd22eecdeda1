// Makes nodes. An operation joins the module of its operands, and one on constants alone is folded at once.
import type { Constant, ModuleNetlist, Node, Operator, OwnedNode, Signal, MemoryNetlist } from './netlist.js';
import { evaluate, ones } from './semantics.js';

export const constant = (width: number, value: bigint): Constant => ({ op: 'const', width, value });
export const FALSE = constant(1, 0n);
export const TRUE = constant(1, 1n);

export const isConstant = (node: Node): node is Constant => node.op === 'const';
export const operandsOf = (node: Node): readonly Node[] => ('args' in node ? node.args : []);

function add<N extends OwnedNode>(node: N): N {
  node.owner.nodes.push(node);
  return node;
}

export function operation(op: Operator, width: number, args: readonly Node[], low = 0): Node {
  if (width === 0) return constant(0, 0n);
  if (op === 'ltu' && neverLess(args[0], args[1])) return FALSE;
  const owner = args.find((arg) => arg.op !== 'const')?.owner;
  if (owner) return add({ op, id: owner.nodes.length, owner, width, args, low });
  const values = args.map((arg) => (arg as Constant).value);
  return constant(width, evaluate(op, width, low, values, args));
}

const neverLess = (a: Node, b: Node): boolean =>
  (isConstant(b) && b.value === 0n) || (isConstant(a) && a.value === ones(a.width));

export function addSignal(owner: ModuleNetlist, fields: Omit<Signal, 'op' | 'id' | 'owner'>): Signal {
  // Spelt out, because V8 gives each result of `{ ...fields, more }` a shape of its own, and every pass then crawls.
  const signal = add<Signal>({
    op: 'signal',
    id: owner.nodes.length,
    owner,
    width: fields.width,
    kind: fields.kind,
    name: fields.name,
    encoding: fields.encoding,
    site: fields.site,
    scope: fields.scope,
    monitor: fields.monitor,
    clock: fields.clock,
    reset: fields.reset,
    crossing: fields.crossing,
    initial: fields.initial,
    imported: fields.imported,
    alias: fields.alias,
    hidden: fields.hidden,
    instance: fields.instance,
    port: fields.port,
  } satisfies Signal & Record<keyof Signal, unknown>);
  owner.signals.push(signal);
  return signal;
}

export function readMemory(owner: ModuleNetlist, memory: MemoryNetlist, address: Node): Node {
  if (memory.width === 0) return constant(0, 0n);
  return add({ op: 'read', id: owner.nodes.length, owner, width: memory.width, args: [address], memory });
}

export function not(node: Node): Node {
  return node.op === 'not' ? node.args[0] : operation('not', node.width, [node]);
}

/** Of two single bits. */
export function and(a: Node, b: Node): Node {
  if (isConstant(a)) return a.value ? b : a;
  if (isConstant(b)) return b.value ? a : b;
  return a === b ? a : operation('and', 1, [a, b]);
}

/** Of two single bits. */
export function or(a: Node, b: Node): Node {
  if (isConstant(a)) return a.value ? a : b;
  if (isConstant(b)) return b.value ? b : a;
  return a === b ? a : operation('or', 1, [a, b]);
}

export function slice(node: Node, low: number, width: number): Node {
  if (width === node.width) return node;
  if (node.op === 'slice') return slice(node.args[0], node.low + low, width);
  return operation('slice', width, [node], low);
}

/** Most significant first. */
export function cat(parts: readonly Node[]): Node {
  const present = parts.filter((part) => part.width > 0);
  if (present.length === 1) return present[0];
  const width = present.reduce((sum, part) => sum + part.width, 0);
  return operation('cat', width, present);
}

export function extend(node: Node, width: number, signed = false): Node {
  if (width === node.width) return node;
  return signed ? operation('sext', width, [node]) : cat([constant(width - node.width, 0n), node]);
}

export function mux(condition: Node, ifTrue: Node, ifFalse: Node): Node {
  if (isConstant(condition)) return condition.value ? ifTrue : ifFalse;
  return ifTrue === ifFalse ? ifTrue : operation('mux', ifTrue.width, [condition, ifTrue, ifFalse]);
}

export function select(index: Node, options: readonly Node[], width: number): Node {
  if (options.length === 0) return constant(width, 0n);
  if (isConstant(index)) return options[Number(index.value)] ?? constant(width, 0n);
  return operation('select', width, [index, ...options.slice(0, 2 ** index.width)]);
}

export function equals(node: Node, value: bigint): Node {
  return value >> BigInt(node.width) ? FALSE : operation('eq', 1, [node, constant(node.width, value)]);
}

/** High when `node`, unsigned, is less than `bound`. */
export function below(node: Node, bound: number): Node {
  return bound >= 2 ** node.width ? TRUE : operation('ltu', 1, [node, constant(node.width, BigInt(bound))]);
}

/** Widens each bit of `mask` to one lane of a `width`-bit word. */
export function expandMask(mask: Node, width: number): Node {
  const lane = (_: unknown, i: number): Node => extend(slice(mask, i, 1), width / mask.width, true);
  return cat(Array.from({ length: mask.width }, lane).reverse());
}
