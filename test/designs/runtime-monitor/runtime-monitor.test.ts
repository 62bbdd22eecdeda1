import assert from 'node:assert/strict';
import {
  compileRequirements,
  coreTrace,
  loadRequirements,
  monitorRegisterMap,
  readVerdicts,
  runtimeMonitor,
} from '../../../designs/index.js';
import { monitorShape } from '../../../designs/runtime-monitor/options.js';
import { timer } from '../../../designs/runtime-monitor/timer.js';
import { Cores } from '../../../designs/runtime-monitor/verify/cores.js';
import { Referee } from '../../../designs/runtime-monitor/verify/referee.js';
import { sortNocTopology } from '../../../designs/sortnoc/index.js';
import {
  assign,
  bool,
  connect,
  defineModule,
  flip,
  input,
  instance,
  reg,
  typeOf,
  uint,
  when,
  zero,
} from '../../../hdl/index.js';
import { apb, apbDecoder } from '../../../lib/index.js';
import { ApbManager } from '../../../lib/testing/index.js';
import { simulate, waveToSvg } from '../../../sim/index.js';
import { itShipsAsADesign } from '../../support/design.js';
import { assertFigure } from '../../support/figures.js';
import { run, ROOT } from '../../support/tools.js';
import { Chip, SMALL } from './chip.js';

const LEAST = {
  columns: 1,
  rows: 1,
  probes: 1,
  automata: 1,
  timers: 1,
  checkpoints: 2,
  ranges: 1,
  corridors: 1,
  eventBits: 3,
  stateBits: 2,
};

