import assert from 'node:assert/strict';
import fc from 'fast-check';
import { all, connect, defineModule, flip, instance, reg, uint, when } from '../../hdl/index.js';
import { axi4, axi4Lite, axi4Stream, axiCut, axiRam, fifo, fires } from '../../lib/index.js';
import {
  axiBeatAddress,
  axiBeatStrobes,
  AxiManager,
  AxiMemory,
  axiPlan,
  axiReadyPolicies,
  axiRequest,
  AxiStreamSource,
  axiTransaction,
  SparseMemory,
  StreamSink,
} from '../../lib/testing/index.js';
import { fuzz, Random, randomStalls, simulate } from '../../sim/index.js';
import { needs, run, ROOT } from '../support/tools.js';
import { lint, synthesize } from '../support/verilog.js';

const wireOf = (bus) => defineModule('Wire', { in: flip(bus), out: bus }, (io) => connect(io.in, io.out));
const wire = wireOf(axi4());
const bytesOf = (length) => Uint8Array.from({ length }, (_, i) => (i * 7 + (i >> 8)) % 256);
const stallsOf = (seed) =>
  Object.fromEntries(
    ['aw', 'w', 'b', 'ar', 'r'].map((name, i) => [name, randomStalls(new Random(seed, i), 0.3)]),
  );

function assertPasses(module, runs) {
  const report = fuzz(module, { runs, shrinkSeconds: 2 });
  assert.ok(report.passed, report.text);
}

describe('AXI burst arithmetic', () => {
  const beats = (fields) => {
    const request = axiRequest({ len: 3, ...fields });
    return [0, 1, 2, 3].map((i) => [
      Number(axiBeatAddress(request, i)),
      Number(axiBeatStrobes(request, i, 4)),
    ]);
  };
  it('follows the standard for each kind of burst', () => {
    // prettier-ignore
    assert.deepEqual(
      [beats({ addr: 0x1003n, size: 1 }), beats({ addr: 0x38n, size: 2, burst: 'WRAP' }), beats({ addr: 0x11n, size: 2, burst: 'FIXED' })],
      [
        [[0x1003, 0b1000], [0x1004, 0b0011], [0x1006, 0b1100], [0x1008, 0b0011]],
        [[0x38, 15], [0x3c, 15], [0x30, 15], [0x34, 15]],
        [[0x11, 14], [0x11, 14], [0x11, 14], [0x11, 14]],
      ],
    );
  });
});

