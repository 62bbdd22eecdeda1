// Holds the monitors to a direct evaluator, written from the standard's semantics of matches on finite words.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { assertion, bool, cover, defineModule, input, sva } from '../../hdl/index.js';
import { CheckFailure, simulate } from '../../sim/index.js';

const atom = fc.record({
  op: fc.constant('atom'),
  signal: fc.nat(2),
  form: fc.constantFrom('', '', '!', '$rose', '$fell', '$stable', '$past'),
});
const range = fc
  .tuple(fc.nat(2), fc.constantFrom(0, 0, 1, 2, Infinity))
  .map(([min, more]) => [min, min + more]);
const node = (ops, fields) => fc.record({ op: fc.constantFrom(...ops), ...fields });
const { property } = fc.letrec((tie) => ({
  sequence: fc.oneof(
    { maxDepth: 2 },
    atom,
    node(['##'], { left: tie('sequence'), range, right: tie('sequence') }),
    node(['lead', '[*'], { range, right: tie('sequence') }),
    node(['[->', '[='], { range, right: atom }),
    node(['throughout'], { left: atom, right: tie('sequence') }),
    node(['and', 'or'], { left: tie('sequence'), right: tie('sequence') }),
  ),
  property: fc.oneof(
    { maxDepth: 2 },
    node(['holds'], { right: tie('sequence') }),
    node(['|->', '|=>'], { left: tie('sequence'), right: tie('property') }),
    node(['|->', '|=>'], { left: atom, right: tie('property') }),
    node(['not'], { right: tie('property') }),
    node(['both', 'either', 'until'], { left: tie('property'), right: tie('property') }),
  ),
}));

function write(tree) {
  const { op, left, right } = tree;
  const bounds = tree.range && `${tree.range[0]}:${tree.range[1] === Infinity ? '$' : tree.range[1]}]`;
  if (op === 'atom') return `${tree.form}(@${tree.signal}@)`;
  if (op === 'holds') return write(right);
  if (op === 'not') return `(not ${write(right)})`;
  if (op === 'lead') return `(##[${bounds} ${write(right)})`;
  if (op.startsWith('[')) return `(${write(right)} ${op}${bounds})`;
  return `(${write(left)} ${{ '##': `##[${bounds}`, both: 'and', either: 'or' }[op] ?? op} ${write(right)})`;
}

/** The trace up to `known`, followed by letters that satisfy everything (`top`) or nothing. */
function evaluator(trace, known) {
  const horizon = known + 40;
  const value = (signal, at) => at >= 0 && trace[at][signal];
  const test = ({ form, signal }, at, top, expected = true) => {
    if (at >= known) return top;
    const [now, before] = [value(signal, at), value(signal, at - 1)];
    return (
      expected ===
      {
        '': now,
        '!': !now,
        $rose: now && !before,
        $fell: !now && before,
        $stable: now === before,
        $past: before,
      }[form]
    );
  };
  const unique = (ends) => [...new Set(ends)].filter((end) => end <= horizon);
  const repeat = (step, [min, max], from) => {
    let [level, ends] = [[from], min === 0 ? [from] : []];
    for (let count = 1; count <= Math.min(max, horizon) && level.length > 0; count++) {
      level = unique(level.flatMap(step)).filter((end) => count <= min || !ends.includes(end));
      if (count >= min) ends = [...ends, ...level];
    }
    return unique(ends);
  };

  const cache = new Map();
  /** One past the last cycle of each match that starts at `from`. */
  const ends = (tree, from, top) => {
    const known = cache.get(tree) ?? cache.set(tree, new Map()).get(tree);
    if (!known.has(`${from} ${top}`)) known.set(`${from} ${top}`, unique(findEnds(tree, from, top)));
    return known.get(`${from} ${top}`);
  };
  const anyCycle = (top) => (at) => (at < known || top ? [at + 1] : []);
  const findEnds = (tree, from, top) => {
    const { op, left, right, range } = tree;
    const quiet = (at) => repeat((i) => (test(right, i, top, false) ? [i + 1] : []), [0, Infinity], at);
    const occurrences = () => repeat((at) => quiet(at).flatMap((i) => ends(right, i, top)), range, from);
    switch (op) {
      case 'atom':
        return test(tree, from, top) ? [from + 1] : [];
      case 'lead':
        return repeat(anyCycle(top), range, from).flatMap((at) => ends(right, at, top));
      case '##':
        return ends(left, from, top).flatMap((end) => [
          ...(range[0] === 0 && end > from ? ends(right, end - 1, top).filter((last) => last >= end) : []),
          ...(range[1] > 0
            ? repeat(anyCycle(top), [Math.max(0, range[0] - 1), range[1] - 1], end).flatMap((at) =>
                ends(right, at, top),
              )
            : []),
        ]);
      case '[*':
        return repeat((at) => ends(right, at, top), range, from);
      case '[->':
        return occurrences();
      case '[=':
        return occurrences().flatMap(quiet);
      case 'throughout':
        return ends(right, from, top).filter((end) =>
          Array.from({ length: end - from }).every((_, i) => test(left, from + i, top)),
        );
      case 'or':
        return [...ends(left, from, top), ...ends(right, from, top)];
      case 'and':
        return ends(left, from, top).flatMap((a) => ends(right, from, top).map((b) => Math.max(a, b)));
    }
  };

  const holds = (tree, from, top) => {
    const { op, left, right } = tree;
    if (from >= known) return top;
    switch (op) {
      case 'holds':
        return ends(right, from, top).some((end) => end > from);
      case 'not':
        return !holds(right, from, !top);
      case 'both':
        return holds(left, from, top) && holds(right, from, top);
      case 'either':
        return holds(left, from, top) || holds(right, from, top);
      case 'until':
        return holds(right, from, top) || (holds(left, from, top) && holds(tree, from + 1, top));
      case '|->':
        return ends(left, from, !top).every((end) => end === from || holds(right, end - 1, top));
      case '|=>':
        return ends(left, from, !top).every((end) => holds(right, end, top));
    }
  };
  return holds;
}

