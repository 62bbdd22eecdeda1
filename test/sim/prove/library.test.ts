// The proofs of our own parts, and that their checker of data can fail.
import assert from 'node:assert/strict';
import * as t from '../../../hdl/index.js';
import { streamStage } from '../../../lib/index.js';
import { prove } from '../../../sim/index.js';
import * as proofs from '../../../examples/proofs/library.js';
import { endOf, keepsOrder } from '../../../examples/proofs/order.js';
import { sortNoc } from '../../../designs/index.js';
import { itSlowly } from '../../support/tools.js';

const QUICK = ['spillRegister', 'streamFork', 'grayCode', 'apbDecoder'];

async function assertProved(module, options = {}) {
  const { passed, text } = await prove(module, { time: 300, ...options });
  assert.ok(passed, text);
}

describe('proofs of the library', () => {
  // The benchmark runs the slowest.
  for (const [name, proof] of Object.entries(proofs).filter(([part]) => part !== 'axiCut')) {
    const module = () => (typeof proof === 'function' ? proof() : proof);
    (QUICK.includes(name) ? it : itSlowly)(`hold for ${name}`, () => assertProved(module(), { maxOpen: 1 }));
  }
  itSlowly('hold for a width converter that narrows', () =>
    assertProved(proofs.widthConverter({ from: 4, to: 2 })),
  );
  itSlowly('hold for SortNoC 2x2', () => assertProved(sortNoc({ columns: 2, rows: 2 })));

  it('fail for a register that loses, repeats, changes or hoards an item', async () => {
    const faults = {
      'lost or repeated': ({ io, full }) => t.when(io.out.ready.not(), () => full.set(0)),
      'made up': ({ full }) => t.when(full, () => full.set(1)),
      order: ({ io, item }) => t.when(item.eq(2), () => io.out.payload.set(3)),
      stuck: ({ io, item }) => t.when(item.eq(2), () => io.out.valid.set(0)),
    };
    const faulty = (fault) =>
      t.defineModule('Faulty', streamStage(t.uint(2)), (io) => {
        const full = t.reg(t.bool, 0);
        const item = t.reg(t.uint(2), 0);
        t.when(full.not(), () => item.set(io.in.payload));
        full.set(t.mux(full, io.out.ready.not(), io.in.valid));
        io.in.ready.set(full.not());
        io.out.valid.set(full);
        io.out.payload.set(item);
        fault({ io, full, item });
        keepsOrder('data', endOf(io.in), endOf(io.out), { capacity: 1, latency: 1 });
      });
    for (const [rule, fault] of Object.entries(faults)) {
      const { properties } = await prove(faulty(fault));
      assert.equal(properties.find(({ name }) => name.includes(rule)).verdict, 'failed', rule);
    }
  });
});
