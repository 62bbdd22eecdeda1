import assert from 'node:assert/strict';
import { test } from 'node:test';
import { StreamSink, StreamSource } from 'tickwire/lib/testing';
import { fuzz, simulate } from 'tickwire/sim';
import accumulator from './accumulator.js';

test('adds up bytes', () => {
  const sim = simulate(accumulator);
  new StreamSource(sim, sim.io.in, { items: [200, 100, 5] });
  const sink = new StreamSink(sim, sim.io.out);
  sim.tick(5);
  assert.deepEqual(sink.received, [200, 300, 305]);
});

test('keeps its properties under any traffic', () => {
  const report = fuzz(accumulator, { runs: 500 });
  assert.ok(report.passed, report.text);
});
