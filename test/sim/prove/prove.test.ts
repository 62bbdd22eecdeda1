import assert from 'node:assert/strict';
import * as t from '../../../hdl/index.js';
import { axi4Lite, spillRegister, synchronize } from '../../../lib/index.js';
import { defineBench, inLockstep, mutateAndProve, prove, replay } from '../../../sim/index.js';
import { itSlowly } from '../../support/tools.js';

const inputs = { go: t.input(t.bool), x: t.input(t.uint(8)) };
const design = (body, ports = inputs, options = {}) => t.defineModule('Top', ports, body, options);
const verdicts = ({ properties }) =>
  Object.fromEntries(properties.map(({ name, verdict }) => [name, verdict]));
const notices = (report) => report.notices.join('\n');

function counter(bits, step = true) {
  const count = t.reg(t.uint(bits), 0);
  t.when(step, () => count.set(count.add(1)));
  return count;
}

describe('prove', () => {
  it('gives each check its own verdict, as it comes, with its line', async () => {
    const top = design(({ go }) => {
      const count = counter(3, go);
      t.when(count.eq(5), () => count.set(0));
      t.assertion('below 6', count.lt(6));
      t.assertion('below 2', count.lt(2));
      t.assertion('below 4', count.lt(4));
      t.assertion('never asked', t.sva`${count} == 7 |=> ${go}`);
      t.cover('five', count.eq(5));
      t.cover('six', count.eq(6));
    });
    const heard = [];
    const report = await prove(top, { onVerdict: ({ name }) => heard.push(name) });
    assert.deepEqual(
      report.properties.map(({ verdict, cycles, vacuous }) => [verdict, cycles ?? vacuous]),
      [
        ['proved', undefined],
        ['failed', 4],
        ['failed', 6],
        ['proved', true],
        ['reached', 7],
        ['unreachable', undefined],
      ],
    );
    assert.equal(new Set(heard).size, 6);
    assert.deepEqual([report.passed, report.undecided, report.failure.name], [false, false, 'below 2']);
    assert.match(report.text, /proved +'below 6' \(.*prove\.test\.ts:\d+\)/);
    assert.match(notices(report), /'never asked' .* can never trigger/);
    // The later failure lies behind the earlier one, and still replays as itself.
    assert.equal(replay(top, report.properties[2].case).failure.name, 'below 4');
  });

  it('finds a hashed key, and leaves every other input idle', async () => {
    const hash = (key) => ((mixed) => mixed.xor(mixed.shr(15)))(key.mul(0x9e3779b1).trunc(32));
    const top = design(({ key }) => t.assertion('locked', t.delayed(hash(key), 0).ne(0xcafef00d)), {
      ...inputs,
      key: t.input(t.uint(32)),
    });
    const { steps, start } = (await prove(top)).failure.case.exact;
    const driven = steps.flatMap(({ inputs: given }, i) =>
      Object.keys(given)
        .filter((name) => given[name])
        .map((name) => `${name}@${i}`),
    );
    assert.deepEqual([driven, start, steps.length], [['rst@0', 'key@1'], {}, 3]);
  });

  it('calls bounded what it cannot decide, by depth, by time or when it is stopped', async () => {
    const top = design(({ go }) => t.assertion('far', counter(32, go).ne(4e9)));
    const shallow = await prove(top, { depth: 7 });
    assert.deepEqual([shallow.passed, shallow.undecided, shallow.properties[0].depth], [false, true, 7]);
    assert.equal((await prove(top, { time: 0.3 })).properties[0].verdict, 'bounded');
    const stop = new AbortController();
    const stopped = await prove(top, { time: 1e9, signal: stop.signal, onProgress: () => stop.abort() });
    assert.match(notices(stopped), /was stopped/);
  });

  it('counts depth as it counts the cycles of a failure', async () => {
    const top = design(() => t.assertion('early', counter(4).ne(5)));
    assert.equal((await prove(top, { depth: 6 })).properties[0].depth, 6);
    assert.equal((await prove(top, { depth: 7 })).failure.cycles, 7);
  });

  it('starts at any value what has no reset, and resets again', async () => {
    const top = design(({ go }) => {
      const stale = t.reg(t.uint(8));
      stale.set(stale);
      t.assertion('register', stale.ne(42));
      const words = t.memory(t.uint(8), 4);
      t.when(go, () => words.write(0, 1));
      t.assertion('memory', words.read(2).ne(7));
      const hasRun = t.checkerLogic(() => t.reg(t.bool));
      const count = counter(2, go);
      t.when(count.eq(1), () => hasRun.set(1));
      t.when(count.eq(1), () => count.set(1));
      t.assertion('one reset', t.all(hasRun, count.eq(0)).not());
    });
    const report = await prove(top);
    assert.deepEqual(
      report.properties.map((property) => property.case.exact.start),
      [{ stale: 42n }, { 'words[2]': 7n }, {}],
    );
    assert.match(notices(report), /depends on the value at power-up of 'stale', 'words\[2\]'/);
    const zeroed = await prove(top, { randomInit: false });
    assert.deepEqual(verdicts(zeroed), { register: 'proved', memory: 'proved', 'one reset': 'failed' });
  });

  it('holds each reset for as long as it is told to', async () => {
    const top = design(({ go }) => {
      const third = t.delayed(t.delayed(t.delayed(go, 0)));
      const isFresh = t.reg(t.bool, 1);
      isFresh.set(0);
      t.when(isFresh, () => t.assertion('starts empty', third.not()));
    });
    assert.equal(verdicts(await prove(top, { resetCycles: 2 }))['starts empty'], 'failed');
    assert.equal(verdicts(await prove(top, { resetCycles: 3 }))['starts empty'], 'proved');
  });

  it('ticks clocks in any order', async () => {
    const top = design(() => {
      const count = counter(2);
      t.withDomain(t.clockDomain('other'), () => {
        const seen = synchronize(count, { stages: 1 });
        t.assertion('keeps up', seen.sub(t.delayed(seen, 0)).ne(3));
      });
    });
    const report = await prove(top);
    assert.ok(report.failure.case.exact.steps.some(({ clocks }) => clocks?.length === 1));
    assert.match(notices(report), /arrives whole/);
  });

  it('follows a few words of a large memory, and says so', async () => {
    const ports = { go: t.input(t.bool), at: t.input(t.uint(16)), x: t.input(t.uint(8)) };
    const top = design(({ go, at, x }) => {
      const words = t.memory(t.uint(8), 2 ** 16);
      t.when(go, () => words.write(at, x));
      const word = words.read(at);
      t.assertion('as written', t.sva`${go} && ${x} == 9 ##1 $stable(${at}) |-> ${word} != 9`);
      t.assertion('first value', t.all(at.eq(0x1234), word.eq(5)).not());
      t.assertion('in range', words.read(at.zext(17).or(2 ** 16)).eq(0));
    }, ports);
    const report = await prove(top);
    assert.deepEqual(Object.values(verdicts(report)), ['failed', 'failed', 'proved']);
    assert.match(notices(report), /'words' is large/);
  });

  itSlowly('reports no failure that needs a large memory to forget', async () => {
    const top = design(() => {
      const words = t.memory(t.bool, 2 ** 17, { init: [0] });
      const at = counter(5);
      words.write(at, 0);
      t.assertion('all zero', words.read(at).not());
    });
    const report = await prove(top);
    assert.equal(report.properties[0].verdict, 'bounded');
    assert.match(notices(report), /does not happen in the simulator/);
  });

  it('does not pass a design with nothing to prove, and refuses a black box', async () => {
    const report = await prove(design(() => {}));
    assert.deepEqual([report.passed, report.undecided], [false, true]);
    assert.match(report.text, /Nothing to prove/);
    const box = t.blackBox('Box', { y: t.output(t.bool) });
    await assert.rejects(prove(design(() => t.assertion('low', t.instance(box).y.not()))), /black box Box/);
    await assert.rejects(
      prove(
        design(() => {}),
        { time: 0 },
      ),
      /time must be more than 0/,
    );
    await assert.rejects(
      prove(
        design(() => {}),
        { against: 'x' },
      ),
      /against must be a module/,
    );
  });

  it('gives an AXI port the small checker, and replays with the full one', async () => {
    const top = design(
      ({ axi }) => {
        for (const channel of [axi.aw, axi.w, axi.ar]) channel.ready.set(0);
        axi.b.valid.set(0);
        axi.r.valid.set(counter(2).eq(2));
        for (const { payload } of [axi.b, axi.r]) t.assign(payload, t.zero(t.typeOf(payload)));
      },
      { axi: t.flip(axi4Lite({ addressBits: 4 })) },
    );
    const report = await prove(top);
    assert.match(report.failure.name, /rule 6: R follows the AR/);
    assert.match(notices(report), /at most 2 reads are open/);
  });
});