describe('runtime-monitor', () => {
  itShipsAsADesign('runtime-monitor', {
    small: LEAST,
    coarse: true,
    runs: 20,
    campaign: { columns: 2, rows: 1 },
    bugs: {
      '4-eop-loses-ties': { check: /one sorted stream/, transactions: 6, parameters: LEAST },
      '5-stale-state': { check: /match the model/, transactions: 7, parameters: LEAST },
    },
  });

  it('shows an event on a tile after D + 4 + h cycles, and raises irq one later', async () => {
    const chip = await Chip.with('event bad = pc 4  rule clean: never bad');
    for (const [tile, core] of [
      [0, 0],
      [1, 1],
      [2, 0],
    ]) {
      await chip.reload();
      const arrivals = [];
      const raised = chip.play([[0, tile, core, { pc: 4 }]], 12, (cycle) =>
        chip.io.trace.forEach(
          ({ valid, payload }, i) => valid.value && !payload.eop.value && (arrivals[i] = cycle),
        ),
      );
      assert.deepEqual([arrivals, raised], [[7, 6, 7], 8]);
    }
  });

  it('measures true cycles through congestion and across a wrap', async () => {
    const chip = await Chip.with(`
      event noise = pc 0  event start = pc 4  event stop = pc 8
      deadline job: start -> stop within [9, 9]
      deadline busy: noise -> noise within 1000`);
    const noise = [0, 1, 2, 3].flatMap((core) =>
      [6, 7, 8].map((cycle) => [cycle, core >> 1, core & 1, { pc: 0 }]),
    );
    for (const lead of [0, 1, 9, 10, 50]) {
      chip.waitForStamp(-lead);
      assert.equal(chip.play([[0, 2, 0, { pc: 4 }], ...noise, [9, 2, 1, { pc: 8 }]], 40), undefined);
      assert.equal(await chip.read(chip.checker('job').control + 0xc), 9);
    }
    assert.deepEqual(await chip.run(readVerdicts), { job: 'pass', busy: 'pass' });
  });

  it('fails a missing stop after its deadline, and at most two periods after', async () => {
    const period = 2 ** SMALL.timestampBits;
    const lateness = [];
    for (const max of [0, period - 1, period]) {
      const chip = await Chip.with(`event a = pc 4  event b = pc 8  deadline job: a -> b within ${max}`);
      for (const stamp of [-1, 0, 1]) {
        await chip.reload();
        chip.waitForStamp(stamp);
        lateness.push(chip.play([[0, 1, 0, { pc: 4 }]], 4 * period) - 8 - max);
      }
    }
    const [p, pp] = [period, 2 * period];
    assert.deepEqual(lateness, [p + 1, pp, pp - 1, 2, p + 1, p, p + 1, pp, pp - 1]);
  });

  it('times up to 2^32 - 1 cycles, and saturates beyond', () => {
    const sim = simulate(timer(monitorShape({ timestampBits: 17 })));
    const { element, registers } = sim.io;
    const write = (offset, data) => {
      [registers.selected.value, registers.writes.value, registers.offset.value, registers.writeData.value] =
        [1, 1, offset, data];
      sim.tick();
      registers.writes.value = 0;
    };
    const read = (offset) => ((registers.offset.value = offset), registers.readData.value);
    const show = (eop, event, ts, cycles = 1) => {
      element.valid.value = 1;
      sim.write(element.payload, { eop, cluster: 0, event, ts });
      sim.tick(cycles);
      element.valid.value = 0;
    };
    write(0x08, 1 << 16);
    write(0x14, 2 ** 32 - 1);
    const results = [4, 5].map((stamp) => {
      write(0x00, 3);
      show(0, 0, 5);
      show(1, 0, 0, 2 ** 15);
      show(0, 1, stamp);
      return [read(0x04), read(0x0c)];
    });
    assert.deepEqual(results, [
      [1, 2 ** 32 - 1],
      [2, 2 ** 32 - 1],
    ]);
  });

  it('compares floats by value, with NaN outside and -0 equal to 0', async () => {
    const chip = await Chip.with(`
      event single = f32 result at 4 outside [0, 0.1]
      event double = f64 result at 8 outside [-inf, -0]
      rule fine: never (single or double)`);
    const f32 = (value) => [4, BigInt(new Uint32Array(Float32Array.of(value).buffer)[0])];
    const f64 = (value) => [8, new BigUint64Array(Float64Array.of(value).buffer)[0]];
    const inside = [f32(-0), f32(0.1), f64(0), f64(-Infinity), f64(-1e300)];
    const outside = [f32(-1e-45), f32(0.10000001), f32(NaN), f64(5e-324), f64(NaN), [8, 2n ** 64n - 1n]];
    for (const result of [...inside, ...outside]) {
      const [pc, data] = result;
      const fired = chip.play([[0, 0, 0, { writeBack: { pc, data } }]], 10) !== undefined;
      assert.equal(fired, outside.includes(result), data.toString(16));
      await chip.write(chip.checker('fine').control, 3);
    }
  });

  it('halts a core while a detector FIFO is full, and notes what it ignores', async () => {
    const chip = await Chip.with('event a = pc 4  deadline busy: a -> a within 1000');
    const storm = [0, 1, 2, 3, 4, 5, 6, 7].flatMap((cycle) =>
      [0, 1].map((core) => [cycle, 0, core, { pc: 4 }]),
    );
    const { halt, lost } = chip.io.cores[0][1];
    let [halts, losses] = ['', ''];
    chip.play(storm, 8, () => ([halts, losses] = [halts + halt.value, losses + lost.value]));
    // The second core loses each tie. Its probe's FIFO and then its detector's, two entries each, fill up.
    assert.deepEqual([halts, losses], ['00001010', '00000111']);
    assert.deepEqual(
      [await chip.read(chip.map.tile(0, 'lost')), await chip.read(chip.map.tile(1, 'lost'))],
      [0b11, 0],
    );
  });

  it('copies one word in each cycle, and holds a fifth load back', async () => {
    const chip = await Chip.with('event a = pc 4  rule clean: never a');
    const ends = [];
    const start = chip.sim.cycle;
    for (const address of [...Array(5).fill(chip.map.tile(0, 'load')), chip.map.tile(0, 'sync')]) {
      await chip.write(address, 20 << 12);
      ends.push(chip.sim.cycle - start);
    }
    assert.deepEqual(ends, [2, 4, 6, 8, 2 + 21 + 1, 2 + 5 * 21 + 1]);
  });

  it('refuses what its register map forbids, with no effect', async () => {
    const chip = await Chip.with('event a = pc 4  rule clean: never a  deadline job: a -> a within [3, 5]');
    const { map } = chip;
    await chip.write(map.timer(0, 1, 'min'), 1);
    for (const [address, data] of [
      [0x20, undefined],
      [0x02, undefined],
      [map.tile(3, 'cluster'), undefined],
      [map.timer(0, 2, 'control'), undefined],
      [map.tile(0, 'status'), 0],
      [map.tile(0, 'load'), 2 << 24],
      [map.tile(0, 'load'), (25 << 12) + 1000],
      [map.timer(0, 1, 'control'), 1],
      [map.timer(0, 0, 'max'), 9],
      [map.automaton(0, 0, 'states'), 0],
      [map.table(0, 0, 0, 0), 0],
    ]) {
      const response = await chip.sim.run(() => chip.bus.transfer({ address, data }));
      assert.deepEqual(response, { data: 0, error: true }, address.toString(16));
    }
    assert.deepEqual(
      [await chip.read(map.timer(0, 0, 'max')), await chip.read(map.timer(0, 1, 'control'))],
      [5, 0],
    );
    assert.equal(chip.play([[0, 0, 0, { pc: 4 }]], 10), 8);
  });

  it("has a referee that notices queues longer than the period's bound allows for", async () => {
    const chip = new Chip();
    const shape = monitorShape(SMALL);
    new Referee(chip.sim, { ...shape, network: { ...shape.network, sourceSlots: 0 } });
    await chip.load('event a = pc 4  deadline busy: a -> a within 1000');
    new Cores(chip.sim, (cores) => (cores.ports.forEach((_, core) => cores.show(core, { pc: 4 })), true));
    assert.throws(() => chip.sim.tick(200), /an event arrives in time/);
  });

  it('raises orderError when a backlog outlasts an unsafe period', async () => {
    const chip = new Chip(
      { ...LEAST, probes: 4, checkpoints: 1, timestampBits: 4, allowUnsafeWrap: true },
      { checks: false },
    );
    await chip.load('event a = pc 4  deadline busy: a -> a within 1000');
    new Cores(chip.sim, (cores) => (cores.ports.forEach((_, core) => cores.show(core, { pc: 4 })), true));
    assert.equal(chip.io.orderError.value, 0);
    chip.sim.tick(100);
    assert.equal(chip.io.orderError.value, 1);
  });

  it('watches a core in RTL, and loads from a base address behind a decoder', async () => {
    const windowBits = monitorRegisterMap(LEAST).addressBits;
    const core = defineModule('Core', { runs: input(bool), trace: coreTrace() }, ({ runs, trace }) => {
      const pc = reg(uint(32), 0);
      trace.pc.valid.set(runs.and(trace.halt.not()));
      trace.pc.payload.set(pc);
      when(trace.pc.valid, () => pc.set(pc.add(4)));
      for (const { valid, payload } of [trace.writeBack, trace.power]) {
        valid.set(0);
        assign(payload, zero(typeOf(payload)));
      }
    });
    const ports = {
      apb: flip(apb({ addressBits: windowBits + 1 })),
      other: apb({ addressBits: windowBits }),
      runs: input(bool),
    };
    const system = defineModule('System', ports, (io) => {
      const [cpu, monitor, decoder] = [
        core,
        runtimeMonitor(LEAST),
        apbDecoder({ subordinates: 2, windowBits }),
      ].map((part) => instance(part));
      cpu.runs.set(io.runs);
      connect(cpu.trace, monitor.cores[0][0]);
      connect(io.apb, decoder.in);
      connect(decoder.out[0], io.other);
      connect(decoder.out[1], monitor.apb);
    });

    const sim = simulate(system);
    const program = compileRequirements(
      'event a = pc 8  event b = pc 48  deadline d: a -> b within [10, 10]',
      LEAST,
    );
    const [bus, where] = [new ApbManager(sim, sim.io.apb), { base: 2 ** windowBits }];
    await sim.run(() => loadRequirements(bus, program, where));
    sim.io.runs.value = 1;
    sim.tick(20);
    assert.deepEqual(await sim.run(() => readVerdicts(bus, program, where)), { d: 'pass' });
  });

  it('draws the figure of its README', async () => {
    const chip = await Chip.with(`
      event lock = pc 0x10 on tile 0   event unlock = pc 0x14 on tile 0   event touch = pc 0x20 on tile 2
      rule exclusive: always (lock -> not touch unless unlock)`);
    const signals = [
      'cores_0_0.pc.*',
      'cores_2_0.pc.*',
      'trace_0.valid',
      'trace_0.payload.{event,ts}',
      'irq_0',
    ];
    const recording = chip.sim.record({ signals });
    chip.play(
      [
        [1, 0, 0, { pc: 0x10 }],
        [2, 2, 0, { pc: 0x20 }],
        [3, 0, 0, { pc: 0x14 }],
      ],
      12,
    );
    assertFigure('designs/runtime-monitor/timing.svg', waveToSvg(recording.waveform()));
  });

  it("has the paper's sizes by default, and refuses unsound ones", () => {
    assert.equal(sortNocTopology(monitorShape({}).network).capacity, 295);
    const map = monitorRegisterMap();
    assert.deepEqual(
      [map.addressBits, map.timer(1, 2, 'max'), map.table(3, 1, 2, 7)],
      [20, 0x43054, 0xe1204],
    );
    assert.throws(() => runtimeMonitor({ timestampBits: 9 }), /300 cycles old.*Use at least 10/);
    assert.throws(() => runtimeMonitor({ detectorDepth: 1 }), /detectorDepth must be a whole number from 2/);
    assert.throws(
      () => runtimeMonitor({ columns: 9, automata: 128, stateBits: 8, eventBits: 12 }),
      /33 address bits/,
    );
  });

  it('catches a race, a deadlock and a missed deadline in its examples', async () => {
    const imports = ['data-race', 'deadlock', 'deadline'].map(
      (name) => `await import('./examples/runtime-monitor/${name}.ts');`,
    );
    const output = await run(
      process.execPath,
      ['--import', 'tsx', '--input-type=module', '-e', imports.join('')],
      { cwd: ROOT },
    );
    assert.deepEqual(output.trimEnd().replaceAll('\n  ', ' ').split('\n'), [
      'One after the other: no interrupt. no_lost_update: unknown',
      'Overlapping: tile 0 is interrupted in cycle 11. no_lost_update: fail',
      'The same order: no interrupt. lock_order: unknown no_deadlock: unknown',
      'Opposite orders, by luck apart: tile 0 is interrupted in cycle 23. lock_order: fail no_deadlock: unknown',
      'Opposite orders at once: tile 0 is interrupted in cycle 10. lock_order: unknown no_deadlock: fail',
      'After 50 cycles: no interrupt. reaction: pass',
      'After 51 cycles: tile 0 is interrupted in cycle 60. reaction: fail',
      'Never: tile 0 is interrupted in cycle 1645. reaction: fail',
    ]);
  });
});
