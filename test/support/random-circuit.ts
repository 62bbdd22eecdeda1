// Random circuits. A recipe is a list of plain numbers, and every recipe is a legal circuit, so recipes shrink.
import fc from 'fast-check';
import * as t from '../../hdl/index.js';
import { Random } from '../../sim/index.js';

const WIDTHS = [
  0, 1, 1, 1, 2, 3, 4, 5, 8, 9, 16, 17, 31, 32, 33, 53, 63, 64, 65, 96, 127, 128, 129, 200, 300,
];
const choice = fc.noBias(fc.nat(9999));

export const recipes = fc.record({
  seed: fc.nat(),
  clocks: choice,
  steps: fc.array(fc.tuple(choice, choice, choice, choice, choice), {
    minLength: 1,
    maxLength: 60,
    size: 'max',
  }),
});

/** Values near the corners of a width, and plain random ones. */
export function cornerBits(random, width) {
  const top = width === 0 ? 0n : 1n << BigInt(width - 1);
  const small = BigInt(random.pick([2, 3, 7, 31, 32, 33, 63, 64, 65, 128]));
  const corners = [
    0n,
    1n,
    -1n,
    top,
    top - 1n,
    small,
    -small,
    1n << BigInt(random.below(width + 1)),
    random.bits(random.below(width + 1)),
  ];
  return BigInt.asUintN(width, random.chance(0.5) ? random.pick(corners) : random.bits(width));
}

function resize(value, width) {
  return value.width >= width ? value.trunc(width) : value.zext(width);
}

