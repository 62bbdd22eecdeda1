// Decides whether a small condition always holds, by trying every value of what it reads.
import type { Node, OwnedNode } from '../../netlist/netlist.js';
import { evaluate } from '../../netlist/semantics.js';
import { inputsFirst } from './walk.js';

const MOST_BITS = 12;
const MOST_STEPS = 300_000;
const decided = new WeakMap<Node, boolean>();

/** False also if the condition is too large to try. */
export function alwaysHolds(condition: Node): boolean {
  if (condition.op === 'const') return condition.value === 1n;
  let holds = decided.get(condition);
  if (holds === undefined) {
    holds = holdsWhatever(condition, isOpaque) || holdsWhatever(condition, isWideTest);
    decided.set(condition, holds);
  }
  return holds;
}

const isOpaque = (node: OwnedNode): boolean =>
  node.op === 'signal' || node.op === 'read' || (node.op === 'slice' && node.args[0].width > 4);

/** A comparison of long values counts as one free bit. */
const isWideTest = (node: OwnedNode): boolean =>
  node.op === 'signal' || node.op === 'read' || node.args.some(({ width }) => width > 1);

function holdsWhatever(condition: OwnedNode, isFree: (node: OwnedNode) => boolean): boolean {
  const order = inputsFirst([condition], (node) => (node.op === 'signal' || isFree(node) ? [] : node.args));
  const bits = order.filter(isFree).reduce((sum, { width }) => sum + width, 0);
  if (bits > MOST_BITS || order.length * 2 ** bits > MOST_STEPS) return false;

  const values = new Map<Node, bigint>();
  const valueOf = (node: Node): bigint => (node.op === 'const' ? node.value : (values.get(node) ?? 0n));
  for (let trial = 0; trial < 2 ** bits; trial++) {
    let unused = trial;
    for (const node of order) {
      if (node.op === 'signal' || node.op === 'read' || isFree(node)) {
        values.set(node, BigInt(unused % 2 ** node.width));
        unused >>= node.width;
      } else values.set(node, evaluate(node.op, node.width, node.low, node.args.map(valueOf), node.args));
    }
    if (valueOf(condition) === 0n) return false;
  }
  return true;
}
