// The parts of a module in Verilog-2005. Each gives `{ lines, results }`: its source, and the variables that it
// drives. It may give `before` too, for what stands outside the module, and may add readers to the scope.
import { condition, expression, sizedLiteral } from './expressions.js';
import { block, INTEGER, rangeOf, shapeOf, times } from './scope.js';
import { indexWithin, selectFrom, someBits, strayIndex } from './selects.js';
import { clocked, clockedFreely, combinational, computation, process, statements } from './statements.js';

const some = (scope, stem) => times(scope.between(1, 2), () => scope.variable(stem));
const declarations = (scope, variables, kind) => variables.map((each) => `${scope.declare(each, kind)};`);
const namesOf = (variables) => variables.map(({ text }) => text).join(', ');

/** Adds a net with this value to an item. */
export function withNet(scope, item, value, shape = scope.shape()) {
  const net = scope.variable('w', shape);
  const lines = [...item.lines, `${scope.declare(net, 'wire')} = ${value};`];
  return { ...item, lines, results: [...(item.results ?? []), net] };
}

/** Lets later items use `read`, and adds a net that does. */
export function withReader(scope, item, read) {
  // Icarus crashes on some words that stand alone.
  const whole = withNet(scope, item, `${read(scope).text} ^ 1'sb0`);
  scope.readers.push(read);
  return whole;
}

function net(scope) {
  return withNet(scope, { lines: [] }, expression(scope, 3).text);
}

function splitNets(scope) {
  const results = [...some(scope, 'w'), scope.variable('w')];
  const assign = `assign {${namesOf(results)}} = ${expression(scope, 3).text};`;
  return { lines: [...declarations(scope, results, 'wire'), assign], results };
}

function gates(scope) {
  const result = scope.variable('w', shapeOf(scope.between(1, 4)));
  const inputs = times(scope.between(2, 3), () => someBits(scope, result.width));
  const kind = scope.pick('and', 'nand', 'or', 'nor', 'xor', 'xnor');
  const array = `${kind} ${scope.name('u')} [${result.width - 1}:0] (${result.text}, ${inputs.join(', ')});`;
  return { lines: [`${scope.declare(result, 'wire')};`, array], results: [result] };
}

/** One register, with a block for each half and a write that may miss it. */
function sharedRegister(scope) {
  const half = scope.between(2, 6);
  const shared = scope.variable('r', shapeOf(2 * half));
  const flags = scope.variable('r', scope.shape(scope.between(3, 9)));
  const index = strayIndex(scope, Math.min(flags.left, flags.right), flags.width);
  const lines = [
    ...[shared, flags].map((register) => `${scope.declare(register)} = ${scope.random.below(8)};`),
    ...clockedFreely(scope, () => [`${shared.text}[0 +: ${half}] <= ${expression(scope).text};`]),
    ...clockedFreely(scope, () => [
      `if (${condition(scope)}) ${shared.text}[${half} +: ${half}] <= ${shared.text} + 1;`,
      `${flags.text}[${index}] <= ${condition(scope)};`,
    ]),
  ];
  return { lines, results: [shared, flags] };
}

function localParameter(scope) {
  const value = expression(scope.constants(), 2).text;
  const [type, shape] = scope.chance(0.25) ? ['integer', INTEGER] : [undefined, scope.shape()];
  const parameter = { ...scope.variable('P', shape), isParameter: true };
  return {
    lines: [`localparam ${type ?? rangeOf(shape)} ${parameter.text} = ${value};`],
    results: [parameter],
  };
}

function logic(scope) {
  const results = some(scope, 'c');
  const body = combinational(scope, (locals) => computation(scope, results, locals));
  return { lines: [...declarations(scope, results), ...body], results };
}

function registers(scope) {
  const results = some(scope, 'r');
  const starts = results.map(() => expression(scope.constants(), 0).text);
  const hasReset = scope.chance(0.8);
  const write = (locals) => {
    const inner = scope.inner({ variables: [...scope.variables, ...results] });
    const temporaries = scope.chance(0.4) ? [scope.variable('t')] : [];
    locals.push(...declarations(scope, temporaries));
    const prelude = temporaries.length > 0 ? computation(inner, temporaries, locals, { depth: 1 }) : [];
    inner.variables.push(...temporaries, ...temporaries);
    return [...prelude, ...statements(inner, { targets: results, assign: '<=', locals })];
  };
  const declared = results.flatMap((register, n) => {
    if (hasReset && !scope.initialised) return `${scope.declare(register)};`;
    if (scope.chance(0.7)) return `${scope.declare(register)} = ${starts[n]};`;
    return [`${scope.declare(register)};`, `initial ${register.text} = ${starts[n]};`];
  });
  const clear = results.map(({ text }, n) => `${text} <= ${starts[n]};`);
  const body = hasReset ? clocked(scope, clear, write) : clockedFreely(scope, write);
  return { lines: [...declared, ...body], results };
}