describe('the assumptions of a proof', () => {
  const assuming = (assume) =>
    design((io) => {
      assume(io);
      t.assertion('small', io.x.lt(10));
    });

  it('constrain the inputs at the top, and are proved of the parent below it', async () => {
    const child = assuming(({ x }) => t.assumption('given', x.lt(5)));
    assert.ok((await prove(child)).passed);
    const parent = design((io) => {
      const inner = t.instance(child);
      inner.go.set(0);
      inner.x.set(io.x.and(7));
    });
    assert.deepEqual(verdicts(await prove(parent)), { given: 'failed', small: 'proved' });
  });

  it('prove nothing if they contradict each other from the start', async () => {
    const report = await prove(
      assuming(({ go, x }) => {
        t.assumption('low', x.lt(3));
        t.assumption('harmless', go);
        t.assumption('high', x.gt(7));
      }),
    );
    assert.deepEqual(
      [report.passed, report.undecided, report.properties[0].verdict],
      [false, false, 'bounded'],
    );
    assert.match(report.contradiction, /for even one cycle after reset\. See 'low' \S+, 'high' \S+$/);
  });

  const impossibleFrom = (cycle) => async () => {
    const report = await prove(
      assuming(({ x }) => {
        t.assumption('low', x.lt(3));
        t.when(counter(16).eq(cycle), () => t.assumption('high', x.gt(7)));
      }),
      { time: 600 },
    );
    assert.equal(report.passed, false);
    assert.ok(Number(/for more than (\d+) cycles/.exec(report.contradiction)[1]) >= cycle);
    assert.ok(report.properties[0].depth <= cycle);
  };
  it('or after a few cycles', impossibleFrom(5));
  itSlowly('or after many', impossibleFrom(200));

  it('may depend on a counter that never repeats', async () => {
    const report = await prove(
      assuming(({ x }) => {
        t.assumption('low', x.lt(5));
        t.when(counter(48).bit(2), () => t.assumption('three', x.eq(3)));
      }),
    );
    assert.ok(report.passed, report.text);
  });
});

