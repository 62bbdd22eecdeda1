// Notes each comparison that can go only one way. It is folded to a constant, so the netlist keeps no trace of it.
import { notesOf } from '../lint/notes.js';
import type { Node } from '../netlist/netlist.js';
import { ones } from '../netlist/semantics.js';
import { callSite } from '../source/call-site.js';
import { currentBuilder } from './context.js';
import { quotedName, type ScalarParts } from './operands.js';
import { TYPE } from './typing.js';

export type Comparison = 'lt' | 'le' | 'gt' | 'ge' | 'eq' | 'ne';
type Range = readonly [least: bigint, most: bigint];

function rangeOf(node: Node, signed: boolean): Range {
  if (node.op === 'const') {
    const value = signed ? BigInt.asIntN(node.width, node.value) : node.value;
    return [value, value];
  }
  if (node.op === 'sext' && signed) return rangeOf(node.args[0], true);
  const top = node.op === 'cat' ? node.args[0] : undefined;
  if (top?.op === 'const' && top.value === 0n) return [0n, ones(node.width - top.width)];
  return signed ? [-ones(node.width - 1) - 1n, ones(node.width - 1)] : [0n, ones(node.width)];
}

function isLess([least, most]: Range, [otherLeast, otherMost]: Range): boolean | undefined {
  if (most < otherLeast) return true;
  return least >= otherMost ? false : undefined;
}

function resultOf(method: Comparison, a: Range, b: Range): boolean | undefined {
  if (method === 'lt') return isLess(a, b);
  if (method === 'gt') return isLess(b, a);
  if (method === 'eq' || method === 'ne') return isLess(a, b) || isLess(b, a) ? method === 'ne' : undefined;
  const opposite = method === 'ge' ? isLess(a, b) : isLess(b, a);
  return opposite === undefined ? undefined : !opposite;
}

export function noteComparison(method: Comparison, value: ScalarParts, other: Node): void {
  const { node } = value;
  const isEquality = method === 'eq' || method === 'ne';
  // Finding the caller takes time, and `eq` is everywhere.
  if (isEquality && node.op !== 'cat' && node.op !== 'sext') return;
  if ((other.op === 'const') === (node.op === 'const')) return;
  const module = currentBuilder()?.module;
  const comparisons = module && notesOf(module)?.comparisons;
  if (!comparisons) return;

  const signed = value[TYPE].kind === 'sint';
  const result = resultOf(method, rangeOf(node, signed), rangeOf(other, signed));
  const site = callSite();
  if (result === undefined) comparisons.set(site, null);
  else if (!comparisons.has(site)) {
    const isReversed = node.op === 'const';
    const [bound] = rangeOf(isReversed ? node : other, signed);
    const range = rangeOf(isReversed ? other : node, signed);
    const subject = (isReversed ? undefined : quotedName(value)) ?? 'the value';
    comparisons.set(site, { method, bound, isReversed, subject, range, result });
  }
}
