// Plays scripted program traces against compiled requirements.
import { ApbManager } from '../../../lib/testing/index.js';
import { simulate, type Simulation } from '../../../sim/index.js';
import { runtimeMonitor, type RuntimeMonitorPorts } from '../monitor.js';
import type { RuntimeMonitorOptions } from '../options.js';
import { compileRequirements, type MonitorProgram } from '../requirements/compile.js';

/** In this cycle of the script, the first core of this tile reaches this address. */
export type Step = readonly [cycle: number, tile: number, pc: number];

export class ScriptedChip {
  readonly sim: Simulation<RuntimeMonitorPorts>;
  private readonly bus: ApbManager;

  constructor(private readonly options: RuntimeMonitorOptions) {
    this.sim = simulate(runtimeMonitor(options), { checks: false });
    this.bus = new ApbManager(this.sim, this.sim.io.apb);
  }

  load(requirements: string): MonitorProgram {
    const program = compileRequirements(requirements, this.options);
    for (const write of program.writes) this.bus.push(write);
    while (this.bus.pending > 0) this.sim.tick();
    return program;
  }

  /** Gives the cycle of the script in which some `irq` rose, or nothing if none did within `cycles`. */
  play(steps: readonly Step[], cycles: number): number | undefined {
    const { sim } = this;
    for (let cycle = 0; cycle < cycles; cycle++) {
      if (sim.io.irq.some(({ value }) => value === 1)) return cycle;
      const shown = steps
        .filter(([when]) => when === cycle)
        .map(([, tile, pc]) => ({ port: sim.io.cores[tile][0].pc, pc }));
      for (const { port, pc } of shown) [port.valid.value, port.payload.value] = [1, pc];
      sim.tick();
      for (const { port } of shown) port.valid.value = 0;
    }
    return undefined;
  }
}
