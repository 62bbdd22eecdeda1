// The L2's fuzz bench: every operation on a few conflicting lines, with stalls on every channel.
import fc from 'fast-check';
import type { ModulePorts } from '../../../hdl/index.js';
import { fuzzedAxiMemory } from '../../../lib/testing/index.js';
import { defineBench } from '../../../sim/index.js';
import { sweepOf } from '../../hyve/verify/sweep.js';
import { l2Ops } from '../index.js';
import { surround } from './harness.js';
import type { Request } from './model.js';
import { cacheParameters, moduleOf, type CacheParameters } from './parameters.js';
import { showRequest, step } from './programs.js';

const tagBit = fc.nat(39);
const dmaTiming = fc.record({ latency: fc.integer({ min: 1, max: 12 }), serial: fc.boolean() });
const failingResponse = fc.oneof(
  { arbitrary: fc.constant(0), weight: 5 },
  { arbitrary: fc.nat(12), weight: 1 },
);

export const cacheBench = defineBench<ModulePorts, CacheParameters>({
  name: 'cache',
  parameters: cacheParameters,
  resets: true,
  module: moduleOf,
  setup(context) {
    const { sim, parameters, choose, cover } = context;
    const [allLocked, dirtyEviction, faultyPolicy] = [
      'a miss finds every way locked',
      'a fill evicts a dirty line',
      'the policy misbehaves',
    ].map(cover);
    const log: Request[] = [];
    const harness = surround(sim, parameters, {
      steps: (client) => context.transactions(client, step, { maxLength: 48 }),
      stalls: context.stalls,
      tagBit: choose('tag bit', tagBit),
      dma: choose('memory timing', dmaTiming),
      axiMemory: (port, options) => fuzzedAxiMemory(context, port, options),
      failingResponse: choose('failing response', failingResponse),
      onEffect(request, { err, transfers, policyErr }) {
        if (err && request.op === l2Ops.LB) allLocked();
        if (transfers.length === 2) dirtyEviction();
        if (policyErr) faultyPolicy();
        if (log.length < 40) log.push(request);
      },
    });
    sim.attach(sweepOf(parameters.sets));
    context.atEnd(() => harness.checkMemory());
    context.explain(() => log.map(showRequest));
  },
});
