// JavaScript's tests and comparisons on signals. A signal is an object, so it is always true and equals only itself.
import { finding, type LintFinding } from '../findings.js';
import { contains, isFunction, methodCall, unwrap, type Node, type ParsedFile } from './parsed-file.js';
import { isSignal, type Types } from './types.js';

const PREDICATES: Readonly<Record<string, string | undefined>> = {
  some: 'Use any(...list).',
  every: 'Use all(...list).',
  filter: 'To count signals that are high, use popCount().',
  find: 'To choose by signals, use priorityMux().',
  findIndex: 'To find the first signal that is high, use priorityEncode().',
};

/** A place at which JavaScript asks whether `operand` is true. */
interface TruthTest {
  readonly operand: Node;
  /** The whole statement or expression that the answer steers. */
  readonly steered: Node;
  readonly construct: string;
  readonly mend: string;
}

function truthTestAt(file: ParsedFile, node: Node): TruthTest | undefined {
  const test = (operand: Node, construct: string, mend: (name: string) => string): TruthTest => ({
    operand,
    steered: node,
    construct,
    mend: mend(file.quote(operand)),
  });
  switch (node.type) {
    case 'IfStatement':
      return test(node.test, 'if', (name) => `Write when(${name}, () => ...).`);
    case 'WhileStatement':
    case 'DoWhileStatement':
    case 'ForStatement':
      return node.test
        ? test(node.test, 'a loop', () => 'A loop runs as the design is built. Use when() and a register.')
        : undefined;
    case 'ConditionalExpression':
      return test(
        node.test,
        '? :',
        (name) => `Write mux(${name}, ${file.quote(node.consequent)}, ${file.quote(node.alternate)}).`,
      );
    case 'UnaryExpression':
      return node.operator === '!' ? test(node.argument, '!', (name) => `Write ${name}.not().`) : undefined;
    case 'LogicalExpression':
    case 'AssignmentExpression': {
      const method = { '&&': 'and', '||': 'or' }[node.operator.slice(0, 2)];
      if (method === undefined) return undefined;
      if (node.operator === '&&' && file.parentOf(node)?.type === 'ExpressionStatement')
        return test(node.left, '&&', (name) => `Write when(${name}, () => ${file.quote(node.right)}).`);
      return test(node.left, node.operator, (name) => `Write ${name}.${method}(${file.quote(node.right)}).`);
    }
    case 'CallExpression': {
      const [first] = node.arguments as (Node | undefined)[];
      const callee = file.textOf(node.callee);
      if (first && /^(Boolean|assert(\.ok)?)$/.test(callee))
        return test(first, `${callee}()`, (name) =>
          callee === 'Boolean' ? `Use ${name} itself.` : `Write assertion('a name', ${name}).`,
        );
      const method = methodCall(node)?.name ?? '';
      const mend = Object.hasOwn(PREDICATES, method) ? PREDICATES[method] : undefined;
      if (mend === undefined || !isFunction(first) || first.body.type === 'BlockStatement') return undefined;
      return test(first.body, `${method}()`, () => mend);
    }
    default:
      return undefined;
  }
}

/** In `if (a && b)`, `b` is tested too. */
function lastOperandOf(node: Node): Node {
  const inner = unwrap(node);
  return inner.type === 'LogicalExpression' && inner.operator !== '??' ? lastOperandOf(inner.right) : inner;
}

export function findJavaScriptOperators(file: ParsedFile, types: Types): LintFinding[] {
  // The innermost is the one to mend first, and one on a line is enough.
  const found = file.nodes.flatMap(
    (node) => aboutTruth(file, node, types) ?? aboutEquality(file, node, types) ?? [],
  );
  return [...new Map(found.map((each) => [each.line, each])).values()];
}

function aboutTruth(file: ParsedFile, node: Node, types: Types): LintFinding | undefined {
  const test = truthTestAt(file, node);
  if (!test) return undefined;
  const operand = lastOperandOf(test.operand);
  const kind = types.hardwareOf(file, operand);
  if (!kind || mayBeMissing(file, operand, test.steered, types)) return undefined;
  const name = file.quote(operand);
  const what = kind === 'handle' ? 'a handle' : 'a signal';
  return finding(
    'javascript-operator',
    file.placeOf(operand),
    `${name} is ${what}, which JavaScript's ${test.construct} takes as always true.`,
    kind === 'handle' ? `Read it with ${name}.value.` : test.mend,
  );
}

