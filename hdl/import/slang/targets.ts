// Which variables some code assigns.
import { addressOf, visitAll, type Expression } from './tree.js';

/** The variables that the left side of an assignment names, each with the index that stands next to it. */
export function targetsOf(left: Expression, index?: Expression): { address: number; index?: Expression }[] {
  // prettier-ignore
  switch (left.kind) {
    case 'NamedValue': case 'HierarchicalValue': return [{ address: addressOf(left.symbol), index }];
    case 'ElementSelect': return targetsOf(left.value, left.selector);
    case 'RangeSelect': case 'MemberAccess': return targetsOf(left.value);
    case 'Conversion': return targetsOf(left.operand);
    case 'Invalid': return left.child ? targetsOf(left.child) : [];
    case 'Assignment': return targetsOf(left.left);
    case 'Concatenation': return (left.operands ?? []).flatMap((part) => targetsOf(part));
    case 'SimpleAssignmentPattern': return (left.elements ?? []).flatMap((part) => targetsOf(part));
    case 'Streaming': return (left.streams ?? []).flatMap(({ operand }) => targetsOf(operand));
    default: return [];
  }
}

/** Their addresses. It does not look into the functions that the code calls. */
export function assignedIn(code: object): number[] {
  const addresses: number[] = [];
  visitAll(code, (node) => {
    const counts = node.kind === 'UnaryOp' && node.op.endsWith('crement');
    const target = node.kind === 'Assignment' ? node.left : counts ? node.operand : undefined;
    if (target) addresses.push(...targetsOf(target).map(({ address }) => address));
  });
  return addresses;
}
