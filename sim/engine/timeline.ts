// When each clock rises. A clock of period p has its cycle n from n * p up to its edge at (n + 1) * p.
import { TickwireError } from '../../hdl/errors.js';
import type { Clock } from '../../hdl/netlist/netlist.js';

/** Nanoseconds between the edges of a script. */
const SCRIPT_PERIOD = 10;

export class Timeline {
  /** Nanoseconds since the start. */
  time = 0;
  /** The edges that each clock has had. */
  readonly cycles: number[];
  /** Whether each clock takes part in the next edge. */
  readonly firing: boolean[];
  periods: readonly number[] = [];
  /** For each edge, whether each clock takes part. It overrules the periods. */
  private script: readonly (readonly boolean[])[] | undefined = undefined;
  private scriptedEdge = 0;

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
    this.script = undefined;
  }

  /** From time 0 until the periods are set again, lets these clocks rise in turn. */
  follow(edges: readonly (readonly string[])[]): void {
    const script = edges.map((names) => {
      if (names.length === 0) throw new TickwireError('each step of an exact case needs a clock that rises.');
      const rising = names.map((name) => this.indexOf(name));
      return this.clocks.map((_, i) => rising.includes(i));
    });
    if (this.clocks.length === 1) return;
    this.script = script;
    this.periods = this.clocks.map(() => SCRIPT_PERIOD);
  }

  /** The time of the next edge of any clock. */
  get nextEdge(): number {
    const { cycles, periods } = this;
    if (this.script) return this.time + SCRIPT_PERIOD;
    let soonest = Infinity;
    for (let i = 0; i < cycles.length; i++) soonest = Math.min(soonest, (cycles[i] + 1) * periods[i]);
    return soonest;
  }

  /** When a clock falls, or fell, in its present cycle. */
  fallOf(clock: number): number {
    const { script, time } = this;
    if (!script) return (this.cycles[clock] + 0.5) * this.periods[clock];
    const hasJustRisen = time === 0 || script[time / SCRIPT_PERIOD - 1][clock];
    return hasJustRisen ? time + SCRIPT_PERIOD / 2 : time;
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
    const { cycles, periods, firing, script, nextEdge } = this;
    if (script) {
      this.scriptedEdge = nextEdge;
      script[this.time / SCRIPT_PERIOD].forEach((rises, i) => (firing[i] = rises));
    } else for (let i = 0; i < cycles.length; i++) firing[i] = (cycles[i] + 1) * periods[i] === nextEdge;
  }

  advance(clock: number, cycles: number): void {
    this.cycles[clock] += cycles;
    this.time = this.script ? this.scriptedEdge : this.cycles[clock] * this.periods[clock];
  }
}
