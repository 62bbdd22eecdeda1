// Starts the steps of a program in order, each as soon as it may.
import type { Agent } from '../../../sim/index.js';
import type { Step } from './program.js';

export interface FeederRules {
  /** The most that a port has open, if its traffic allows so many. */
  readonly window: number;
  /** Whether a step may start while another is open. By default it may, unless it waits. */
  readonly overlaps?: (step: Step, open: Step) => boolean;
  /** Starts a step, and calls `done` when it has ended. */
  start(step: Step, done: () => void): void;
}

export class Feeder implements Agent {
  readonly name = 'the program';
  private next = 0;
  private readonly open = new Set<Step>();

  constructor(
    private readonly steps: readonly Step[],
    private readonly rules: FeederRules,
  ) {}

  drive(): void {
    for (let step; (step = this.steps.at(this.next)) && this.mayStart(step); this.next++) {
      const started = step;
      this.open.add(started);
      this.rules.start(started, () => this.open.delete(started));
    }
  }

  private mayStart(step: Step): boolean {
    const { window, overlaps = () => true } = this.rules;
    let onItsPort = 0;
    for (const other of this.open) {
      if (step.waits || !overlaps(step, other)) return false;
      if (other.port === step.port) onItsPort++;
    }
    return onItsPort < Math.min(window, step.port.traffic.outstanding ?? Infinity);
  }

  waitingFor(): string | undefined {
    return this.next < this.steps.length ? 'earlier transactions to end' : undefined;
  }
}
