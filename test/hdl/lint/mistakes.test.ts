// Each rule finds its mistakes, and passes over their near misses.
import assert from 'node:assert/strict';
import { assertMarked, IMPORTS, project } from '../../support/lint.js';
import { tickwire } from '../../support/tools.js';

/** A module whose ports are all in use, whatever its body does. */
const inModule = (body, before = '') => `${IMPORTS}${before}
export default defineModule('Top', { a: input(bool), b: input(bool), x: input(uint(8)), y: output(uint(8)) }, (io) => {
  const { a, b, x } = io;
  const r = reg(uint(8), 0);
  when(a.and(b), () => r.set(x));
  io.y.set(r);
${body}
});`;

const inTest = (body) => `import assert from 'node:assert/strict';
import { test } from 'node:test';
import { bool, defineModule, flip, output, uint } from 'tickwire';
import { apb, stream } from 'tickwire/lib';
import { ApbManager, Scoreboard, StreamSink, StreamSource } from 'tickwire/lib/testing';
import { fuzz, simulate } from 'tickwire/sim';
const ports = { bus: flip(apb()), in: flip(stream(uint(8))), out: stream(uint(8)), done: output(bool) };
const top = defineModule('Top', ports, () => {});
throw new Error('a test is never run');
${body}`;

const CASES = {
  'no-effect.ts': inModule(`
  when(a, () => r.add(1)); //! no-effect
  when(b, () => {
    r.eq(x); //! no-effect
  }).otherwise(() => r.sub(1)); //! no-effect
  match(x, { 0: () => r.not() }); //! no-effect
  mux(a, r, x); //! no-effect
  r.set; //! no-effect
  when(a, () => r); //! no-effect
  when(a, () => () => r.set(1)); //! no-effect
  sva\`\${a} |-> \${b}\`; //! no-effect
  [r].forEach((each) => each.add(1)); //! no-effect
  when(a, () => r.set(r.add(1)));
  named(r.add(2));
  const sums = [r].map((each) => each.add(1));
  new Set().add(sums);
  const bump = () => (r.set(r.add(3)), r);
  when(b, () => bump());
  x.as(uint(8));`),

  'plain-assignment.ts': inModule(`
  const taps = range(3).map(() => reg(uint(8), 0));
  taps.forEach((tap) => tap.set(x));
  taps[1] = taps[0]; //! plain-assignment
  when(a, () => { taps[2] = x; }); //! plain-assignment
  const regs = { head: reg(uint(8), 0) }; //! never-assigned
  regs.head = regs.head.add(1); //! plain-assignment
  let count = reg(uint(8), 0); //! never-assigned
  count = count.add(1); //! plain-assignment
  const chain: UInt<8>[] = [x];
  chain[1] = delayed(chain[0]);
  chain[0] = chain[1].add(1);
  const made = [];
  made[0] = taps[0];
  let last: UInt<8> = delayed(x);
  last = last.add(1);
  let sum = wire(uint(8), x);
  sum = sum.add(1);`),

  'javascript-operator.ts': inModule(
    `
  when(a && b, () => named(r)); //! javascript-operator
  when(a || b, () => named(r)); //! javascript-operator
  when(!a, () => r.set(3)); //! javascript-operator
  when(x === 3, () => r.set(4)); //! javascript-operator
  when(3 !== x, () => r.set(4)); //! javascript-operator
  when((x as unknown as number) === 3, () => named(r)); //! javascript-operator
  const loose: any = a;
  when(!loose, () => named(r)); //! javascript-operator
  when(!(io as any).b, () => named(r)); //! javascript-operator
  if (a) named(r); //! javascript-operator
  if (x === r) r.set(6); //! javascript-operator
  if (options.fast && x.eq(1)) named(r); //! javascript-operator
  named(a ? x : r); //! javascript-operator
  switch (x) { case 1: r.set(7); } //! javascript-operator
  when([1, 2].includes(x), () => r.set(7)); //! javascript-operator
  const flags = [a, b];
  when(flags.some((flag) => flag), () => r.set(8)); //! javascript-operator
  when(flags[0] && flags[1], () => r.set(9)); //! javascript-operator
  const both = (one: Condition, other: Bool) => (one ? other : false); //! javascript-operator
  when(a.and(b.not()), () => r.set(10));
  when(options.fast && a, () => r.set(11));
  const gate = (enable?: Bool) => (enable ? enable.and(a) : a);
  const others = flags.filter((flag) => flag !== a);
  const earlier = range(2).map((i) => (flags[i - 1] ? flags[i - 1] : a));
  const made: Record<string, Bool> = {};
  for (const name of ['one']) if (!made[name]) made[name] = named(a);
  const isPlain = (condition: Condition) => condition === true || x === undefined;`,
    'const options: { fast: boolean } = { fast: true };',
  ),

  'untyped.js': `import { bool, defineModule, input, output, when } from 'tickwire';
export default defineModule('Top', { a: input(bool), b: input(bool), y: output(bool) }, (io) => {
  io.y.set(0);
  when(io.a && io.b, () => io.y.set(1)); //! javascript-operator
  const either = (p, q) => p.not() || q; //! javascript-operator
  const gated = (enable) => (enable ? enable.and(io.a) : io.a);
  when(either(io.a, io.b).and(gated()).and(gated(io.b)), () => io.y.set(0));
});`,

  'variable-under-when.ts': inModule(`
  let v: UInt<8> = x;
  let n = 0;
  const totals = { hits: 0 };
  when(a, () => { v = v.add(1); }); //! variable-under-when
  when(a, () => n++) //! variable-under-when
    .elseWhen(b, () => { n += 2; }) //! variable-under-when
    .otherwise(() => { totals.hits = 1; }); //! variable-under-when
  match(x, { 1: () => { v = r; } }); //! variable-under-when
  const double = () => { v = v.add(v); }; //! variable-under-when
  when(b, () => double());
  let kept;
  const byName = {};
  when(a, () => {
    let sum: UInt<8> = x;
    for (let i = 0; i < 2; i++) sum = sum.add(1);
    r.set(sum);
    kept = delayed(x);
    byName['sum'] = sum;
  });
  v = v.add(1);
  n++;`),

  'never-assigned.ts': inModule(`
  const stuck = reg(uint(8), 5); //! never-assigned
  const itself = reg(bool, 0); //! never-assigned
  itself.set(itself);
  const free = reg(uint(8));
  free.set(free);
  const stages = range(3).map(() => reg(bool, 0)); //! never-assigned
  stages[0].set(a);
  const empty = memory(uint(8), 4); //! never-assigned
  const table = memory(uint(8), 4, { init: [1, 2] });
  const partly = reg(uint(8), 0);
  partly.bit(0).set(a);`),

  'unread-input.ts': `${IMPORTS}
export const plain = defineModule('Plain', {
  used: input(bool),
  spare: input(uint(4)), //! unread-input
  checked: input(bool),
  pair: input(struct({ wanted: bool, other: bool })),
  lanes: portArray(input(bool), 2), //! unread-input
  y: output(bool),
}, (io) => {
  io.y.set(all(io.used, io.pair.wanted, io.lanes[0]));
  assertion('holds', io.checked);
});
export const streams = defineModule('Streams', {
  in: flip(stream(bool)), //! unread-input
  out: stream(bool), //! unread-input
  swallowed: flip(stream(bool)),
  silent: stream(bool),
}, (io) => {
  [io.in.ready, io.out.valid, io.swallowed.ready].forEach((flag) => flag.set(1));
  io.out.payload.set(io.in.payload);
  io.silent.valid.set(0);
  io.silent.payload.set(0);
});
const make = (masks: boolean) => defineModule('Option', { mask: input(bool), y: output(bool) }, (io) => io.y.set(masks ? io.mask : 1));
export const without = make(false);`,

  'overridden.ts': inModule(`
  const w = wire(uint(8));
  when(a, () => w.set(1)); //! overridden
  w.set(0);
  const q = reg(uint(8), 0);
  when(x.eq(1), () => q.set(1)); //! overridden
  when(x.eq(1), () => q.set(2));
  const halves = wire(uint(2));
  halves.set(x.trunc(2)); //! overridden
  halves.bit(0).set(a);
  halves.bit(1).set(b);
  const sides = reg(bool, 0);
  when(b, () => sides.set(1)); //! overridden
  when(a, () => sides.set(b)).otherwise(() => sides.set(0));
  const habit = wire(bool, 0);
  when(a, () => habit.set(b)).otherwise(() => habit.set(1));
  const pair = wire(struct({ one: bool, two: bool }));
  assign(pair, { one: a, two: b });
  pair.two.set(0);
  const withDefault = (body) => { const made = wire(bool, 0); body(made); };
  withDefault((made) => made.set(a));
  const optional = wire(uint(8), x);
  if (process.pid > 0) optional.set(r);`),

  'dead-branch.ts': inModule(`
  when(x.eq(1), () => r.set(1))
    .elseWhen(x.eq(2), () => r.set(2))
    .elseWhen(x.eq(1), () => r.set(3)); //! dead-branch
  when(a, () => when(a.not(), () => r.set(4))); //! dead-branch
  when(b, () => when(a.not(), () => r.set(5)));`),

  'unreachable-state.ts': inModule(`
  const state = fsm(['idle', 'run', 'lost', 'beyond']); //! unreachable-state
  match(state, {
    idle: () => when(a, () => state.set('run')),
    run: () => state.set('idle'),
    lost: () => state.set('beyond'),
    beyond: () => state.set('lost'),
  });
  const mode = reg(enumeration(['off', 'on', 'never']), 'off'); //! unreachable-state
  when(mode.is('off', 'never'), () => mode.set('on'));
  const whole = fsm(['first', 'second', 'third']);
  const next = wire(enumeration(['first', 'second', 'third']), whole);
  when(whole.is('first'), () => next.set(mux(a, lit(enumeration(['first', 'second', 'third']), 'second'), 'third')));
  whole.set(next);
  const answer = reg(enumeration(['okay', 'error', 'unused']), 'okay');
  when(a, () => answer.set('error'));`),

  'constant-comparison.ts': inModule(
    `
  named(x.lt(0)); //! constant-comparison
  named(x.gt(255)); //! constant-comparison
  named(x.sub(r).ge(0)); //! constant-comparison
  named(x.le(0xff)); //! constant-comparison
  named(x.gt(MOST)); //! constant-comparison
  named(x.asSigned().lt(-128)); //! constant-comparison
  named(x.zext(16).gt(300)); //! constant-comparison
  named(x.zext(16).eq(256)); //! constant-comparison
  named(expr\`\${x} < 0\`); //! constant-comparison
  named(lit(uint(8), 0).gt(x)); //! constant-comparison
  named(x.asSigned().lt(0));
  named(x.gt(254));
  named(x.addWide(r).gt(255));
  range(3).map((i) => named(x.lt(i)));
  const within = (base: number, size: number) => named(x.ge(base).and(x.gt(base + size - 1).not()));
  within(0, 256);`,
    'const MOST = 2 ** 8 - 1;',
  ),

  'silenced.ts': inModule(`
  named(x.lt(0)); // tickwire-ignore constant-comparison: on purpose
  // tickwire-ignore never-assigned, overridden
  // More words.
  const stuck = reg(bool, 0);
  const next = reg(bool, 0); //! never-assigned
  // tickwire-ignore overridden
  const other = reg(bool, 0); //! never-assigned`),

  'not-awaited.test.ts': inTest(`
test('one', async () => {
  const sim = simulate(top);
  const bus = new ApbManager(sim, sim.io.bus);
  const setUp = async () => { await bus.write(0, 1); };
  await sim.run(async () => {
    bus.write(0x40, 1); //! not-awaited
    sim.wait(3); //! not-awaited
    setUp(); //! not-awaited
    const forgotten = bus.read(0); //! not-awaited
    [1, 2].forEach(async (word) => { await bus.write(0, word); }); //! not-awaited
    await bus.write(0, 1);
    const later = bus.read(0);
    void bus.write(4, 1);
    bus.push({ address: 0 });
    await Promise.all([later, sim.wait(1)]);
  });
  sim.run(async () => {}); //! not-awaited
});`),

  'await-outside-run.test.ts': inTest(`
const sim = simulate(top);
const bus = new ApbManager(sim, sim.io.bus);
await bus.write(0, 1); //! await-outside-run
async function main() {
  await Promise.all([bus.read(0)]); //! await-outside-run
}
await main();
const setUp = async () => { await bus.write(0, 1); };
test('one', async () => {
  await bus.read(0); //! await-outside-run
  await sim.run(setUp);
  await sim.run(async () => { await setUp(); });
  const early = bus.write(0, 1);
  sim.tick(5);
  await early;
});`),

  'nothing-ran.test.ts': inTest(`
test('no tick', () => {
  const sim = simulate(top);
  const board = new Scoreboard(sim);
  const source = new StreamSource(sim, sim.io.in, { items: [1], onTransfer: board.expect });
  board.assertEmpty(); //! nothing-ran
  sim.tick(5);
  board.assertEmpty();
  source.push(2);
  board.assertEmpty(); //! nothing-ran
});
test('a helper ticks', () => {
  const sim = simulate(top);
  const board = new Scoreboard(sim);
  drain(sim);
  board.assertEmpty();
});`),

  'unread-result.test.ts': inTest(`
test('dropped', () => { fuzz(top); }); //! unread-result
test('returned', () => fuzz(top)); //! unread-result
test('kept', () => { const report = fuzz(top); }); //! unread-result
test('read', () => { const report = fuzz(top); assert.ok(report.passed); });
test('refused', () => assert.throws(() => { fuzz(top, { runs: -1 }); }));`),

  'handles.test.ts': inTest(`
const sim = simulate(top);
if (sim.io.done) sim.tick(); //! javascript-operator
assert.ok(sim.io.done); //! javascript-operator
while (sim.io.done !== 1) sim.tick(); //! javascript-operator
if (sim.io.done.value === 1) sim.tick();`),
};

describe('lint', () => {
  const folder = project(CASES);
  let findings;
  before(async () => {
    const { stdout, stderr, status } = await tickwire(['lint', '.', '--json'], { cwd: folder });
    assert.equal(status, 1, stderr);
    ({ findings } = JSON.parse(stdout));
  });

  for (const [name, text] of Object.entries(CASES)) {
    it(`finds what is marked in ${name}, and nothing else`, () => assertMarked(findings, name, text));
  }

  it("gives each mend in the user's own words", () => {
    const mends = findings.map(({ mend }) => mend);
    for (const mend of [
      'To change r, write r.set(r.add(1)).',
      'eq() compares. To assign, write r.set(x).',
      'Write taps[1].set(taps[0]).',
      'Write a.and(b).',
      'Write a.not().',
      'Write x.eq(3).',
      'Write x.ne(3).',
      'Write mux(a, x, r).',
      'Read it with sim.io.done.value.',
    ])
      assert.ok(mends.includes(mend), mend);
    assert.ok(
      findings.some(({ message }) => message === "'state' never reaches the states 'lost' and 'beyond'."),
    );
  });
});
