// A small monitor with its bus, for directed tests.
import {
  compileRequirements,
  loadRequirements,
  monitorRegisterMap,
  runtimeMonitor,
} from '../../../designs/index.js';
import { Cores } from '../../../designs/runtime-monitor/verify/cores.js';
import { ApbManager } from '../../../lib/testing/index.js';
import { simulate } from '../../../sim/index.js';

export const SMALL = {
  columns: 3,
  rows: 1,
  probes: 2,
  automata: 2,
  timers: 2,
  checkpoints: 4,
  ranges: 2,
  detectorDepth: 2,
  timestampBits: 8,
};
const small = runtimeMonitor(SMALL);

export class Chip {
  constructor(options = SMALL, simulation = {}) {
    this.options = options;
    this.map = monitorRegisterMap(options);
    this.sim = simulate(options === SMALL ? small : runtimeMonitor(options), simulation);
    this.io = this.sim.io;
    this.bus = new ApbManager(this.sim, this.io.apb);
  }

  static async with(text, options) {
    const chip = new Chip(options);
    await chip.load(text);
    return chip;
  }

  load(text, options = {}) {
    this.program = compileRequirements(text, { ...this.options, ...options });
    return this.reload();
  }

  reload = () => this.run(loadRequirements);
  run = (action) => this.sim.run(() => action(this.bus, this.program));
  read = (address) => this.run((bus) => bus.read(address));
  write = (address, data) => this.run((bus) => bus.write(address, data));
  checker = (wanted) => this.program.checkers.find(({ name }) => name === wanted);

  waitForStamp(stamp) {
    this.sim.tick((stamp - this.sim.cycle) & (2 ** this.options.timestampBits - 1));
  }

  /** Steps are `[cycle, tile, core, sample]`. Gives the first cycle in which an irq was high. */
  play(steps, cycles, onCycle = () => {}) {
    let [cycle, raised] = [0, undefined];
    const cores = new Cores(this.sim, () => {
      for (const [when, tile, core, sample] of steps)
        if (when === cycle) cores.show(tile * this.options.probes + core, sample);
      return true;
    });
    for (; cycle < cycles; cycle++) {
      if (this.io.irq.some(({ value }) => value)) raised ??= cycle;
      onCycle(cycle);
      this.sim.tick();
    }
    this.sim.detach(cores);
    for (const { pc, writeBack, power } of cores.ports)
      pc.valid.value = writeBack.valid.value = power.valid.value = 0;
    return raised;
  }
}