/** With `monitors`, it also has assertions, cover points and trace statements. */
export function randomCircuit(
  { seed, clocks, steps },
  name = 'Random',
  { monitors = false, depth = 0 } = {},
) {
  const random = new Random(seed);
  const home = t.clockDomain('clk', { asyncReset: clocks % 5 === 1, activeLowReset: clocks % 3 === 1 });
  const second = t.clockDomain('other', {
    period: [10, 4, 15, 20, 7][clocks % 5],
    asyncReset: clocks % 7 < 2,
    activeLowReset: clocks % 4 === 1,
  });
  const domains = clocks % 2 ? [home, second] : [home];
  const widths = (count) => t.range(count).map(() => random.pick(WIDTHS));
  const ports = {
    in: widths(6).map((width) => t.input(t.uint(width))),
    out: t
      .range(depth === 0 ? 10 : 3)
      .map(() => t.output(t.uint(random.pick(depth === 0 ? [64, 130, 300] : [1, 5, 33, 70])))),
  };
  const inputsOnly = t.range(6);
  let children = 0;

  const body = (io) => {
    const pool = inputsOnly.map((i) => io.in[i]);
    const later = [];
    for (const [kind, a, b, c, d] of steps) {
      // Recent values are picked more often, which makes deep logic.
      const pick = (n) =>
        pool[n % 3 ? pool.length - 1 - ((n >> 2) % Math.min(4, pool.length)) : (n >> 2) % pool.length];
      const bit = (n) => (pick(n).width === 0 ? t.lit(t.bool, n & 1) : pick(n).bit((n >> 5) % pick(n).width));
      const like = (n, x) => resize(pick(n), x.width);
      const index = (n) => (n % 4 ? resize(pick(n), (n >> 4) % 5) : pick(n));
      const width = WIDTHS[d % WIDTHS.length];
      const constant = (n, bits) => t.lit(t.uint(bits), cornerBits(new Random(n), bits));
      const view = (x) => (c & 1 ? x.asSigned() : x);
      const x = pick(a);
      const y = d % 4 === 0 ? constant(b, x.width) : like(b, x);
      const domain = domains[c % domains.length];
      const span = (n, of) => {
        const low = n % (of.width + 1);
        return [low + ((n >> 3) % (of.width - low + 1)) - 1, low];
      };
      const binary = (op) => () => view(x)[op](view(y));
      const nested = (target, n) =>
        t
          .when(bit(n), () => {
            target.set(like(n + 1, target));
            t.when(bit(n + 2), () =>
              target
                .slice(...span(n, target))
                .set(resize(pick(n + 3), target.slice(...span(n, target)).width)),
            );
          })
          .elseWhen(bit(n + 4), () => target.bit(index(n + 5)).set(bit(n + 6)))
          .otherwise(() => n % 2 && target.set(like(n + 7, target)));
      const smallVector = (make) => make(t.vec(t.uint(width), 1 + (b % 6)));

      const makers = [
        ...[
          'add',
          'sub',
          'and',
          'or',
          'xor',
          'div',
          'rem',
          'eq',
          'ne',
          'lt',
          'le',
          'gt',
          'ge',
          'addWide',
        ].map(binary),
        ...['not', 'neg', 'orR', 'andR', 'xorR'].map((op) => () => view(x)[op]()),
        ...['shl', 'shr'].flatMap((op) => [
          () => view(x)[op](b % (x.width + 3)),
          () => view(x)[op](pick(b)),
          () => view(x)[op](resize(pick(b), d % 10)),
        ]),
        () =>
          view(resize(x, Math.min(x.width, 200))).mul(view(resize(pick(b), Math.min(pick(b).width, 129)))),
        () => x.slice(...span(b, x)),
        () => x.bit(pick(b)),
        () => t.cat(x, pick(b), bit(c)),
        () => x.sext(x.width + (b % 70)),
        () => resize(x, width),
        () => constant(a, width),
        () => t.mux(bit(c), x, y),
        () =>
          t.mux(
            bit(c),
            x
              .add(y)
              .xor(x.shr(1))
              .sub(y.not())
              .mul(3 % 2 ** x.width)
              .trunc(x.width),
            t.mux(bit(c + 1), y.div(x), x),
          ),
        () =>
          t.select(
            index(c),
            t.range(1 + (d % 6)).map((i) => like(b + i, x)),
          ),
        () =>
          [t.popCount, t.reverse, (v) => t.repeat(v, 2), (v) => t.oneHot(v, width)][b % 4](
            resize(x, Math.min(x.width, 70)),
          ),
        () => [t.oneHotMux, t.priorityMux][d % 2]([bit(b), bit(c), bit(d)], [x, y, like(c, x)]),
        function conditionalWire() {
          const net = t.wire(t.uint(x.width), y);
          nested(net, b);
          return net;
        },
        function matchedWire() {
          const net = t.wire(t.uint(x.width));
          t.match(
            resize(pick(c), 2),
            { 0: () => net.set(x), 1: () => net.set(y), 3: () => net.set(x.not()) },
            () => net.set(y.neg()),
          );
          return net;
        },
        function selfFeedingVector() {
          const size = 2 + (d % 6);
          const chain = t.wire(t.uint(size));
          const fed = t.cat(chain.slice(size - 2, 0), bit(c));
          const other = resize(x, size);
          const throughChild = () => {
            const child = t.instance(
              t.defineModule(
                `${name}Child${children++}`,
                { a: t.input(t.uint(size)), b: t.input(t.uint(size)), y: t.output(t.uint(size)) },
                (inner) => inner.y.set(inner.a.xor(inner.b)),
              ),
            );
            child.a.set(fed);
            child.b.set(other);
            return child.y;
          };
          chain.set(
            [
              () => fed.xor(other),
              () => fed.add(other),
              () => chain.shl(1).or(other),
              () => t.mux(bit(b), fed, other),
              throughChild,
            ][b % 5](),
          );
          return chain;
        },
        ...t.range(3).map(
          () =>
            function register() {
              const value = t.reg(t.uint(width), b % 3 ? constant(b, width) : undefined, {
                domain,
                crossing: true,
              });
              later.push(() => (a % 3 ? nested(value, a) : value.set(like(a + 1, value))));
              return value;
            },
        ),
        function derivedReset() {
          const request = t.delayed(bit(b), undefined, { domain, crossing: true });
          return t.withDomain(domain, () =>
            t.withReset(request, () => t.delayed(x, constant(d, x.width), { crossing: true })),
          );
        },
        function registerFile() {
          const file = smallVector((type) => t.reg(type, t.zero(type), { domain, crossing: true }));
          later.push(() => t.when(bit(d), () => file.at(index(a)).set(resize(pick(c), width))));
          return file.at(index(b));
        },
        ...t.range(depth < 2 ? 2 : 0).map(
          () =>
            function copiesOfOneChild() {
              const inner = {
                seed: a,
                clocks,
                steps: t.range(1 + (b % 9)).map(() => t.range(5).map(() => random.below(10_000))),
              };
              const child = randomCircuit(inner, `${name}Child${children++}`, { monitors, depth: depth + 1 });
              // Each copy takes constants, our values, and the outputs of the copy before it.
              const outputs = t.range(1 + (d % 3)).reduce((before) => {
                const copy = t.instance(child);
                for (const port of copy.in) {
                  const sources = [
                    constant(random.below(99), port.width),
                    pick(random.below(999)),
                    ...before,
                  ];
                  port.set(resize(random.pick(sources), port.width));
                }
                return [...copy.out];
              }, []);
              return t.cat(...outputs);
            },
        ),
        function monitored() {
          const rarely = () =>
            t.all(bit(b), bit(c + 1), bit(d).not(), t.delayed(bit(a), 0, { crossing: true }));
          const monitor = [
            () => t.cover(`point ${a}`, bit(b)),
            () => t.when(bit(b), () => t.trace('hit')),
            () => t.assertion(`rule ${a}`, rarely().not()),
          ][d % 3];
          if (monitors) t.withDomain(domain, monitor);
          return x;
        },
        function fieldsThatTravelTogether() {
          const type = t.struct({ high: t.uint(1 + (a % 40)), flag: t.bool, low: t.uint(1 + (d % 70)) });
          const options = t.range(3).map((i) => t.fromBits(type, resize(pick(b + i), type.width)));
          const chosen = [
            () => t.mux(bit(c), options[0], options[1]),
            () => t.select(index(c), options),
            () => t.oneHotMux([bit(b), bit(c), bit(d)], options),
          ][a % 3]();
          return d % 2
            ? t.toBits(chosen)
            : t.cat(chosen.low.xor(options[2].low), chosen.high.orR(), chosen.flag);
        },
        function caseOfConstants() {
          const selector = resize(x.shr(b % (x.width + 1)), 1 + (c % 8));
          return t
            .range(2 + (a % 9))
            .reduce(
              (rest, i) => t.mux(selector.eq(constant(i + a, selector.width)), constant(i + b, width), rest),
              resize(selector.mul(selector), width),
            );
        },
        function neededByRareBranches() {
          const shared = x
            .mul(y)
            .trunc(x.width)
            .add(t.mux(bit(a), y.not(), x.shr(1)));
          return t.mux(bit(b), shared.add(y), x).xor(t.mux(bit(c), t.mux(bit(d), shared.sub(x), y), y.neg()));
        },
        function testedTwice() {
          const inner = t.mux(bit(c), x.add(y), x.sub(y));
          return t.mux(
            bit(c),
            inner.xor(t.mux(bit(d), inner, y)),
            t.mux(bit(c), x, y.not()).add(resize(bit(c), x.width)),
          );
        },
        function childWithState() {
          const type = t.struct({ low: t.uint(x.width), flag: t.bool });
          const child = t.instance(
            t.defineModule(`${name}Child${children++}`, { a: t.input(type), y: t.output(type) }, (inner) => {
              const held = t.reg(type, t.zero(type), { crossing: true });
              t.when(inner.a.flag, () =>
                t.assign(held, { low: held.low.add(inner.a.low), flag: held.flag.not() }),
              );
              t.assign(inner.y, t.mux(held.flag, held, inner.a));
            }),
            { domain },
          );
          t.assign(child.a, { low: x, flag: bit(b) });
          return t.toBits(child.y);
        },
        ...t.range(2).map(
          () =>
            function memory() {
              const depth = [1, 2, 3, 4, 5, 16, 40, 700][a % 8];
              const init = t.range(Math.min(depth, b % 4)).map((i) => constant(b + i, width));
              const words = t.memory(t.uint(width), depth, { init, domain, crossing: true });
              // With two clocks, what feeds a port must first be brought into its domain.
              const local = (value) =>
                domains.length > 1 ? t.delayed(value, undefined, { domain, crossing: true }) : value;
              const lanes = [1, 2, 3, 4, width].filter((count) => count > 0 && width % count === 0);
              for (const n of t.range(d % 3).map((i) => b + 7 * i)) {
                later.push(() => {
                  const [address, data] = [local(index(n)), local(resize(pick(n + 1), width))];
                  const mask = n % 2 ? local(resize(pick(n + 2), lanes[(n >> 1) % lanes.length])) : undefined;
                  t.when(local(bit(n + 3)), () => words.write(address, data, mask));
                });
              }
              return a % 3
                ? words.read(index(c))
                : words.readSync(local(index(c)), local(bit(d)), { domain, writeFirst: b % 2 === 0 });
            },
        ),
      ];
      const made = makers[kind % makers.length]().asUnsigned();
      pool.push(made.width > 300 ? made.slice(made.width - 1, made.width - 300) : made);
    }
    for (const finish of later) finish();
    // Some values stay unobserved, so that the rest can sink into branches.
    const seen = pool
      .slice(inputsOnly.length)
      .filter((_, i, all) => seed % 3 > 0 || i % 5 === 0 || i === all.length - 1);
    io.out.forEach((port, n) => {
      const folded = seen
        .filter((_, i) => i % io.out.length === n)
        .flatMap((value) =>
          t
            .range(Math.ceil(value.width / port.width))
            .map((i) => resize(value.shr(i * port.width), port.width)),
        );
      const value = folded.reduce((sum, part) => sum.xor(part), t.lit(t.uint(port.width), 0));
      port.set(n % 2 ? t.delayed(value, undefined, { crossing: true }) : value);
    });
  };
  return t.defineModule(name, ports, body, { domain: home });
}