describe('AxiManager and AxiMemory', () => {
  for (const ready of axiReadyPolicies) {
    it(`move unaligned bytes across 4 KiB with READY ${ready}`, async () => {
      const sim = simulate(wire);
      const manager = new AxiManager(sim, sim.io.in, { stalls: stallsOf(1), waitsForValid: true });
      const memory = new AxiMemory(sim, sim.io.out, { stalls: stallsOf(2), ready, latency: 3, capacity: 2 });
      const bytes = bytesOf(2500);
      await sim.run(async () => {
        await manager.write(0xf03, bytes);
        assert.deepEqual(await manager.read(0xf04, 300, { size: 1, maxBeats: 5 }), bytes.slice(1, 301));
      });
      assert.deepEqual(memory.contents.read(0xf02, 2502), Uint8Array.of(0, ...bytes, 0));
    });
  }

  it('serve AXI4-Lite, and addresses of 64 bits', async () => {
    const sim = simulate(wireOf(axi4Lite({ addressBits: 64 })));
    const manager = new AxiManager(sim, sim.io.in);
    new AxiMemory(sim, sim.io.out, { contents: new SparseMemory(() => 0xee) });
    await sim.run(async () => {
      await manager.write(2n ** 64n - 7n, [1, 2, 3, 4, 5]);
      assert.deepEqual([...(await manager.read(2n ** 64n - 8n, 8))], [0xee, 1, 2, 3, 4, 5, 0xee, 0xee]);
      await assert.rejects(manager.read(2n ** 64n - 1n, 2), /do not fit in 64 address bits/);
    });
  });

  it('reorder and interleave different IDs, and keep the order of one', async () => {
    const sim = simulate(wire);
    const manager = new AxiManager(sim, sim.io.in);
    new AxiMemory(sim, sim.io.out, { interleave: true, latency: ({ addr }) => Number(addr) });
    const ids = [];
    sim.attach({ sample: () => sim.io.in.r.valid.value && ids.push(sim.io.in.r.payload.id.value) });
    const read = (id, addr) => manager.send({ request: axiRequest({ id, addr, size: 0, len: 1 }) });
    await sim.run(() => Promise.all([read(1, 20n), read(1, 1n), read(2, 3n), read(3, 2n)]));
    assert.deepEqual(ids, [2, 3, 2, 3, 1, 1, 1, 1]);
  });

  it('let a late write be overtaken by a read', async () => {
    for (const [effect, expected] of [
      ['arrival', 9],
      ['response', 0],
    ]) {
      const sim = simulate(wire);
      const manager = new AxiManager(sim, sim.io.in);
      new AxiMemory(sim, sim.io.out, { effect, latency: (_, direction) => (direction === 'write' ? 9 : 1) });
      const [, [byte]] = await sim.run(() => Promise.all([manager.write(0, [9]), manager.read(0, 1)]));
      assert.equal(byte, expected);
    }
  });

  it('report an error response, and store nothing for it', async () => {
    const sim = simulate(wire);
    const manager = new AxiManager(sim, sim.io.in);
    const memory = new AxiMemory(sim, sim.io.out, { respond: () => 'SLVERR' });
    await assert.rejects(
      sim.run(() => manager.write(16, [1])),
      /in got SLVERR for write 0x10/,
    );
    assert.equal(memory.contents.read(16, 1)[0], 0);
  });

  it('send again what a reset cut off', async () => {
    const sim = simulate(wire);
    const manager = new AxiManager(sim, sim.io.in);
    const memory = new AxiMemory(sim, sim.io.out);
    await sim.run(async () => {
      const written = manager.write(0, bytesOf(64));
      await sim.wait(4);
      sim.reset(2);
      await written;
    });
    assert.deepEqual(memory.contents.read(0, 64), bytesOf(64));
  });

  it('refuse what is no AXI port, and a write with too few beats', () => {
    const sim = simulate(wire);
    assert.throws(() => new AxiManager(sim, sim.io), /expected an AXI port.*no channel 'aw'/);
    const request = axiRequest({ addr: 0n, size: 0, len: 1 });
    assert.throws(
      () => new AxiManager(sim, sim.io.in).push({ request, beats: [] }),
      /needs 2 beats, but it has 0/,
    );
    assert.throws(() => axi4({ dataBits: 24 }), /dataBits must be a power of two/);
    assert.throws(() => axiCut({ channels: ['x'] }), /no channel 'x'/);
  });
});

describe('axiRam', () => {
  for (const dataBits of [8, 64]) {
    it(`agrees with the memory model on every kind of burst, at ${dataBits} bits`, async () => {
      const kinds = new Set();
      const results = [];
      for (const module of [axiRam({ dataBits }), wireOf(axi4({ dataBits }))]) {
        const sim = simulate(module, { randomInit: 1 });
        const port = sim.io.axi ?? sim.io.in;
        const manager = new AxiManager(sim, port, { stalls: stallsOf(3) });
        if (sim.io.out) new AxiMemory(sim, sim.io.out);
        const outcomes = await sim.run(async () => {
          const outcomes = [];
          for (const plan of fc.sample(axiPlan, { numRuns: 250, seed: 1 })) {
            const transaction = axiTransaction(plan, port);
            kinds.add(transaction.request.burst);
            outcomes.push(await manager.send(transaction));
          }
          return [...outcomes, await manager.read(0, 4096)];
        });
        results.push(outcomes);
      }
      assert.deepEqual(results[0], results[1]);
      assert.equal(kinds.size, 3);
    });
  }

  it('moves a beat each way in every cycle, across bursts', async () => {
    const sim = simulate(axiRam({ init: [5n] }));
    const manager = new AxiManager(sim, sim.io.axi);
    const [, bytes] = await sim.run(() =>
      Promise.all([
        manager.write(2048, bytesOf(800), { maxBeats: 1 }),
        manager.read(0, 800, { maxBeats: 1 }),
      ]),
    );
    assert.equal(sim.cycle, 1 + 100 + 2);
    assert.equal(bytes[0], 5);
  });

  it('exports Verilog that lints and synthesizes, checker included', async function () {
    needs(this, 'verilator', 'iverilog', 'yosys');
    const module = axiRam({ bytes: 64, dataBits: 16, idBits: 1 });
    await lint(module);
    await synthesize(module, { coarse: true });
  });
});

