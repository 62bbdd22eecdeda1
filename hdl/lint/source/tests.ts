// Tests that pass without having checked what they say.
import { finding, type LintFinding } from '../findings.js';
import { discardedIn, isTestBody } from './bodies.js';
import { contains, isFunction, methodCall } from './parsed-file.js';
import type { CallExpression, FunctionNode, Node, ParsedFile } from './parsed-file.js';
import type { Types } from './types.js';

const VERDICTS = new Set(['fuzz', 'replay', 'prove', 'mutate', 'lint']);
const FROM_TICKWIRE = /^tickwire($|\/)|\/(hdl|sim)\/index\.[jt]s$/;
const ADVANCES = new Set(['tick', 'run', 'wait', 'until']);

export function findTestMistakes(file: ParsedFile, types: Types): LintFinding[] {
  const discarded = discardedIn(file);
  return file
    .all('CallExpression')
    .flatMap(
      (call) =>
        aboutUnreadResult(file, call, discarded) ??
        aboutNothingRan(file, call) ??
        aboutNotAwaited(file, call, discarded, types) ??
        aboutAwaitOutsideRun(file, call, types) ??
        [],
    );
}

/** Whether a value is thrown away, or kept in a variable that is never used. */
function isUnused(file: ParsedFile, node: Node, discarded: ReadonlySet<Node>): boolean {
  const parent = file.parentOf(node);
  if (parent?.type !== 'VariableDeclarator' || parent.id.type !== 'Identifier') return discarded.has(node);
  const isExported = file.parentOf(file.parentOf(parent))?.type === 'ExportNamedDeclaration';
  return !isExported && file.usesOf(parent.id).length === 0;
}

function aboutUnreadResult(
  file: ParsedFile,
  call: CallExpression,
  discarded: ReadonlySet<Node>,
): LintFinding | undefined {
  const { name = '', from = '' } = file.importedBy(call) ?? {};
  if (!VERDICTS.has(name) || !FROM_TICKWIRE.test(from)) return undefined;
  const parent = file.parentOf(call);
  const result = parent?.type === 'AwaitExpression' ? parent : call;
  const body = file.functionAround(call);
  const isReturned = body?.body === result || file.parentOf(result)?.type === 'ReturnStatement';
  if (!isUnused(file, result, discarded) && !(body && isReturned && isTestBody(file, body))) return undefined;

  const expectsError = /\b(throws|rejects|expect)$/.test(
    file.textOf(file.callTaking(body)?.callee ?? call.callee),
  );
  const writesWaveform = name === 'replay' && /\b(vcd|onTrace)\b/.test(file.textOf(call));
  if (expectsError || writesWaveform) return undefined;
  return finding(
    'unread-result',
    file.placeOf(call),
    `the result of ${name}() is never looked at. It returns a failure and does not throw it, so this cannot fail.`,
    name === 'mutate' ? 'Check the report that it returns.' : 'Check it, as in assert.ok(report.passed).',
  );
}

function aboutNothingRan(file: ParsedFile, call: CallExpression): LintFinding | undefined {
  const method = methodCall(call);
  const made = method?.name === 'assertEmpty' ? file.initializerOf(method.receiver) : undefined;
  const sim =
    made?.type === 'NewExpression' && made.arguments.length > 0
      ? file.bindingOf(made.arguments[0])
      : undefined;
  if (!made || !sim || file.importedBy(file.initializerOf(sim))?.name !== 'simulate') return undefined;
  const body = file.functionAround(call);
  if (body !== file.functionAround(made)) return undefined;

  const isBefore = (node: Node): boolean => (node.start ?? 0) < (call.start ?? 0);
  const isStimulus = (each: CallExpression): boolean => {
    const push = methodCall(each);
    const agent = push?.name === 'push' ? file.initializerOf(push.receiver) : undefined;
    return agent?.type === 'NewExpression' && agent.arguments.some((given) => file.bindingOf(given) === sim);
  };
  const stimuli = file
    .all('CallExpression')
    .filter((each) => isBefore(each) && file.functionAround(each) === body && isStimulus(each));
  const since = Math.max(made.start ?? 0, ...stimuli.map(({ start }) => start ?? 0));
  const mayAdvance = (use: Node): boolean => {
    const isPassedOn = file.callTaking(use) !== undefined || file.parentOf(use)?.type === 'ObjectProperty';
    if (!isPassedOn && !ADVANCES.has(methodCall(file.parentOf(file.parentOf(use)))?.name ?? '')) return false;
    return file.functionAround(use) !== body || ((use.start ?? 0) > since && isBefore(use));
  };
  // A test of the scoreboard itself, or of a model, feeds it by hand.
  const isFedByHand = file
    .all('CallExpression')
    .some((each) => methodCall(each)?.name === 'observe' && file.functionAround(each) === body);
  if (isFedByHand || file.usesOf(sim).some(mayAdvance)) return undefined;
  return finding(
    'nothing-ran',
    file.placeOf(call),
    `${file.quote(call)} checks nothing, since the simulation has not advanced${stimuli.length > 0 ? ' after the last push()' : ''}.`,
    `Call ${sim.name}.tick() first, for enough cycles that everything comes out.`,
  );
}

