// JavaScript's own assignments, where hardware's were meant.
import { finding, type LintFinding } from '../findings.js';
import { conditionalBodies, declares } from './bodies.js';
import {
  contains,
  isFunction,
  methodCall,
  rootOf,
  unwrap,
  type Node,
  type ParsedFile,
} from './parsed-file.js';
import { isSignal, type Types } from './types.js';

interface Change {
  readonly node: Node;
  readonly target: Node;
  /** For a plain `=`. */
  readonly value?: Node;
}

function changesIn(file: ParsedFile): Change[] {
  const steps = file.all('UpdateExpression').map((node) => ({ node, target: node.argument }));
  const assignments = file.all('AssignmentExpression').flatMap((node): Change[] => {
    const { left, right, operator } = node;
    // `cache ??= make()` builds a thing once, wherever it is first needed.
    if (operator === '??=') return [];
    if (left.type !== 'ArrayPattern')
      return [{ node, target: unwrap(left), value: operator === '=' ? unwrap(right) : undefined }];
    return left.elements.flatMap((target) => (target ? { node, target } : []));
  });
  return [...steps, ...assignments];
}

export function findPlainAssignments(file: ParsedFile, types: Types): LintFinding[] {
  const bodies = conditionalBodies(file);
  const called = functionsCalledBy(file, bodies);
  return changesIn(file).flatMap((change) => {
    const { node, target, value } = change;
    const name = file.quote(target);
    if (value && replacesSignal(file, target, value, types)) {
      const message = `${file.quote(node)} builds no hardware: it only makes ${name} stand for something else.`;
      return finding(
        'plain-assignment',
        file.placeOf(node),
        message,
        `Write ${name}.set(${file.quote(value)}).`,
      );
    }
    if (!escapesCondition(file, change, bodies, called, types)) return [];
    return finding(
      'variable-under-when',
      file.placeOf(node),
      `${file.quote(node)} changes a JavaScript variable, which happens once as the design is built, whatever the condition.`,
      `Make ${name} a wire() or a reg() and use .set(), or choose its value with mux().`,
    );
  });
}

/** Whether `=` drops a register or wire that was declared to be kept there. */
function replacesSignal(file: ParsedFile, target: Node, value: Node, types: Types): boolean {
  const root = rootOf(target);
  const start = root.type === 'ThisExpression' ? fieldInitializer(file, target) : file.initializerOf(root);
  if (!start || declares(file, value)) return false;
  if (target.type === 'Identifier') {
    // `let sum = wire(type, first)` may go on as a value made from it. So may a register, if its type says so.
    const isRegister = /^(reg|fsm)$/.test(file.importedBy(start)?.name ?? '');
    return (
      isRegister &&
      types.hardwareOf(file, target) === 'settable' &&
      types.hardwareOf(file, value) !== 'settable'
    );
  }
  const isFilled =
    file.nodes.some((node) => contains(start, node) && declares(file, node)) || isPushedTo(file, root);
  if (!isFilled || types.hardwareOf(file, target) !== 'settable') return false;
  return value.type !== 'CallExpression' || types.hardwareOf(file, value) !== 'settable';
}

function fieldInitializer(file: ParsedFile, target: Node): Node | undefined {
  const [, name] = /^this\.(\w+)/.exec(file.textOf(target)) ?? [];
  return file.all('ClassProperty').find(({ key }) => file.textOf(key) === name)?.value ?? undefined;
}

/** Whether a list is filled with `list.push(reg(...))`. */
function isPushedTo(file: ParsedFile, list: Node): boolean {
  const binding = file.bindingOf(list);
  return (binding ? file.usesOf(binding) : []).some((use) => {
    const call = file.parentOf(file.parentOf(use));
    if (call?.type !== 'CallExpression' || methodCall(call)?.name !== 'push') return false;
    return call.arguments.some((item) => declares(file, item));
  });
}

/** The file's own functions that the bodies call, each with one of those bodies. */
function functionsCalledBy(file: ParsedFile, bodies: ReadonlySet<Node>): Map<Node, Node> {
  const called = new Map<Node, Node>();
  for (const call of bodies.size > 0 ? file.all('CallExpression') : []) {
    const callee = file.initializerOf(call.callee);
    const body = isFunction(callee) ? file.ancestorsOf(call).find((node) => bodies.has(node)) : undefined;
    if (callee && body && !contains(body, callee)) called.set(callee, body);
  }
  return called;
}

function escapesCondition(
  file: ParsedFile,
  { node, target, value }: Change,
  bodies: ReadonlySet<Node>,
  called: ReadonlyMap<Node, Node>,
  types: Types,
): boolean {
  const body = file.ancestorsOf(node).find((each) => bodies.has(each) || called.has(each));
  if (!body || (value && declares(file, value))) return false;
  const variable = file.bindingOf(rootOf(target));
  if (variable && contains(body, variable)) return false;
  // A helper may count what it builds, and a table may collect it.
  if (!bodies.has(body)) return isSignal(types.hardwareOf(file, target));
  const isNewEntry = target.type === 'MemberExpression' && target.computed && value !== undefined;
  return (
    !isNewEntry || file.textOf(value).includes(file.textOf(target)) || isFilledList(file, rootOf(target))
  );
}

function isFilledList(file: ParsedFile, list: Node): boolean {
  const start = file.initializerOf(list);
  if (start?.type === 'ArrayExpression') return start.elements.length > 0;
  return /^(map|from|bits|fill)$/.test(methodCall(start)?.name ?? '');
}
