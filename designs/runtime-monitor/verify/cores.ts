// Plays the cores.
import type { Agent, Simulation } from '../../../sim/index.js';
import type { RuntimeMonitorPorts } from '../monitor.js';
import type { CoreSample } from './probe-model.js';

export type CorePort = Simulation<RuntimeMonitorPorts>['io']['cores'][number][number];

export class Cores implements Agent {
  readonly name = 'cores';
  progress = 0;
  /** Tile by tile. */
  readonly ports: readonly CorePort[];
  private showing: CorePort[] = [];
  private moreToCome = true;

  /** `schedule` is called at the start of each cycle, to `show` that cycle's samples. It returns whether more are to come. */
  constructor(
    sim: Simulation<RuntimeMonitorPorts>,
    private readonly schedule: (cores: Cores) => boolean,
  ) {
    this.ports = sim.io.cores.flat();
    sim.attach(this);
  }

  isHalted(core: number): boolean {
    return this.ports[core].halt.value === 1;
  }

  show(core: number, { pc, writeBack, power }: CoreSample): void {
    const port = this.ports[core];
    this.showing.push(port);
    if (pc !== undefined) [port.pc.valid.value, port.pc.payload.value] = [1, pc];
    if (power !== undefined) [port.power.valid.value, port.power.payload.value] = [1, power];
    if (!writeBack) return;
    port.writeBack.valid.value = 1;
    port.writeBack.payload.pc.value = writeBack.pc;
    port.writeBack.payload.data.big = writeBack.data;
  }

  drive(): void {
    if (this.showing.length > 0) {
      for (const { pc, writeBack, power } of this.showing)
        pc.valid.value = writeBack.valid.value = power.valid.value = 0;
      this.showing = [];
    }
    if (!this.moreToCome) return;
    this.moreToCome = this.schedule(this);
    this.progress++;
  }

  waitingFor(): string | undefined {
    return this.moreToCome ? 'the rest of their traces' : undefined;
  }
}
