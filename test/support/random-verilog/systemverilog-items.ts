// The parts of a module that need SystemVerilog. They give what those of verilog-items.ts do.
import { condition, expression, sizedLiteral } from './expressions.js';
import { block, rangeOf, shapeOf, times } from './scope.js';
import { indexWithin, selectFrom, someBits } from './selects.js';
import { clocked, combinational, statements } from './statements.js';
import { defineFunction, withNet, withReader } from './verilog-items.js';

const value = (scope) => expression(scope, 1).text;
const totalWidth = (parts) => parts.reduce((sum, { width }) => sum + width, 0);
const membersOf = (name, fields) => fields.map((field) => ({ ...field, text: `${name}.${field.text}` }));

function defineStruct(scope, packing = 'packed') {
  const type = `${scope.name('record')}_t`;
  const fields = times(scope.between(2, 3), () => scope.variable('m', scope.shape(scope.between(1, 12))));
  const lines = [
    `typedef struct ${packing} {${fields.map((each) => `${scope.declare(each)};`).join(' ')}} ${type};`,
  ];
  const pattern = (at) =>
    at.choose(
      [
        2,
        () =>
          `'{${fields
            .map(({ text }) => `${text}: ${value(at)}`)
            .reverse()
            .join(', ')}}`,
      ],
      [1, () => `'{${fields.map(() => value(at)).join(', ')}}`],
      [1, () => `'{${at.pick(...fields).text}: ${value(at)}, default: ${at.pick("'0", "'1", '1')}}`],
    );
  return { type, fields, width: totalWidth(fields), lines, pattern };
}

function struct(scope) {
  const packing = scope.pick('packed', 'packed', 'packed signed', '');
  const { type, fields, width, lines, pattern } = defineStruct(scope, packing);
  const next = scope.name('s');
  const held = scope.name('s');
  const targets = membersOf(next, fields);
  const inner = scope.inner({ variables: [...scope.variables, ...membersOf(held, fields)] });
  const start = pattern(scope.constants());
  const first = packing && scope.chance(0.3) ? `${type}'(${value(inner)})` : scope.pick(held, pattern(inner));
  lines.push(
    `${type} ${next}, ${held}${scope.initialised ? ` = ${start}` : ''};`,
    ...combinational(scope, (locals) => [
      `${next} = ${first};`,
      ...statements(inner, { targets, assign: '=', locals }, 1),
    ]),
    ...clocked(scope, [`${held} <= ${start};`], () => [`${held} <= ${next};`]),
  );
  const item = { lines, results: membersOf(held, fields) };
  return packing ? withNet(scope, item, next, shapeOf(width + 2)) : item;
}

function union(scope) {
  const { type, fields, width, lines } = defineStruct(scope);
  const name = scope.name('u');
  const raw = { ...scope.shape(width), text: 'raw' };
  const results = [...membersOf(name, [raw]), ...membersOf(`${name}.parts`, fields)];
  lines.push(
    `union packed {${scope.declare(raw)}; ${type} parts;} ${name};`,
    ...combinational(scope, () => [
      `${name} = ${expression(scope).text};`,
      `if (${condition(scope)}) ${selectFrom(scope, scope.pick(...results)).text} = ${value(scope)};`,
    ]),
  );
  return { lines, results };
}

function stateMachine(scope) {
  const type = `${scope.name('state')}_t`;
  const state = scope.name('state');
  const members = times(scope.between(2, 4), () => scope.name('Step'));
  const [base, code] = scope.pick(
    ['logic [1:0]', () => ''],
    ['logic [3:0]', (n) => ` = 4'd${2 ** n}`],
    ['logic signed [3:0]', (n) => (n === 0 ? " = -4'sd6" : '')],
    ['int', (n) => ` = ${n * 3 - 4}`],
  );
  const start = scope.pick(...members);
  const arms = members.map(
    (member, n) => `${member}: if (${condition(scope)}) ${state} <= ${members[(n + 1) % members.length]};`,
  );
  const head = `${scope.isFull ? scope.pick('', 'unique ') : ''}case (${state})`;
  const lines = [
    `typedef enum ${base} {${members.map((member, n) => member + code(n)).join(', ')}} ${type};`,
    `${type} ${state}${scope.initialised ? ` = ${start}` : ''};`,
    ...clocked(scope, [`${state} <= ${start};`], () =>
      block(head, [...arms, `default: ${state} <= ${start};`], 'endcase'),
    ),
  ];
  return withReader(scope, { lines }, (at) => ({ text: at.pick(state, state, ...members), width: 32 }));
}