describe('a proof against another design', () => {
  const ports = { ...inputs, sum: t.output(t.uint(8)) };
  const adder = (add, assume) =>
    design(({ go, x, sum }) => {
      assume?.(x);
      const total = t.reg(t.uint(8), 0);
      t.when(go, () => total.set(add(total, x)));
      sum.set(total);
    }, ports);
  const original = adder((a, b) => a.add(b));
  const nearly = adder((a, b) => t.mux(t.all(a.eq(77), b.eq(200)), a, a.add(b)));

  it('proves a rewrite, and shows where a wrong one parts', async () => {
    const rewrite = adder((a, b) => a.not().sub(b).not());
    assert.deepEqual(verdicts(await prove(original, { against: rewrite })), { 'sum is the same': 'proved' });
    const { failure } = await prove(original, { against: nearly });
    assert.match(failure.message, /at cycle 3[^]*design\.sum = 21\n +against\.sum = 77/);
    assert.equal(replay(inLockstep(original, nearly), failure.case).passed, false);
    assert.equal(replay(inLockstep(original, rewrite), failure.case).passed, true);
  });

  it('keeps to the assumptions of one design', async () => {
    const modest = adder(
      (a, b) => a.add(b),
      (x) => t.assumption('small', x.lt(100)),
    );
    const report = await prove(modest, { against: nearly });
    assert.ok(report.passed);
    assert.match(notices(report), /assumptions and protocols of the first design/);
  });

  it('starts alike the unreset state that has one name in both', async () => {
    const report = await prove(spillRegister(t.uint(8)), { against: spillRegister(t.uint(8)) });
    assert.ok(report.passed);
    assert.match(notices(report), /start alike in both designs/);
  });

  it('lists the ports that differ', async () => {
    const wider = design(({ sum }) => sum.set(0), { x: t.input(t.uint(9)), sum: ports.sum });
    await assert.rejects(
      prove(original, { against: wider }),
      /'go' is an input of 1 bit in the first and missing[^]*'x' .* 9 bits/,
    );
  });
});

describe('mutateAndProve', () => {
  const ports = { x: t.input(t.uint(2)), y: t.output(t.bool) };

  it('sets aside the survivors that change no output, and no others', async () => {
    const top = design(({ x, y }) => {
      y.set(1);
      y.set(x.orR());
    }, ports);
    const { equivalent, survivors, mutants, score, text } = await mutateAndProve(top, {
      runs: 2,
      proveTime: 60,
    });
    const firstLine = Math.min(...mutants.map(({ location }) => location.line));
    assert.deepEqual(
      equivalent.map(({ location }) => location.line),
      [firstLine, firstLine],
    );
    assert.deepEqual([survivors.length, score], [3, 0]);
    assert.match(text, /Caught 0 of 3 mutants[^]*Set aside.*\(2\)/);
  });

  it('allows for a bench that loads a ROM', async () => {
    const top = design(({ x, y }) => y.set(t.memory(t.uint(2), 4).read(x).orR()), ports);
    const kinds = async (subject) =>
      (await mutateAndProve(subject, { runs: 1, proveTime: 60 })).equivalent.map(({ kind }) => kind);
    assert.ok((await kinds(top)).includes('swapped operator'));
    assert.deepEqual(await kinds(defineBench({ name: 'loader', module: () => top, setup() {} })), []);
  });
});
