// Seeded circuits with so little state that every run of them can be tried.
import * as t from '../../../hdl/index.js';
import { Random } from '../../../sim/index.js';

/** Circuits of one clocking can stand side by side in one design. */
export const CLOCKINGS = [
  [t.clockDomain('clk')],
  [t.clockDomain('clk', { asyncReset: true, activeLowReset: true })],
  [t.clockDomain('clk'), t.clockDomain('other', { asyncReset: true })],
  [t.clockDomain('clk', { activeLowReset: true }), t.clockDomain('other')],
];

const resize = (value, width) => (value.width >= width ? value.trunc(width) : value.zext(width));

function operate(random, pick) {
  const x = pick();
  const y = random.chance(0.3) ? t.lit(t.uint(x.width), random.bits(x.width)) : resize(pick(), x.width);
  const view = random.chance(0.25) ? (value) => value.asSigned() : (value) => value;
  const makers = [
    ...['add', 'sub', 'and', 'or', 'xor', 'mul', 'div', 'rem', 'eq', 'lt'].map(
      (op) => () => view(x)[op](view(y)),
    ),
    ...['not', 'orR', 'andR', 'xorR'].map((op) => () => x[op]()),
    ...['shl', 'shr'].map((op) => () => view(x)[op](pick())),
    () => t.mux(pick().bit(0), x, y),
    () => t.select(pick(), [x, y, x.not()]),
    () => t.cat(x, pick()),
    () => x.add(1),
  ];
  const made = random.pick(makers)().asUnsigned();
  return resize(made, Math.min(made.width, 3));
}

export function tinyCircuit(seed, { domains, assumes }) {
  const random = new Random(seed);
  const anyDomain = () => random.pick(domains);
  const ports = { a: t.input(t.bool), b: t.clockedBy(domains.at(-1), t.input(t.bool)) };

  const body = (io) => {
    // Every clock has a reset, also if nothing else uses it.
    for (const domain of domains) t.inReset(domain);
    const pool = [io.a, io.b];
    const state = [];
    const pick = () => random.pick(pool);
    const bit = () => ((value) => value.bit(random.below(value.width)))(pick());
    const later = [];

    const addRegister = (width) => {
      const domain = anyDomain();
      const declare = (resetValue, asyncReset) =>
        t.reg(t.uint(width), resetValue, { crossing: true, asyncReset });
      const register = t.withDomain(domain, () => {
        if (random.chance(0.2)) return declare(undefined);
        if (random.chance(0.75)) return declare(random.bits(width));
        const request = random.chance(0.5) ? bit().or(t.inReset()) : bit();
        return t.withReset(request, () => declare(random.bits(width), random.chance(0.7)));
      });
      later.push(() => {
        const counts = random.chance(0.4);
        t.when(random.chance(0.3) ? t.lit(t.bool, 1) : bit(), () =>
          register.set(counts ? register.add(1) : resize(pick(), width)),
        );
        if (random.chance(0.5))
          t.when(register.eq(random.bits(width)), () => register.set(resize(pick(), width)));
      });
      pool.push(register);
      state.push(register);
    };
    const addMemory = () => {
      const init = random.chance(0.5) ? [1] : [];
      const words = t.memory(t.bool, 2, { init, domain: domains[0], crossing: true });
      // A write port may see only its own clock.
      const local = () =>
        domains.length > 1 ? random.pick([io.a, io.a.not(), t.inReset(domains[0]).not()]) : bit();
      later.push(() => {
        for (let ports = 1 + random.below(2); ports > 0; ports--) {
          const address = random.chance(0.3) ? t.cat(local(), local()) : local();
          t.when(local(), () => words.write(address, local(), random.chance(0.3) ? local() : undefined));
        }
      });
      const word = words.read(pick());
      pool.push(word);
      state.push(word);
    };

    let bitsLeft = domains.length > 1 ? 3 : 5;
    const hasMemory = random.chance(0.3);
    if (hasMemory) bitsLeft -= 2;
    while (bitsLeft > 0) {
      const width = 1 + random.below(Math.min(3, bitsLeft));
      addRegister(width);
      bitsLeft -= width;
      pool.push(operate(random, pick));
    }
    if (hasMemory) addMemory();
    for (let i = 0; i < 4; i++) pool.push(operate(random, pick));
    for (const finish of later) finish();

    const has = (value) => value.eq(random.bits(value.width));
    const rare = () => t.all(...state.filter(() => random.chance(0.7)).map(has), has(pick()));
    const checks = [
      (name) => t.assertion(name, rare().not()),
      (name) => t.assertion(name, rare().not()),
      (name) => t.when(rare(), () => t.assertion(name, bit())),
      (name) => t.cover(name, rare()),
      (name) => t.assertion(name, t.sva`${rare()} |=> ${bit()}`),
      (name) => {
        const wasInReset = t.checkerLogic(() => t.delayed(t.inReset()));
        t.assertion(name, t.all(wasInReset, rare()).not(), { duringReset: true });
      },
    ];
    for (let i = 0; i < 4; i++) t.withDomain(anyDomain(), () => random.pick(checks)(`check ${i}`));
    const assumptions = [
      () => io.a.eq(bit()),
      () => t.any(bit(), io.b.not()),
      () => has(random.pick(state)).not(),
      () => t.sva`${bit()} |=> ${random.pick([io.a, io.b])}`,
    ];
    for (let left = assumes ? 1 + random.below(2) : 0; left > 0; left--)
      t.withDomain(anyDomain(), () => t.assumption(`given ${left}`, random.pick(assumptions)()));
  };
  return t.defineModule(`Tiny${seed}`, ports, body, { domain: domains[0] });
}

/** Circuits without assumptions do not affect each other, so one proof decides them all. */
export function sideBySide(circuits, domains) {
  const body = (io) =>
    circuits.forEach((circuit, i) => t.connect(io.of[i], t.instance(circuit, { name: circuit.name })));
  return t.defineModule('SideBySide', { of: circuits.map(({ ports }) => ports) }, body, {
    domain: domains[0],
  });
}
