// Each engine by itself, on the questions on which it could most easily say too much.
import assert from 'node:assert/strict';
import { Aig, HIGH, not } from '../../../sim/prove/model/aig.js';
import { Arithmetic } from '../../../sim/prove/model/arithmetic.js';
import { boundedSearch, induction, reachability, sweep } from '../../../sim/prove/solve/engines.js';
import { Goal } from '../../../sim/prove/solve/goal.js';
import { search } from '../../../sim/prove/solve/search.js';
import { tracesTo } from '../../../sim/prove/solve/trace.js';

const { signal } = new AbortController();

/** A counter that stops at 5, and may not count twice in a row. */
function system() {
  const aig = new Aig();
  const math = new Arithmetic(aig);
  const up = aig.input();
  const { value, drive } = math.counter(5);
  drive(up, 0);
  const legal = not(aig.and(up, aig.previous(up)));
  const isFirst = not(aig.previous(HIGH));
  return { aig, legal, isFirst, is: (count) => math.is(value, count) };
}

describe("the prover's engines", () => {
  it('search to a bound, and clear no step that has a trace', async () => {
    const counter = system();
    const targets = [counter.is(2), counter.is(3), counter.is(7)];
    const bounds = { from: 0, to: 9, seconds: 100 };
    const all = await boundedSearch({ ...bounds, findsAll: true })(counter, targets, signal);
    assert.deepEqual(
      [all.traces.get(0).length, all.traces.get(1).length, all.traces.size, all.cleared],
      [4, 6, 2, 9],
    );
    const first = await boundedSearch({ ...bounds, findsAll: false })(counter, targets, signal);
    assert.deepEqual([first.traces.size, first.cleared], [1, 3]);
  });

  it('keep no trace that misses its target', async () => {
    const counter = system();
    const { aig } = counter;
    const targets = [
      counter.isFirst,
      counter.is(1),
      aig.and(counter.isFirst, aig.input()),
      not(counter.isFirst),
    ];
    const { traces } = await boundedSearch({ from: 0, to: 4, seconds: 100, findsAll: true })(
      counter,
      targets,
      signal,
    );
    assert.ok(traces.has(0));
    for (const [i, trace] of traces) assert.ok(tracesTo(counter, [targets[i]], trace)[0]);
  });

  it('never take induction without its base', async () => {
    const counter = system();
    assert.deepEqual((await induction(2)(counter, [counter.isFirst], signal)).never, [0]);
    const goal = new Goal(counter.isFirst, { isForbidden: true });
    await search(counter, [goal], { deadline: Infinity });
    assert.deepEqual([goal.isNever, goal.trace.length], [false, 1]);
  });

  it('sweep away only what cannot happen', async () => {
    const counter = system();
    const targets = [counter.isFirst, counter.is(5), counter.is(7), not(counter.legal)];
    for (const steps of [1, 3])
      assert.deepEqual((await sweep(steps, 1000)(counter, targets, signal)).never, [2, 3]);
  });

  it('prove and refute by PDR, in each of its flavours', async () => {
    const counter = system();
    for (const flavour of ['quick', 'classic', 'thorough', 'unordered']) {
      const engine = reachability(flavour, undefined);
      assert.deepEqual((await engine(counter, [counter.is(6), counter.is(7)], signal)).never, [0, 1]);
      const { never, traces } = await engine(counter, [counter.is(7), counter.is(5)], signal);
      assert.deepEqual(never, []);
      assert.ok(tracesTo(counter, [counter.is(5)], traces.get(1))[0]);
    }
  });
});
