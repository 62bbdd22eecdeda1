// Parts of a module in which the order of statements matters. They give what those of verilog-items.ts do.
import { condition, expression } from './expressions.js';
import { block, times } from './scope.js';
import { indexWithin, selectFrom } from './selects.js';
import { clocked, clockedFreely, combinational, statements } from './statements.js';
import { withReader } from './verilog-items.js';

/** A small array, a loop over it, and a reader of its words. */
function smallArray(scope) {
  const array = scope.variable('m');
  const count = scope.between(2, 6);
  const i = scope.name('i');
  const loop = (statement) => `for (${i} = 0; ${i} < ${count}; ${i} = ${i} + 1) ${statement}`;
  const word = (at) => selectFrom(at, { ...array, text: `${array.text}[${indexWithin(at, 0, count)}]` });
  const lines = [`${scope.declare(array)} [0:${count - 1}];`, `integer ${i};`];
  return { lines, loop, word, i, name: array.text };
}

/** State that blocking assignments keep from cycle to cycle. Others see only a copy, so nothing races. */
function blockingState(scope) {
  const state = scope.variable('r');
  const copy = scope.variable('r');
  const { lines, loop, word, i, name } = smallArray(scope);
  const inner = scope.inner({ variables: [...scope.variables, state, state], readers: [word] });
  lines.push(
    `${scope.declare(state)} = 1;`,
    `${scope.declare(copy)} = 0;`,
    `initial ${loop(`${name}[${i}] = ${i};`)}`,
    ...clockedFreely(scope, (locals) => [
      ...statements(inner, { targets: [state], assign: '=', locals }, 1),
      `if (${condition(inner)}) ${word(inner).text} = ${expression(inner, 1).text};`,
      `${copy.text} <= ${state.text} + ${word(inner).text};`,
      `${word(inner).text} = ${expression(inner, 1).text};`,
    ]),
  );
  return { lines, results: [copy] };
}

/** A register file that reset clears, and that may shift. */
function registerFile(scope) {
  const { lines, loop, word, i, name } = smallArray(scope);
  const inner = scope.inner({ readers: [word] });
  const shift = loop(`if (${i} > 0) ${name}[${i}] <= ${name}[${i} - 1];`);
  if (scope.initialised) lines.push(`initial ${loop(`${name}[${i}] = ${i} - 2;`)}`);
  lines.push(
    ...clocked(scope, [loop(`${name}[${i}] <= ${i} - 2;`)], () => [
      ...(scope.chance(0.5) ? block(`if (${condition(scope)}) begin`, [shift]) : []),
      ...times(
        scope.between(1, 2),
        () => `if (${condition(inner)}) ${word(scope).text} <= ${expression(inner).text};`,
      ),
    ]),
  );
  return withReader(scope, { lines }, word);
}

/** An array as scratch space in combinational logic. */
function scratchArray(scope) {
  const { lines, loop, word, i, name } = smallArray(scope);
  const result = scope.variable('c');
  const inner = scope.inner({ readers: [word] });
  lines.push(
    `${scope.declare(result)};`,
    ...combinational(scope, () => [
      loop(`${name}[${i}] = ${scope.variables[0].text} >> ${i};`),
      `if (${condition(inner)}) ${word(inner).text} = ${expression(inner).text};`,
      `${result.text} = ${word(inner).text};`,
      loop(`${result.text} = ${result.text} + ${name}[${i}];`),
    ]),
  );
  return { lines, results: [result] };
}

export const PROCEDURAL_ITEMS = [
  [2, blockingState],
  [2, registerFile],
  [1, scratchArray],
];
