// Every stream part is fuzzed against the same laws: the handshake rules, nothing lost, repeated or reordered,
// no hang, and full rate when nothing stalls.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import * as t from '../../hdl/index.js';
import * as lib from '../../lib/index.js';
import { arbitraryOf, Scoreboard, StreamSink, StreamSource } from '../../lib/testing/index.js';
import { defineBench, fuzz, mutate, simulate } from '../../sim/index.js';

const payload = t.struct({ tag: t.uint(4), data: t.sint(70) });
const item = arbitraryOf(payload);
const chunks = (list, size) =>
  t.range(Math.floor(list.length / size)).map((i) => list.slice(i * size, (i + 1) * size));
const same = (items) => ({ send: { in: items }, expect: { out: items } });
const far = t.clockDomain('far', { period: 14 });
const selections = (items, n) => items.map(({ tag }) => tag % 2 ** t.log2Ceil(n));
const routed = (items, n) => t.range(n).map((i) => items.filter((_, k) => selections(items, n)[k] === i));

const arbiter = (make) => ({
  size: [1, 5],
  make: (inputs) => make(payload, { inputs }),
  keyOf:
    (n) =>
    ({ tag }) =>
      tag % n,
  plan: (items, n) => ({
    send: { in: t.range(n).map((i) => items.filter(({ tag }) => tag % n === i)) },
    expect: { out: items },
  }),
});
const converter = (lanes) => ({
  size: [1, 3],
  make: (n) => lib.widthConverter(payload, lanes(n)),
  plan: (items, n) => ({
    send: { in: chunks(chunks(items, 2 * n).flat(), lanes(n).from) },
    expect: { out: chunks(chunks(items, 2 * n).flat(), lanes(n).to) },
  }),
});

/** `plan` says what to send on each input, and what each output must then give, from one list of items. */
const parts = {
  fifo: { size: [1, 5], make: (depth) => lib.fifo(payload, { depth }), plan: same, latency: 1 },
  spillRegister: { make: () => lib.spillRegister(payload), plan: same, latency: 1 },
  pipeline: { size: [0, 4], make: (stages) => lib.pipeline(payload, { stages }), plan: same, latency: 3 },
  asyncFifo: {
    size: [1, 3],
    make: (bits) => lib.asyncFifo(payload, { from: t.defaultDomain, to: far, depth: 2 ** bits }),
    plan: same,
    outDomain: far,
  },
  streamFork: {
    size: [1, 4],
    make: (outputs) => lib.streamFork(payload, { outputs }),
    plan: (items, n) => ({ send: { in: items }, expect: { out: t.range(n).map(() => items) } }),
  },
  streamJoin: {
    size: [1, 4],
    make: (inputs) => lib.streamJoin(payload, { inputs }),
    plan: (items, n) => ({
      send: { in: t.range(n).map((i) => chunks(items, n).map((group) => group[i])) },
      expect: { out: chunks(items, n) },
    }),
  },
  streamMux: {
    size: [1, 4],
    make: (inputs) => lib.streamMux(payload, { inputs }),
    plan: (items, n) => ({
      send: { select: selections(items, n), in: routed(items, n) },
      expect: { out: items.filter((_, k) => selections(items, n)[k] < n) },
    }),
  },
  streamDemux: {
    size: [1, 4],
    make: (outputs) => lib.streamDemux(payload, { outputs }),
    plan: (items, n) => ({
      send: { select: selections(items, n), in: items },
      expect: { out: routed(items, n) },
    }),
  },
  roundRobinArbiter: arbiter(lib.roundRobinArbiter),
  priorityArbiter: arbiter(lib.priorityArbiter),
  'a narrowing widthConverter': converter((n) => ({ from: 2 * n, to: 2 })),
  'a widening widthConverter': converter((n) => ({ from: 2, to: 2 * n })),
};

function benchOf(name, { size: [min, max] = [1, 1], make, plan, keyOf, outDomain }) {
  return defineBench({
    name,
    parameters: { size: { default: Math.min(3, max), vary: fc.integer({ min, max }) } },
    resets: true,
    module: ({ size }) => make(size),
    setup({ sim, parameters: { size }, transactions, stalls, choose }) {
      const { send, expect } = plan(transactions('items', item), size);
      const each = (lists, use) =>
        Object.entries(lists).forEach(([key, list]) =>
          Array.isArray(sim.io[key])
            ? list.forEach((one, i) => use(sim.io[key][i], one))
            : use(sim.io[key], list),
        );
      each(send, (port, items) => new StreamSource(sim, port, { items, stalls: stalls(port.valid.path) }));
      const waitsForValid = choose('sinks wait for valid', fc.boolean());
      each(expect, (port, items) => {
        const board = new Scoreboard(sim, { keyOf: keyOf?.(size) });
        items.forEach(board.expect);
        new StreamSink(sim, port, {
          stalls: stalls(port.valid.path),
          onTransfer: board.observe,
          waitsForValid,
          domain: outDomain,
        });
      });
    },
  });
}

describe('stream parts', () => {
  for (const [name, part] of Object.entries(parts)) {
    it(`${name} keeps the stream laws`, () => {
      const report = fuzz(benchOf(name, part), { runs: Number(process.env.RUNS ?? 80) });
      assert.ok(report.passed, report.text);
    });
    if (part.latency === undefined) continue;
    it(`${name} runs at full rate with latency ${part.latency}`, () => {
      const sim = simulate(part.make(3));
      new StreamSource(sim, sim.io.in, { items: fc.sample(item, { numRuns: 20, seed: 1 }) });
      const sink = new StreamSink(sim, sim.io.out);
      sim.tick(part.latency + 10);
      assert.equal(sink.received.length, 10);
    });
  }

  it('has laws that catch injected faults', () => {
    assert.ok(mutate(benchOf('spillRegister', parts.spillRegister), { mutants: 15, runs: 40 }).score >= 0.8);
  });

  it('cuts every path with a FIFO or a spill register', () => {
    for (const part of [parts.fifo, parts.spillRegister])
      assert.deepEqual(t.combinationalPaths(part.make(2)), []);
  });

  it('serves in turn or by priority', () => {
    const order = (make) => {
      const sim = simulate(make(t.uint(4), { inputs: 3 }));
      sim.io.in.forEach((port, i) => new StreamSource(sim, port, { items: [i, i] }));
      const sink = new StreamSink(sim, sim.io.out);
      sim.tick(6);
      return sink.received.join('');
    };
    assert.deepEqual([order(lib.roundRobinArbiter), order(lib.priorityArbiter)], ['012012', '001122']);
  });
});