const isRunBody = (file: ParsedFile, node: Node): boolean =>
  methodCall(file.callTaking(node))?.name === 'run';

function aboutNotAwaited(
  file: ParsedFile,
  call: CallExpression,
  discarded: ReadonlySet<Node>,
  types: Types,
): LintFinding | undefined {
  if (!isUnused(file, call, discarded) || /^(then|catch|finally)$/.test(methodCall(call)?.name ?? ''))
    return undefined;
  const isInRun = file.ancestorsOf(call).some((node) => isRunBody(file, node));
  const [first] = call.arguments as (Node | undefined)[];
  if (isInRun && methodCall(call)?.name === 'forEach' && isFunction(first) && first.async) {
    const message =
      'forEach() does not wait for an async function, so the test goes on, and may end, without it.';
    return finding(
      'not-awaited',
      file.placeOf(call),
      message,
      'Use a for loop, or await Promise.all(list.map(...)).',
    );
  }
  if (!isInRun && !methodCall(call)) return undefined;
  const promise = types.promiseOf(file, call);
  if (!promise || (promise === 'other' && !isInRun)) return undefined;
  // Node itself waits for a run that a script ends with, and reports its failure.
  if (
    methodCall(call)?.name === 'run' &&
    file.nodes[0].type === 'Program' &&
    file.nodes[0].body.at(-1) === file.parentOf(call)
  )
    return undefined;
  return finding(
    'not-awaited',
    file.placeOf(call),
    `${file.quote(call)} is not awaited, so the test may pass before it has ended or failed.`,
    'Put await before it, or void to leave it running on purpose.',
  );
}

function aboutAwaitOutsideRun(file: ParsedFile, call: CallExpression, types: Types): LintFinding | undefined {
  const method = methodCall(call);
  if (!method || method.name === 'run' || !isAwaited(file, call)) return undefined;
  const body = file.functionAround(call);
  if (!runsOutsideRun(file, body) || types.promiseOf(file, call) !== 'simulated') return undefined;
  // A run that was started and not yet awaited advances the simulation meanwhile.
  const isRunning = file
    .all('CallExpression')
    .some(
      (each) =>
        methodCall(each)?.name === 'run' &&
        file.functionAround(each) === body &&
        file.parentOf(each)?.type !== 'AwaitExpression',
    );
  // `receive()` gives at once an item that has already arrived.
  const mayHaveArrived =
    method.name === 'receive' && /\.(tick|run)\(/.test(file.text.slice(body?.start ?? 0, call.start ?? 0));
  if (isRunning || mayHaveArrived) return undefined;
  return finding(
    'await-outside-run',
    file.placeOf(call),
    `${file.quote(call)} is awaited outside sim.run(), where nothing advances the simulation, so it never ends.`,
    'Put it inside await sim.run(async () => { ... }).',
  );
}

/** Alone, or in `Promise.all([...])`. */
function isAwaited(file: ParsedFile, node: Node): boolean {
  const parent = file.parentOf(node);
  const all = parent?.type === 'ArrayExpression' ? file.callTaking(parent) : undefined;
  return all && file.textOf(all.callee) === 'Promise.all'
    ? isAwaited(file, all)
    : parent?.type === 'AwaitExpression';
}

/** Whether the function is certain to be reached without passing through `sim.run`. */
function runsOutsideRun(file: ParsedFile, body: FunctionNode | undefined, depth = 0): boolean {
  if (!body) return true;
  if (isTestBody(file, body)) return true;
  const parent = file.parentOf(body);
  if (parent?.type === 'CallExpression' && parent.callee === body)
    return runsOutsideRun(file, file.functionAround(parent), depth + 1);
  const name =
    body.type === 'FunctionDeclaration'
      ? body.id
      : parent?.type === 'VariableDeclarator'
        ? parent.id
        : undefined;
  if (name?.type !== 'Identifier' || depth > 4) return false;
  return file.usesOf(name).some((use) => {
    const call = file.parentOf(use);
    const isCalled = call?.type === 'CallExpression' && call.callee === use && !contains(body, call);
    const isWaitedFor =
      isCalled &&
      (isAwaited(file, call) ||
        (!file.functionAround(call) && file.parentOf(call)?.type !== 'VariableDeclarator'));
    return isWaitedFor && runsOutsideRun(file, file.functionAround(call), depth + 1);
  });
}