describe('fuzzing AXI ports without a testbench', () => {
  it('passes legal modules of any shape', () => {
    const bare = {
      idBits: 0,
      lockBits: 0,
      cacheBits: 0,
      protBits: 0,
      qosBits: 0,
      addressBits: 6,
      dataBits: 8,
    };
    assertPasses(axiRam(), 100);
    assertPasses(
      axiCut({ addressBits: 64, dataBits: 256, idBits: 12, regionBits: 4, userBits: { aw: 3 } }),
      100,
    );
    assertPasses(wireOf(axi4(bare)), 100);
    assertPasses(wireOf(axi4Lite()), 100);
    assertPasses(wireOf(axi4Stream({ dataBits: 64, keepBits: 8, strbBits: 8, idBits: 2 })), 100);
  });

  const faulty = (change) =>
    defineModule('Faulty', { in: flip(axi4()), out: axi4() }, (io) => {
      connect(io.in, io.out);
      change(io);
    });

  it('hangs a manager whose WVALID waits for AWREADY, which is rule 3', () => {
    const module = faulty((io) => {
      const addressed = reg(uint(8), 0);
      const ends = all(fires(io.out.w), io.out.w.payload.last);
      when(fires(io.out.aw).ne(ends), () =>
        addressed.set(addressed.add(fires(io.out.aw).zext(8)).sub(ends.zext(8))),
      );
      io.out.w.valid.set(all(io.in.w.valid, addressed.ne(0)));
      io.in.w.ready.set(all(io.out.w.ready, addressed.ne(0)));
    });
    const { failure } = fuzz(module, { runs: 200, shrinkSeconds: 1 });
    assert.equal(failure.name, 'watchdog');
    assert.match(failure.message, /out waits for WVALID, which must not wait for AWREADY/);
  });

  it('hangs a subordinate whose RVALID waits for RREADY, which is rule 3', () => {
    const module = faulty((io) => io.in.r.valid.set(fires(io.out.r)));
    assert.equal(fuzz(module, { runs: 200, shrinkSeconds: 1 }).failure.name, 'watchdog');
  });

  it('finds a fault that needs a WRAP burst, and shrinks it to that burst', () => {
    const module = faulty((io) =>
      when(io.in.ar.payload.burst.is('WRAP'), () => io.out.ar.payload.len.set(2)),
    );
    const { failure } = fuzz(module, { runs: 200, shrinkSeconds: 2 });
    assert.match(failure.name, /^out: AXI rule 8: a WRAP AR burst/);
    assert.match(failure.stimulus.join('\n'), /in: read 0x0, id 0, WRAP of 2 x 8 bytes/);
  });

  it('loads the drivers by itself', async () => {
    const program = `
      import { axiRam } from './dist/lib/index.js';
      import { fuzz } from './dist/sim/index.js';
      const { passed, corpus } = fuzz(axiRam(), { runs: 10 });
      console.log(passed, corpus.some(({ transactions }) => transactions.axi.items.length > 0));`;
    assert.equal(
      await run(process.execPath, ['--input-type=module', '-e', program], { cwd: ROOT }),
      'true true\n',
    );
  });
});

describe('AxiStreamSource', () => {
  it('feeds a plain stream part, and waits out the cycle after reset', async () => {
    const bus = axi4Stream({ dataBits: 8 });
    const sim = simulate(
      defineModule('Buffer', { in: flip(bus), out: bus }, (io) => {
        const queue = instance(fifo(bus.payload.type));
        connect(io.in, queue.in);
        connect(queue.out, io.out);
      }),
    );
    const beat = { data: 7, strb: 0, keep: 0, last: 1, id: 0, dest: 0, user: 0 };
    new AxiStreamSource(sim, sim.io.in, { items: [beat] });
    const sink = new StreamSink(sim, sim.io.out);
    sim.tick();
    sim.reset();
    assert.deepEqual(await sim.run(() => sink.receive()), beat);
  });
});