/** A function's source, and a reader that calls it. */
export function defineFunction(scope, qualifier = '') {
  const result = scope.variable('f', shapeOf(scope.width(), scope.signed()));
  const inputs = some(scope, 'x');
  const work = scope.variable('t');
  const inner = scope.only(inputs);
  const locals = declarations(scope, [work]);
  const jumps = scope.isFull ? [(at) => `return ${expression(at, 1).text}`] : [];
  const lines = computation(inner, [work], locals, { jumps });
  const last = `${work.text} + ${expression(inner, 1).text};`;
  lines.push(scope.isSystemVerilog ? `return ${last}` : `${result.text} = ${last}`);

  const ports = inputs.map((input) => `input ${rangeOf(input)} ${input.text}`).join(', ');
  const lifetime = scope.isSystemVerilog || scope.chance(0.3) ? 'automatic ' : '';
  const head = `function ${lifetime}${rangeOf(result)} ${result.text}(${ports});`;
  const call = (at) => ({
    text: `${qualifier}${result.text}(${inputs.map(() => expression(at, 1).text).join(', ')})`,
    width: result.width,
  });
  return { lines: block(head, [...locals, ...block('begin', lines)], 'endfunction'), call };
}

function calledFunction(scope) {
  const { lines, call } = defineFunction(scope);
  return withReader(scope, { lines }, call);
}

function constantFunction(scope) {
  const { lines, call } = defineFunction(scope.inner({ inConstantFunction: true }));
  const parameter = { ...scope.variable('P'), isParameter: true };
  lines.push(`localparam ${rangeOf(parameter)} ${parameter.text} = ${call(scope.constants()).text};`);
  return { lines, results: [parameter] };
}

function task(scope) {
  const name = scope.name('work');
  const input = scope.variable('x');
  const outputs = some(scope, 'y');
  const results = outputs.map(({ width }) => scope.variable('c', scope.shape(width)));
  const locals = [];
  const body = computation(scope.only([input]), outputs, locals, { depth: 1 });
  const ports = [
    `input ${rangeOf(input)} ${input.text}`,
    ...outputs.map((y) => `output ${rangeOf(y)} ${y.text}`),
  ];
  const call = `${name}(${someBits(scope, 4)} + ${expression(scope, 1).text}, ${namesOf(results)});`;
  const head = `task ${scope.pick('', 'automatic ')}${name}(${ports.join(', ')});`;
  const lines = [
    ...block(head, [...locals, ...block('begin', body)], 'endtask'),
    ...declarations(scope, results),
    ...combinational(scope, () => [call]),
  ];
  return { lines, results };
}

/** An array of one or two dimensions, whose words an `initial` block works out. */
function filledArray(scope) {
  const array = scope.variable('m');
  const dimensions = times(scope.pick(1, 1, 1, 2), () => ({
    low: scope.pick(0, 0, 0, 1, 4, -2),
    count: scope.pick(2, 3, 4, 4, 5, 8),
    counter: scope.variable('i', INTEGER),
  }));
  const ranges = dimensions.map(({ low, count }) =>
    scope.chance(0.7) ? `[${low}:${low + count - 1}]` : `[${low + count - 1}:${low}]`,
  );
  const counters = dimensions.map(({ counter, count }) => ({ ...counter, count }));
  const fill = process(scope, 'initial', (locals) => {
    const inner = scope.only([...scope.constants().variables, ...counters]);
    const work = scope.variable('t');
    locals.push(`integer ${namesOf(counters)};`, `${scope.declare(work)};`);
    const word = array.text + dimensions.map(({ counter, low }) => `[${counter.text} + ${low}]`).join('');
    const mixed = `${counters.map(({ text }) => text).join(' * 5 + ')} * 37`;
    const body = scope.chance(0.5)
      ? [...computation(inner, [work], locals, { depth: 1 }), `${word} = ${work.text} ^ ${mixed};`]
      : [`${word} = ${expression(inner).text} + ${mixed};`];
    return counters.reduceRight(
      (lines, { text: i, count }) => block(`for (${i} = 0; ${i} < ${count}; ${i} = ${i} + 1) begin`, lines),
      body,
    );
  });
  const word = (at, index = indexWithin) => {
    // Icarus lets an index that is too large spill into the next row.
    const indexIn = dimensions.length === 1 ? index : indexWithin;
    const indices = dimensions.map(({ low, count }) => `[${indexIn(at, low, count)}]`);
    return selectFrom(at, { ...array, text: array.text + indices.join('') });
  };
  return { lines: [`${scope.declare(array)} ${ranges.join('')};`, ...fill], word };
}