/** TypeScript takes an entry of a list or a table to be there, so a test for one that is not looks like a mistake. */
function mayBeMissing(file: ParsedFile, operand: Node, steered: Node, types: Types): boolean {
  const binding = file.bindingOf(operand);
  const declaration = file.parentOf(binding);
  const isUnset = declaration?.type === 'VariableDeclarator' && !declaration.init;
  if (isUnset && file.parentOf(file.parentOf(declaration))?.type !== 'ForOfStatement') return true;

  const entry = file.initializerOf(operand) ?? operand;
  if (entry.type !== 'MemberExpression' || !entry.computed) return false;
  const isOfVector = isSignal(types.hardwareOf(file, entry.object));
  if (isOfVector && entry.property.type !== 'BinaryExpression') return false;

  const guard = [steered, ...file.ancestorsOf(steered)].find(({ type }) => !/^(Unary|Logical)/.test(type));
  // Whatever is passed on, as to `when`, is meant as a condition of the hardware.
  if (guard?.type === 'CallExpression' && guard !== steered)
    return steered.type === 'LogicalExpression' && guardsItself(file, operand, steered);
  if (entry.property.type === 'BinaryExpression') return true;
  if (
    guard?.type === 'IfStatement' &&
    /\b(throw|return|continue|break)\b/.test(file.textOf(guard.consequent))
  )
    return true;
  return guardsItself(file, operand, guard?.type === 'IfStatement' ? guard : steered);
}

/** As in `taps[i] && taps[i].not()`. */
const guardsItself = (file: ParsedFile, operand: Node, steered: Node): boolean =>
  file.nodes.some(
    (node) =>
      node !== operand &&
      node.type === operand.type &&
      contains(steered, node) &&
      file.textOf(node) === file.textOf(operand),
  );

function aboutEquality(file: ParsedFile, node: Node, types: Types): LintFinding | undefined {
  const about = (subject: Node, construct: string, mend: string): LintFinding | undefined => {
    const kind = types.hardwareOf(file, subject);
    if (!kind || kind === 'condition') return undefined;
    const name = file.quote(subject);
    const message = `JavaScript's ${construct} compares the object ${name}, and not the value that it carries.`;
    return finding(
      'javascript-operator',
      file.placeOf(subject),
      message,
      kind === 'handle' ? `Read it with ${name}.value.` : mend,
    );
  };
  if (node.type === 'SwitchStatement')
    return about(node.discriminant, 'switch', `Write match(${file.quote(node.discriminant)}, { ... }).`);
  const method = methodCall(node);
  if (method?.name === 'includes' && node.type === 'CallExpression' && node.arguments.length === 1) {
    const list = file.initializerOf(method.receiver) ?? unwrap(method.receiver);
    const isOfConstants =
      list.type === 'ArrayExpression' && list.elements.some((each) => each?.type.endsWith('Literal'));
    return isOfConstants
      ? about(node.arguments[0], 'includes()', 'Use .is(...) on an enumeration, or any() of .eq().')
      : undefined;
  }
  if (node.type !== 'BinaryExpression' || !/^[=!]==?$/.test(node.operator)) return undefined;

  const sides = [node.left, node.right];
  if (sides.some((side) => /^(undefined|null)$/.test(file.textOf(side)))) return undefined;
  // `others = all.filter((each) => each !== this)` does mean the object.
  const isIdentity =
    sides.some((side) => isLoopItem(file, side)) && sides.every((side) => types.hardwareOf(file, side));
  if (isIdentity && !isPassedAsCondition(file, node)) return undefined;
  const mendFor = (subject: Node, other: Node): string =>
    `Write ${file.quote(subject)}.${node.operator.startsWith('!') ? 'ne' : 'eq'}(${file.quote(other)}).`;
  return (
    about(node.left, node.operator, mendFor(node.left, node.right)) ??
    about(node.right, node.operator, mendFor(node.right, node.left))
  );
}

function isLoopItem(file: ParsedFile, node: Node): boolean {
  const binding = file.bindingOf(node);
  const declaration = binding && file.declarationOf(binding);
  if (isFunction(declaration)) return methodCall(file.callTaking(declaration)) !== undefined;
  return file.parentOf(file.parentOf(declaration))?.type === 'ForOfStatement';
}

function isPassedAsCondition(file: ParsedFile, node: Node): boolean {
  const call = file.callTaking(node);
  return /^(when|elseWhen|mux|set)$/.test(file.importedBy(call)?.name ?? methodCall(call)?.name ?? '');
}
