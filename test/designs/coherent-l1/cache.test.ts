// One cache alone, in situations that its own directory never brings about.
import assert from 'node:assert/strict';
import { l1Cache } from '../../../designs/index.js';
import { range } from '../../../hdl/index.js';
import { StreamSink, StreamSource } from '../../../lib/testing/index.js';
import { simulate } from '../../../sim/index.js';

describe('an L1 cache', () => {
  let sim, start, commands, flits, agents;
  before(() => {
    sim = simulate(l1Cache({ sets: 1 }));
    sim.tick();
    start = sim.snapshot();
  });
  beforeEach(() => {
    for (const agent of agents ?? []) sim.detach(agent);
    sim.restore(start);
    commands = new StreamSource(sim, sim.io.directory.command);
    flits = new StreamSource(sim, sim.io.dataCommand.in);
    agents = [commands, flits, new StreamSink(sim, sim.io.directory.request)];
  });

  const command = (kind, way, block = 0) =>
    commands.push({ kind, way, block, state: 'exclusive', target: 0, targetWay: 0 });
  const request = (op, data = 0) => {
    sim.io.core.req.valid.value = 1;
    sim.write(sim.io.core.req.payload, { op, size: 3, pageOffset: 16, data });
    sim.tick();
    sim.io.core.req.valid.value = 0;
    sim.tick(4);
  };
  const grant = () => {
    command('setTag', 0);
    range(9).forEach((i) => flits.push({ last: i === 8, bits: i }));
    sim.tick(14);
  };

  it('sends the acknowledgement of its miss before that of an invalidation', () => {
    request('load');
    command('setTag', 0);
    range(9).forEach((i) => flits.push({ last: i === 8, bits: i }));
    sim.tick(8);
    command('invalidate', 5, 9);
    const responses = new StreamSink(sim, sim.io.directory.response);
    agents.push(responses);
    sim.tick(2);
    const waiting = ['misses', 'commands'].map((block) => sim.probe(`${block}.response.valid`).value);
    sim.tick(3);
    assert.deepEqual(waiting, [1, 1]);
    assert.deepEqual(responses.received, ['coherenceAck', 'invalidateAck']);
  });

  it('writes a valid line back once, and is then clean', () => {
    const written = new StreamSink(sim, sim.io.directory.dataResponse);
    agents.push(written, new StreamSink(sim, sim.io.directory.response));
    request('store');
    grant();
    request('store', 99);
    command('writeback', 0);
    command('writeback', 0);
    sim.tick(24);
    assert.deepEqual(
      written.received.map(({ bits, last }) => `${bits}${last ? '.' : ''}`).join(' '),
      '1 1 2 99 4 5 6 7 8. 0.',
    );
  });
});
