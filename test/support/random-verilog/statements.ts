// Procedural statements. A body is `{ targets, assign, locals }`: what it may write, with which operator, and the
// declarations that its statements turn out to need. It may also have `jumps`, each of which writes an early exit.
import { condition, expression, setMember, sizedExpression, wildcard } from './expressions.js';
import { block, indent, INTEGER, times } from './scope.js';
import { selectFrom, someBits } from './selects.js';

function assignment(scope, { targets, assign }) {
  const target = scope.pick(...targets);
  const others = targets.filter((each) => each !== target);
  const part = selectFrom(scope, target).text;
  const value = expression(scope, scope.between(1, 2)).text;
  const mayUpdate = scope.isFull && assign === '=';
  const line = scope.choose(
    [10, () => `${part} ${assign} ${value};`],
    [2 * (others.length > 0), () => `{${target.text}, ${scope.pick(...others).text}} ${assign} ${value};`],
    [3 * mayUpdate, () => `${part} ${scope.pick('+=', '-=', '^=', '|=', '&=', '*=')} ${value};`],
    [mayUpdate, () => `${target.text} ${scope.pick('<<=', '>>=', '>>>=')} ${someBits(scope, 2)};`],
    [mayUpdate, () => `${target.text}${scope.pick('++', '--')};`],
  );
  return [line];
}

/** One statement, or several between `begin` and `end`, after `head`. */
function after(head, lines) {
  return lines.length === 1 && !lines[0].startsWith('if')
    ? [`${head} ${lines[0]}`]
    : block(`${head} begin`, lines);
}

function branch(scope, body, depth) {
  const arm = (head) => after(head, statements(scope, body, depth));
  const test = scope.chance(0.85) ? condition(scope) : expression(scope, 1).text;
  return [
    ...arm(`if (${test})`),
    ...(scope.chance(0.25) ? arm(`else if (${condition(scope)})`) : []),
    ...(scope.chance(0.5) ? arm('else') : []),
  ];
}

/** The head of a `case`, and a function that writes one of its labels. */
function caseStyle(scope) {
  const width = scope.between(2, 4);
  const subject = someBits(scope, width);
  const number = () => scope.random.below(2 ** width);
  const signed = () => number() - 2 ** (width - 1);
  const label = () => scope.pick(`${width}'d${number()}`, number(), `${width + 1}'h${number().toString(16)}`);
  // Verilator overlooks wildcards while it elaborates.
  const mayBeWild = !scope.inConstantFunction;
  return scope.choose(
    [4, () => [`case (${subject})`, label]],
    [3 * mayBeWild, () => [`casez (${subject})`, () => wildcard(scope, width)]],
    [mayBeWild, () => [`casex (${subject})`, () => wildcard(scope, width).replaceAll('?', 'x')]],
    [1, () => [`case ($signed(${subject}))`, () => scope.pick(signed(), signed(), label())]],
    [1, () => [`case (${subject} + ${someBits(scope, width)})`, label]],
    [2, () => ["case (1'b1)", () => someBits(scope, 1)]],
    [1, () => [`case (${subject})`, () => someBits(scope, scope.between(1, width))]],
    [3 * (scope.isFull && mayBeWild), () => [`case (${subject}) inside`, () => setMember(scope, width)]],
  );
}

function selection(scope, body, depth) {
  const [head, label] = caseStyle(scope);
  const arm = (labels) => after(`${labels}:`, statements(scope, body, depth));
  const arms = times(scope.between(1, 3), () => arm(times(scope.pick(1, 1, 2), label).join(', ')));
  const hasDefault = scope.chance(0.6);
  if (hasDefault) arms.splice(scope.chance(0.85) ? arms.length : 0, 0, arm('default'));
  const qualifier = hasDefault && scope.isFull && scope.chance(0.3) ? 'priority ' : '';
  return block(qualifier + head, arms.flat(), 'endcase');
}

