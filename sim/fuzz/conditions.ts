// Draws the conditions that a case runs under: its clocks, its first state and its resets.
import type { Random } from '../random.js';
import type { FuzzCase } from './case.js';
import { drawCell } from './columns.js';
import { clocksThatResetAlone } from './lone-resets.js';
import { defaultResetCycles } from './resets.js';
import type { Variant } from './variant.js';

/** What the user may say about them. Each defaults to what the bench says. */
export interface ConditionOptions {
  readonly randomInit?: boolean;
  readonly resets?: boolean;
  readonly resetCycles?: number;
  readonly resetAlone?: boolean;
  readonly lateBits?: boolean;
}

type Drawn = Pick<
  FuzzCase,
  | 'periods'
  | 'randomInit'
  | 'randomUnreached'
  | 'randomMemories'
  | 'resetAt'
  | 'loneReset'
  | 'resetInputs'
  | 'lateBits'
>;

export class Conditions {
  readonly resetCycles: number;
  /** What the design could meet, and no case will. */
  readonly notices: string[] = [];
  private readonly randomInit: boolean;
  private readonly randomMemories: boolean;
  private readonly resets: boolean;
  private readonly lateBits: boolean;
  private readonly loneClocks: readonly string[];

  /** The variant must be at its start. */
  constructor(
    private readonly variant: Variant,
    options: ConditionOptions,
  ) {
    const { bench, sim, randomStart } = variant;
    this.resetCycles = options.resetCycles ?? bench.resetCycles ?? defaultResetCycles(sim.design);
    this.randomInit = options.randomInit ?? bench.randomInit ?? true;
    this.randomMemories =
      this.randomInit &&
      randomStart.memories.length > 0 &&
      (bench.randomMemories ?? bench.automatic ?? false);
    this.resets = (options.resets ?? true) && (bench.resets ?? false) && sim.design.source.resets.size > 0;
    this.lateBits = (options.lateBits ?? bench.lateBits ?? true) && variant.lateBits.hasCrossings;
    this.loneClocks = this.findLoneClocks(options.resetAlone ?? bench.resetAlone);

    if (this.randomMemories) this.notices.push(...randomStart.notices);
    if (variant.lateBits.hasCrossings && !this.lateBits)
      this.notices.push('no bit arrived late, so the clock crossings were ideal.');
  }

  private findLoneClocks(wanted: boolean | undefined): string[] {
    const { bench, sim, crossings } = this.variant;
    const all = [...sim.design.source.resets.keys()];
    if (all.length < 2 || wanted === false) return [];
    if (wanted) return all;
    if (!bench.automatic || !this.resets) return [];
    const allowed = clocksThatResetAlone(sim.engine, crossings);
    const others = all.filter((clock) => !allowed.includes(clock));
    if (others.length > 0)
      this.notices.push(
        `the design does not tell its other clock domains of a reset of ${others.join(' or ')}, so that never came alone. --reset-alone tries it.`,
      );
    return allowed;
  }

  /** `rows` is about how many cycles the case will have. */
  draw(random: Random, rows: number): Drawn {
    const { sim, randomStart, randomized } = this.variant;
    const plainColumns = this.variant.plainColumns.filter((column) => randomized.has(column));
    const { clocks } = sim.engine.timeline;
    const seed = (isPossible: boolean, chance: number): number | undefined =>
      isPossible && random.chance(chance) ? random.uint32() : undefined;

    const periods =
      clocks.length > 1 && random.chance(0.75)
        ? Object.fromEntries(clocks.map(({ name }) => [name, 2 * (1 + random.scale(20))]))
        : undefined;
    const randomInit = seed(this.randomInit, 0.5);
    const isRandom = randomInit !== undefined;
    const resetAt = this.resets && random.chance(0.15) ? 1 + random.below(rows - 1) : undefined;
    const loneReset =
      this.loneClocks.length > 0 && random.chance(0.1) ? random.pick(this.loneClocks) : undefined;
    const isReset = (isRandom && sim.design.source.resets.size > 0) || (resetAt ?? loneReset) !== undefined;
    const resetInputs =
      isReset && plainColumns.length > 0 && random.chance(0.5)
        ? Object.fromEntries(plainColumns.map((column) => [column.name, drawCell(column, random)]))
        : undefined;
    return {
      periods,
      randomInit,
      randomUnreached: seed(isRandom && randomStart.registers.length > 0, 0.75),
      randomMemories: seed(isRandom && this.randomMemories, 0.5),
      resetAt,
      loneReset,
      resetInputs,
      lateBits: seed(this.lateBits, 0.75),
    };
  }
}