function packedArray(scope) {
  const element = { ...scope.shape(scope.between(2, 8)), signed: false };
  const rows = scope.shape(scope.between(2, 4));
  const name = scope.name('p');
  const row = (at) => {
    const index = indexWithin(at, Math.min(rows.left, rows.right), rows.width);
    return selectFrom(at, { ...element, text: `${name}[${index}]` });
  };
  const pattern = `'{${times(rows.width, () => value(scope)).join(', ')}}`;
  const lines = [
    `logic ${rangeOf(rows)}${rangeOf(element)} ${name};`,
    ...combinational(scope, () => [
      `${name} = ${scope.pick(expression(scope).text, pattern)};`,
      `${row(scope).text} = ${value(scope)};`,
    ]),
  ];
  const item = withNet(scope, { lines }, name, shapeOf(rows.width * element.width + 1));
  return withReader(scope, item, row);
}

function unpackedArray(scope) {
  const count = scope.between(2, 4);
  const source = scope.variable('a');
  const copy = { ...source, text: scope.name('a') };
  const range = () => scope.pick(`[${count}]`, `[${count - 1}:0]`, `[0:${count - 1}]`);
  const start = `'{default: ${sizedLiteral(scope, source.width).text}}`;
  const word = (array) => (at) =>
    selectFrom(at, { ...array, text: `${array.text}[${indexWithin(at, 0, count)}]` });
  const fill = scope.pick(
    `${source.text} = '{${times(count, () => value(scope)).join(', ')}};`,
    `${source.text} = '{${count}{${value(scope)}}};`,
    `foreach (${source.text}[k]) ${source.text}[k] = ${value(scope)} + k;`,
  );
  const lines = [
    `${scope.declare(source)} ${range()};`,
    `${scope.declare(copy)} ${range()}${scope.initialised ? ` = ${start}` : ''};`,
    ...combinational(scope, () => [
      fill,
      `if (${condition(scope)}) ${word(source)(scope).text} = ${value(scope)};`,
    ]),
    ...clocked(scope, [`${copy.text} <= ${start};`], () => [
      `if (${condition(scope)}) ${copy.text} <= ${source.text};`,
      `else ${word(copy)(scope).text} <= ${value(scope)};`,
    ]),
  ];
  return withReader(scope, withReader(scope, { lines }, word(source)), word(copy));
}

/** Entries of a queue or a cache: an array of structs that hold structs, written a member at a time. */
function entries(scope) {
  const { type, fields, lines, pattern } = defineStruct(scope);
  const count = scope.between(2, 4);
  const outer = `${scope.name('entry')}_t`;
  const name = scope.name('e');
  const declared = scope.pick(`${outer} [${count - 1}:0] ${name}`, `${outer} ${name} [${count}]`);
  const entry = (at) => `${name}[${indexWithin(at, 0, count)}]`;
  const member = (at) => {
    const lane = { ...shapeOf(3), text: `lanes[${indexWithin(at, 0, 2)}]` };
    return selectFrom(at, at.pick(...membersOf(entry(at), [lane, ...membersOf('body', fields)])));
  };
  const inner = scope.inner({ readers: [member] });
  const start = `'{default: ${outer}'(${scope.random.below(1000)})}`;
  lines.push(
    `typedef struct packed {logic [1:0][2:0] lanes; ${type} body;} ${outer};`,
    `${declared}${scope.initialised ? ` = ${start}` : ''};`,
    ...clocked(scope, [`${name} <= ${start};`], () => [
      `if (${condition(scope)}) ${entry(scope)} <= ${entry(scope)};`,
      `if (${condition(scope)}) ${entry(scope)}.body <= ${pattern(scope)};`,
      `${member(scope).text} <= ${value(inner)};`,
    ]),
  );
  return withReader(scope, withNet(scope, { lines }, entry(scope), shapeOf(42)), member);
}

/** A shift register that moves slices of an unpacked array, and asks about its bounds. */
function slices(scope) {
  const { text: name, ...shape } = scope.variable('a');
  const low = scope.pick(0, 0, 1, 3);
  const high = low + scope.between(2, 3);
  const isRising = scope.chance(0.5);
  const range = (from, to) => (isRising ? `[${from}:${to}]` : `[${to}:${from}]`);
  const start = `'{default: '0}`;
  const lines = [
    `logic ${rangeOf(shape)} ${name} ${range(low, high)}${scope.initialised ? ` = ${start}` : ''};`,
    ...clocked(scope, [`${name} <= ${start};`], () => [
      `${name}${range(low + 1, high)} <= ${name}${range(low, high - 1)};`,
      `${name}[$low(${name})] <= ${value(scope)} + ${scope.pick('$size', '$left', '$right')}(${name});`,
    ]),
  ];
  const word = (at) => ({ text: `${name}[${indexWithin(at, low, high - low + 1)}]`, width: shape.width });
  return withReader(scope, withNet(scope, { lines }, `${name}[$high(${name})]`), word);
}