function loop(scope, body, depth) {
  const count = scope.between(2, 4);
  const counter = { ...scope.variable('i', INTEGER), count };
  const i = counter.text;
  const inner = scope.inner({ variables: [...scope.variables, counter] });
  const plain = () => statements(inner, body, depth);
  const declared = (lines) => {
    body.locals.push(`integer ${i};`);
    return lines;
  };
  const withJump = () => {
    const jump = `if (${condition(inner)}) ${scope.pick('break', 'continue')};`;
    return scope.pick([jump, ...plain()], [...plain(), jump]);
  };
  return scope.choose(
    [4, () => declared(after(`for (${i} = 0; ${i} < ${count}; ${i} = ${i} + 1)`, plain()))],
    [2, () => declared(after(`for (${i} = ${count - 1}; ${i} >= 0; ${i} = ${i} - 1)`, plain()))],
    [1, () => declared([`${i} = 0;`, ...after(`while (${i} < ${count})`, [...plain(), `${i} = ${i} + 1;`])])],
    [
      scope.isFull,
      () => declared([`${i} = 0;`, ...block('do begin', plain(), `end while (++${i} < ${count});`)]),
    ],
    [1, () => after(`repeat (${count})`, statements(scope, body, depth))],
    [4 * scope.isSystemVerilog, () => after(`for (int ${i} = 0; ${i} < ${count}; ${i}++)`, plain())],
    [6 * scope.isFull, () => after(`for (int ${i} = 0; ${i} < ${count}; ${i} += 1)`, withJump())],
  );
}

function disabledBlock(scope, body, depth) {
  const label = scope.name('early');
  const lines = [...statements(scope, body, depth), `if (${condition(scope)}) disable ${label};`];
  return block(`begin : ${label}`, [...lines, ...statements(scope, body, 0)]);
}

export function statements(scope, body, depth = 2) {
  const jumps = body.jumps ?? [];
  const one = () =>
    scope.choose(
      [6, () => assignment(scope, body)],
      [4 * (depth > 0), () => branch(scope, body, depth - 1)],
      [3 * (depth > 0), () => selection(scope, body, depth - 1)],
      [2 * (depth > 0), () => loop(scope, body, depth - 1)],
      [depth > 1 && !scope.inConstantFunction, () => disabledBlock(scope, body, depth - 1)],
      [2 * jumps.length, () => [`if (${condition(scope)}) ${scope.pick(...jumps)(scope)};`]],
    );
  return times(depth === 0 ? 1 : scope.pick(1, 1, 2), one).flat();
}

/** Gives each target a value, and then works on them. The statements can read the targets. */
export function computation(scope, targets, locals, { depth = 2, jumps } = {}) {
  const inner = scope.inner();
  const starts = targets.map((target) => {
    // Icarus never starts a block that reads nothing.
    const line = `${target.text} = ${sizedExpression(inner, 1).text} ^ $signed(${someBits(scope, 1)});`;
    inner.variables.push(target);
    return line;
  });
  return [...starts, ...statements(inner, { targets, assign: '=', locals, jumps }, depth)];
}

/** A named block after `head`. `write` takes a list, to which it may add declarations, and gives the statements. */
export function process(scope, head, write) {
  const locals = [];
  const lines = write(locals);
  return [`${head} begin : ${scope.name('block')}`, ...indent([...locals, ...lines]), 'end'];
}

export const combinational = (scope, write) =>
  process(scope, scope.isFull ? 'always_comb' : scope.pick('always @*', 'always @(*)'), write);

/** A clocked block with any kind of reset. `clear` holds the statements for reset. */
export function clocked(scope, clear, write) {
  const [active, edge] = scope.pick(
    ['rst', 'posedge rst'],
    ['!rst_n', 'negedge rst_n'],
    ['~rst_n', 'negedge rst_n'],
  );
  const always = scope.isFull && !scope.initialised ? 'always_ff' : 'always';
  const inOrder = (locals) => [...after(`if (${active})`, clear), ...after('else', write(locals))];
  const resetLast = (locals) => [...write(locals), ...after(`if (${active})`, clear)];
  return scope.choose(
    [3, () => process(scope, `${always} @(posedge clk)`, inOrder)],
    [1, () => process(scope, `${always} @(posedge clk)`, resetLast)],
    [3, () => process(scope, `${always} @(posedge clk or ${edge})`, inOrder)],
    [1, () => process(scope, `${always} @(${edge}, posedge clk)`, inOrder)],
  );
}

/** A clocked block with no reset. It waits for the end of reset where it might otherwise take in an X. */
export function clockedFreely(scope, write) {
  return process(scope, `always @(posedge clk)${scope.initialised ? '' : ' if (rst_n)'}`, write);
}
