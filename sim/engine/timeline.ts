// When each clock rises. A clock of period p has its cycle n from n * p up to its edge at (n + 1) * p.
import { TickwireError } from '../../hdl/errors.js';
import type { Clock } from '../../hdl/netlist/netlist.js';

export class Timeline {
  /** Nanoseconds since the start. */
  time = 0;
  /** The edges that each clock has had. */
  readonly cycles: number[];
  /** Whether each clock takes part in the next edge. */
  readonly firing: boolean[];
  periods: readonly number[] = [];

  constructor(
    readonly clocks: readonly Clock[],
    periods?: Readonly<Record<string, number>>,
  ) {
    this.cycles = clocks.map(() => 0);
    this.firing = clocks.map(() => false);
    this.setPeriods(periods);
  }

  setPeriods(periods: Readonly<Record<string, number>> = {}): void {
    for (const [name, period] of Object.entries(periods)) {
      this.indexOf(name);
      if (!Number.isInteger(period) || period < 1)
        throw new TickwireError(
          `the period of '${name}' must be a whole number from 1 up, but is ${period}.`,
        );
    }
    this.periods = this.clocks.map(({ name, period }) =>
      Object.hasOwn(periods, name) ? periods[name] : period,
    );
  }

  indexOf(domain: Clock | string | undefined): number {
    if (domain === undefined) return 0;
    const name = typeof domain === 'string' ? domain : domain.name;
    for (let i = 0; i < this.clocks.length; i++) if (this.clocks[i].name === name) return i;
    throw new TickwireError(
      `the design has no clock '${name}'. It has ${this.clocks.map((clock) => `'${clock.name}'`).join(', ')}.`,
    );
  }

  /** Marks the clocks of the next edge in `firing`. */
  findNextEdge(): void {
    const { cycles, periods, firing } = this;
    let soonest = Infinity;
    for (let i = 0; i < cycles.length; i++) soonest = Math.min(soonest, (cycles[i] + 1) * periods[i]);
    for (let i = 0; i < cycles.length; i++) firing[i] = (cycles[i] + 1) * periods[i] === soonest;
  }

  advance(clock: number, cycles: number): void {
    this.cycles[clock] += cycles;
    this.time = this.cycles[clock] * this.periods[clock];
  }
}