function table(scope) {
  const { lines, word } = filledArray(scope);
  return withReader(scope, { lines }, word);
}

function memory(scope) {
  const { lines, word } = filledArray(scope);
  const inner = scope.inner({ readers: [...scope.readers, word] });
  const store = () =>
    `if (${condition(scope)}) ${word(scope, strayIndex).text} <= ${expression(inner).text};`;
  const read = scope.variable('r');
  const body = clockedFreely(scope, () => [
    ...times(scope.between(1, 2), store),
    `if (${condition(scope)}) ${read.text} <= ${word(scope).text};`,
  ]);
  return withReader(
    scope,
    { lines: [...lines, `${scope.declare(read)} = 0;`, ...body], results: [read] },
    word,
  );
}

function generated(scope) {
  const count = scope.between(2, 3);
  const lane = scope.variable('w', shapeOf(scope.between(1, 9), scope.signed()));
  const whole = scope.variable('w', shapeOf(count * lane.width));
  const index = { ...scope.variable('g', INTEGER), count };
  const g = index.text;
  const label = scope.name('lane');
  // Icarus gives a genvar no width, so it cannot stand between braces.
  const readIndex = (at) => (at.inConcatenation ? sizedLiteral(at) : index);
  const inner = scope.inner({ readers: [...scope.readers, readIndex] });
  const drive = () => `assign ${lane.text} = ${expression(inner).text};`;
  const choice = scope.choose(
    [1, () => [drive()]],
    [1, () => [...block(`if (${g} == 0) begin`, [drive()]), ...block('else begin', [drive()])]],
    [1, () => block(`case (${g})`, [`1: ${drive()}`, `default: ${drive()}`], 'endcase')],
  );
  const body = [
    `${scope.declare(lane, 'wire')};`,
    ...choice,
    `assign ${whole.text}[${g} * ${lane.width} +: ${lane.width}] = ${lane.text};`,
  ];
  const loop = block(`for (${g} = 0; ${g} < ${count}; ${g} = ${g} + 1) begin : ${label}`, body);
  const lines = [
    `${scope.declare(whole, 'wire')};`,
    `genvar ${g};`,
    ...block('generate', loop, 'endgenerate'),
  ];
  const dotted = `${label}[${scope.random.below(count)}].${lane.text}`;
  return withNet(scope, { lines, results: [whole] }, dotted);
}

function instance(scope) {
  const name = scope.name(`${scope.module}_part`);
  const width = scope.width();
  const input = scope.variable('x', shapeOf(width, scope.signed()));
  const setting = sizedLiteral(scope);
  // A parameter without a type takes the width and the sign of its value.
  const inner = scope.only([input], { readers: [() => ({ text: 'K', width: setting.width })] });
  const { lines, results } = scope.pick(net, logic, registers)(inner);
  const ports = `input ${input.signed ? 'signed ' : ''}[W-1:0] ${input.text}, output ${scope.pick('', 'signed ')}[W:0] y`;
  const before = block(
    `module ${name} #(parameter W = ${width + 1}, parameter K = 1) (input clk, rst, rst_n, ${ports});`,
    [...lines, `assign y = ${results[0].text} + K;`],
    'endmodule',
  );

  const result = scope.variable('w', scope.shape(scope.chance(0.7) ? width + 1 : scope.width()));
  const value = selectFrom(scope, scope.pick(...scope.variables)).text;
  const use = scope.pick(
    `#(.W(${width}), .K(${setting.text})) ${scope.name('u')} (.clk(clk), .rst(rst), .rst_n(rst_n), .${input.text}(${value}), .y(${result.text}))`,
    `#(${width}, ${setting.text}) ${scope.name('u')} (clk, rst, rst_n, ${value}, ${result.text})`,
  );
  return { before, lines: [`${scope.declare(result, 'wire')};`, `${name} ${use};`], results: [result] };
}

/** Each kind of item, with its weight. */
export const VERILOG_ITEMS = [
  [5, net],
  [2, splitNets],
  [1, gates],
  [2, sharedRegister],
  [2, localParameter],
  [5, logic],
  [6, registers],
  [2, calledFunction],
  [1, constantFunction],
  [1, task],
  [2, table],
  [2, memory],
  [2, generated],
  [2, instance],
];