/** Between two sequences, `and` and `or` are the sequence operators. */
function asParsed(tree) {
  if (tree.op === 'holds') return tree;
  const [left, right] = [
    /both|either|until/.test(tree.op) ? asParsed(tree.left) : tree.left,
    asParsed(tree.right),
  ];
  const op = { both: 'and', either: 'or' }[tree.op];
  return op && left.op === 'holds' && right.op === 'holds'
    ? { op: 'holds', right: { op, left: left.right, right: right.right } }
    : { ...tree, left, right };
}

/** The first cycle in which an attempt that nothing disabled is decided as `verdict`. */
function firstDecided(tree, trace, verdict) {
  let firstAttempt = 0;
  for (let cycle = 0; cycle < trace.length; cycle++) {
    if (trace[cycle][3]) firstAttempt = cycle + 1;
    const holds = evaluator(trace, cycle + 1);
    for (let from = firstAttempt; from <= cycle; from++)
      if (holds(tree, from, !verdict) === verdict) return cycle;
  }
  return undefined;
}

function monitored(statement, tree) {
  const pieces = `disable iff (@3@) ${write(tree)}`.split('@');
  return defineModule('Monitored', { signals: [0, 1, 2, 3].map(() => input(bool)) }, (io) => {
    statement(
      'p',
      sva(
        pieces.filter((_, i) => i % 2 === 0),
        ...pieces.filter((_, i) => i % 2).map((i) => io.signals[i]),
      ),
    );
  });
}

describe('random properties', () => {
  const cycle = fc.tuple(
    fc.boolean(),
    fc.boolean(),
    fc.boolean(),
    fc.noBias(fc.nat(11)).map((n) => n === 0),
  );
  const traces = fc.array(fc.array(cycle, { minLength: 9, maxLength: 9 }), { minLength: 4, maxLength: 4 });
  const options = {
    seed: Number(process.env.SEED ?? 1),
    numRuns: Number(process.env.PROPERTIES ?? 50),
    includeErrorInReport: true,
  };

  const agrees = (statement, firstFiring) =>
    fc.property(property, traces, (tree, runs) => {
      fc.pre(statement === assertion || !/\|[-=]>/.test(write(tree)));
      let sim;
      try {
        sim = simulate(monitored(statement, tree));
      } catch (error) {
        fc.pre(!/says nothing as a property|too complex/.test(error.message));
        throw error;
      }
      const start = sim.snapshot();
      for (const trace of runs) {
        sim.restore(start);
        const fired = trace.findIndex((values) => {
          values.forEach((value, i) => (sim.io.signals[i].value = value));
          return firstFiring(sim);
        });
        assert.equal(fired, firstDecided(asParsed(tree), trace, statement === cover) ?? -1, write(tree));
      }
    });

  it('fail in the cycle that the direct evaluator names', () => {
    const fails = (sim) => {
      try {
        sim.tick();
        return false;
      } catch (error) {
        if (error instanceof CheckFailure) return true;
        throw error;
      }
    };
    fc.assert(agrees(assertion, fails), options);
  });

  it('are covered in the cycle that the direct evaluator names', () => {
    const hits = (sim) => sim.coverage().points[0].hits;
    const isHit = (sim) => {
      const before = hits(sim);
      sim.tick();
      return hits(sim) > before;
    };
    fc.assert(agrees(cover, isHit), options);
  });
});
