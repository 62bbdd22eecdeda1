// Runs cycles that need nothing from JavaScript, with whichever code suits how active the design is.
import { WORK_DONE } from '../compiler/layout.js';
import type { Exported, Machine } from './machine.js';

/**
 * The first `sample` cycles of a run are measured. If more than `share` of the logic was awake, the busy code takes
 * over for `stretch` cycles. It is compiled once that would have paid for itself, which for code that no two units
 * share is after `worthCompiling` cycles.
 */
export const BUSY_RUNS = { sample: 64, share: 0.55, stretch: 16_000, worthCompiling: 100_000 };

export class FreeRun {
  private busy?: Exported;
  private busyCyclesLeft = 0;
  private activeCycles = 0;

  constructor(
    private readonly machine: Machine,
    private readonly sleeping: Exported,
  ) {}

  /** Returns how many cycles are left when one needs attention. That one is evaluated, and not committed. */
  run(cycles: number): number {
    const { machine } = this;
    const { sample, share, stretch, worthCompiling } = BUSY_RUNS;
    const { busyCode, words } = machine.program;
    if (cycles <= sample || !busyCode) return this.sleeping(cycles);

    if (this.busyCyclesLeft <= 0) {
      machine.words[WORK_DONE / 4] = 0;
      const left = this.sleeping(sample);
      cycles -= sample;
      if (left > 0) return cycles + left;
      const isActive = machine.words[WORK_DONE / 4] >= share * sample * words.perCycle;
      if (isActive) this.activeCycles += cycles;
      if (!isActive || this.activeCycles * words.perCycle < worthCompiling * words.compiled)
        return this.sleeping(cycles);
      this.busyCyclesLeft = stretch;
    }
    this.busy ??= machine.instantiate(busyCode()).run;
    this.busyCyclesLeft -= cycles;
    const left = this.busy(cycles);
    machine.wakeAll();
    return left;
  }
}
