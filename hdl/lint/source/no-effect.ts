// Values that are computed and thrown away, such as `r.add(1)` without `set`.
import { finding, type LintFinding } from '../findings.js';
import { discardedIn } from './bodies.js';
import { memberName, methodCall, type Node, type ParsedFile } from './parsed-file.js';
import { isSignal, PURE_METHODS, type Types } from './types.js';

const PURE_FUNCTIONS = new Set(
  `mux select equal cat pack repeat reverse all any popCount oneHot oneHotMux priorityEncode priorityMux lit zero toBits
   fromBits withFields expr fires toGray fromGray`.split(/\s+/),
);

export function findNoEffect(file: ParsedFile, types: Types): LintFinding[] {
  return [...discardedIn(file)].flatMap((node) => {
    const mend = mendFor(file, node, types);
    if (mend === undefined) return [];
    return finding(
      'no-effect',
      file.placeOf(node),
      `${file.quote(node)} has no effect: its result is thrown away.`,
      mend,
    );
  });
}

function mendFor(file: ParsedFile, node: Node, types: Types): string | undefined {
  const holdsSignal = (part: Node): boolean => isSignal(types.hardwareOf(file, part));
  const general = 'Assign it to a signal with .set() or assign().';
  const imported = file.importedBy(node)?.name;
  if (imported === 'sva') return "Give the property to assertion('a name', ...), assumption() or cover().";
  if (imported !== undefined) return PURE_FUNCTIONS.has(imported) && holdsSignal(node) ? general : undefined;

  if (node.type === 'MemberExpression' && memberName(node) === 'set' && holdsSignal(node.object))
    return 'Call it with the value, as in .set(1).';
  if (node.type === 'MemberExpression' || node.type === 'Identifier')
    return holdsSignal(node) ? `To drive it, write ${file.quote(node)}.set(value).` : undefined;
  if (node.type === 'ArrowFunctionExpression')
    return 'This makes a function and never calls it. Take out the extra () =>.';

  const method = methodCall(node);
  if (!method || node.type !== 'CallExpression') return undefined;
  if (method.name === 'read')
    return /\bmemory\(|\brom\(/.test(file.text) && holdsSignal(node) ? general : undefined;
  if (!PURE_METHODS.has(method.name) || !holdsSignal(method.receiver)) return undefined;
  if (types.hardwareOf(file, method.receiver) !== 'settable') return general;
  const target = file.quote(method.receiver);
  const operand = node.arguments.map((argument) => file.quote(argument)).join(', ');
  return method.name === 'eq'
    ? `eq() compares. To assign, write ${target}.set(${operand}).`
    : `To change ${target}, write ${target}.set(${file.quote(node)}).`;
}
