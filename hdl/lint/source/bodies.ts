// Which functions run under a condition of the hardware, and which results are thrown away.
import { isFunction, methodCall, unwrap, type Node, type ParsedFile } from './parsed-file.js';

const DECLARERS = new Set('reg wire fsm delayed named instance memory rom link synchronize'.split(' '));
/** They give what their function gives. */
const PASS_THROUGH = new Set(['withDomain', 'withReset', 'withPrefix', 'checkerLogic']);
const TEST_CALLS = /^(\w+\.)?(it|test|specify|before|after|beforeEach|afterEach)(\.(only|skip))?$/;

/** Whether a call makes a new register, wire or the like. */
export const declares = (file: ParsedFile, node: Node): boolean =>
  DECLARERS.has(file.importedBy(node)?.name ?? '') || methodCall(node)?.name === 'readSync';

/** The bodies of `when`, `elseWhen`, `otherwise` and `match`. */
export function conditionalBodies(file: ParsedFile): Set<Node> {
  const given = file.all('CallExpression').flatMap((call): (Node | undefined)[] => {
    const name = file.importedBy(call)?.name;
    const [first, second, third] = call.arguments as (Node | undefined)[];
    if (name === 'when' || methodCall(call)?.name === 'elseWhen') return [second];
    if (methodCall(call)?.name === 'otherwise' && startsWithWhen(file, call)) return [first];
    if (name !== 'match' || !second) return [];
    const cases = file.initializerOf(second) ?? second;
    const arms = cases.type === 'ObjectExpression' ? cases.properties : [];
    return [...arms.map((arm) => (arm.type === 'ObjectProperty' ? arm.value : arm)), third];
  });
  return new Set(given.map((node) => node && (file.initializerOf(node) ?? node)).filter(isFunction));
}

function startsWithWhen(file: ParsedFile, chain: Node): boolean {
  const start = file.initializerOf(chain) ?? chain;
  const method = methodCall(start);
  if (file.importedBy(start)?.name === 'when' || method?.name === 'elseWhen') return true;
  return method?.name === 'otherwise' && startsWithWhen(file, method.receiver);
}

/** Whether a function is the body of a test, or of a hook around one. */
export function isTestBody(file: ParsedFile, body: Node): boolean {
  const call = file.callTaking(body);
  return call !== undefined && TEST_CALLS.test(file.textOf(call.callee));
}

/** The expressions whose value nothing receives. A test runner receives only a promise. */
export function discardedIn(file: ParsedFile): Set<Node> {
  const conditional = conditionalBodies(file);
  const ignoresResult = (body: Node | undefined): boolean => {
    const call = file.callTaking(body);
    const isLoop = methodCall(call)?.name === 'forEach';
    return (
      body !== undefined &&
      (conditional.has(body) || isLoop || file.importedBy(call)?.name === 'defineModule')
    );
  };
  const discarded = new Set<Node>([
    ...file.all('ExpressionStatement').map(({ expression }) => expression),
    ...file.all('ArrowFunctionExpression').flatMap((arrow) => (ignoresResult(arrow) ? arrow.body : [])),
    ...file
      .all('ReturnStatement')
      .flatMap((statement) =>
        ignoresResult(file.functionAround(statement)) ? (statement.argument ?? []) : [],
      ),
  ]);
  for (const node of discarded) for (const part of resultsOf(file, node)) discarded.add(part);
  return discarded;
}

/** The parts of an expression that may become its value. */
function resultsOf(file: ParsedFile, node: Node): Node[] {
  if (node.type === 'SequenceExpression') return node.expressions;
  if (node.type === 'ConditionalExpression') return [node.consequent, node.alternate];
  if (node.type === 'LogicalExpression') return [node.right];
  if (node.type !== 'CallExpression') return [unwrap(node)];
  const body = PASS_THROUGH.has(file.importedBy(node)?.name ?? '') ? node.arguments.at(-1) : undefined;
  return body?.type === 'ArrowFunctionExpression' ? [body.body] : [];
}