/** A void function that reads the module's variables and changes its arguments. */
function procedure(scope) {
  const name = scope.name('update');
  const changed = scope.variable('x');
  const made = scope.variable('y');
  const results = [changed, made].map(({ width }) => scope.variable('c', scope.shape(width)));
  const inner = scope.inner({ variables: [...scope.variables, changed] });
  const locals = [];
  const body = [
    `${made.text} = ${value(inner)};`,
    ...statements(inner, { targets: [changed, made], assign: '=', locals, jumps: [() => 'return'] }),
  ];
  const call = `${name}(${results[0].text}, ${results[1].text});`;
  const head = `function automatic void ${name}(inout ${scope.declare(changed)}, output ${scope.declare(made)});`;
  const lines = [
    ...block(head, [...locals, ...body], 'endfunction'),
    ...results.map((result) => `${scope.declare(result)};`),
    ...combinational(scope, () => [
      `${results[0].text} = ${value(scope)};`,
      call,
      `if (${condition(scope)}) ${call}`,
    ]),
  ];
  return { lines, results };
}

function tableOfStructs(scope) {
  const { type, fields, lines, pattern } = defineStruct(scope);
  const count = scope.between(2, 5);
  const name = scope.name('TABLE');
  lines.push(
    `localparam ${type} ${name} [${count}] = '{${times(count, () => pattern(scope.constants())).join(', ')}};`,
  );
  const field = (at) => at.pick(...membersOf(`${name}[${indexWithin(at, 0, count)}]`, fields));
  return withReader(scope, { lines }, field);
}

function stream(scope) {
  const widths = times(2, () => scope.between(1, 16));
  const parts = widths.map((width) => someBits(scope, width)).join(', ');
  const operator = scope.pick('<<', '<<', '>>', '<< 2', '<< 4', '<< 8', '<< 3');
  const whole = shapeOf(widths[0] + widths[1]);
  // Unpacking undoes packing (IEEE 1800, 11.4.14.3). Verilator packs again, which differs if a slice is left short.
  const isEven = whole.width % Number(operator.slice(2) || 1) === 0;
  if (!isEven || scope.chance(0.5)) return withNet(scope, { lines: [] }, `{${operator} {${parts}}}`, whole);
  const result = scope.variable('c', whole);
  const body = combinational(scope, () => [`{${operator} {${result.text}}} = {${parts}};`]);
  return { lines: [`${scope.declare(result)};`, ...body], results: [result] };
}

function packagedFunction(scope) {
  const name = scope.name(`${scope.module}_pkg`);
  const isImported = scope.chance(0.5);
  const { lines, call } = defineFunction(scope, isImported ? '' : `${name}::`);
  const before = block(`package ${name};`, lines, 'endpackage');
  return withReader(scope, { before, lines: isImported ? [`import ${name}::*;`] : [] }, call);
}

function interfacePort(scope) {
  const type = scope.name(`${scope.module}_bus`);
  const bus = scope.name('bus');
  const ask = scope.variable('ask', shapeOf(scope.width()));
  const answer = scope.variable('answer');
  const inner = scope.only(membersOf('port', [ask]));
  const members = [
    `logic [W-1:0] ${ask.text};`,
    `${scope.declare(answer)};`,
    `modport server (input ${ask.text}, output ${answer.text});`,
  ];
  const drive = `assign port.${answer.text} = ${expression(inner).text};`;
  const before = [
    ...block(`interface ${type} #(parameter int W = 1);`, members, 'endinterface'),
    ...block(`module ${type}_server (${type}.server port);`, [drive], 'endmodule'),
  ];
  const lines = [
    `${type} #(${ask.width}) ${bus} ();`,
    `assign ${bus}.${ask.text} = ${expression(scope).text};`,
    `${type}_server ${scope.name('u')} (${bus});`,
  ];
  return { before, lines, results: membersOf(bus, [answer]) };
}

function typeParameter(scope) {
  const name = scope.name(`${scope.module}_typed`);
  const result = scope.variable('w');
  const shape = scope.shape();
  const type = scope.pick(
    'byte',
    'int unsigned',
    'shortint',
    `logic ${rangeOf(shape)}`,
    `bit ${rangeOf(shape)}`,
  );
  const inner = scope.only([], { readers: [() => ({ text: 'x', width: 70 })] });
  const before = block(
    `module ${name} #(parameter type T = logic) (input T x, output ${scope.declare({ ...result, text: 'y' })});`,
    [`assign y = T'(${expression(inner).text}) + (x >>> 1);`],
    'endmodule',
  );
  const use = `${name} #(.T(${type})) ${scope.name('u')} (.x(${scope.pick(...scope.variables).text}), .y(${result.text}));`;
  return { before, lines: [`${scope.declare(result)};`, use], results: [result] };
}

/** What Icarus reads too, with weights. */
export const MODEST_ITEMS = [[3, stateMachine]];

export const FULL_ITEMS = [
  [5, struct],
  [2, union],
  [3, packedArray],
  [3, unpackedArray],
  [3, entries],
  [2, slices],
  [2, procedure],
  [2, tableOfStructs],
  [2, stream],
  [2, packagedFunction],
  [2, interfacePort],
  [2, typeParameter],
];
