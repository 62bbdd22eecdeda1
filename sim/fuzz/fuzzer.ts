// One stream of cases: new ones and mutations of those that reached something, over changing parameters.
// Every decision depends on the seed and on counts, never on the clock, so a run count gives one result.
import type { Design } from '../../hdl/netlist/design.js';
import { CoverageTotals, mergeCoverage, type Coverage } from '../coverage.js';
import type { CheckFailure } from '../failure.js';
import { Random } from '../random.js';
import { refuseIdleWaivers, type VerdictBasis } from './basis.js';
import { benchParameters, type Bench } from './bench.js';
import { BinaryCounts } from './binary-counts.js';
import { emptyCase, withoutRows, type FuzzCase, type ParameterValues } from './case.js';
import type { Drawing } from './case-context.js';
import { Conditions, type ConditionOptions } from './conditions.js';
import { mutateCase } from './mutate-case.js';
import { failureKey, runCase, type Outcome } from './run-case.js';
import type { Failing } from './shrink.js';
import { Tally } from './tally.js';
import { generate } from './transactions.js';
import { Variant } from './variant.js';
import { checkId } from './waivers.js';

export interface FuzzerOptions extends ConditionOptions {
  readonly seed: number;
  /** Tells apart the workers and shards that share a seed. */
  readonly stream?: number;
  /** The runs that are planned, if that is known. A short campaign changes parameters sooner. */
  readonly runs?: number;
  readonly parameters?: ParameterValues;
  readonly guided?: boolean;
  readonly waive?: readonly string[];
  /** Gives each distinct failure once, and runs on past its check from then on. */
  readonly keepGoing?: boolean;
  /** Cases to run first. */
  readonly corpus?: readonly FuzzCase[];
  /** Runs this in place of the bench's design, under the default parameters only. */
  readonly design?: Design;
}

export interface FuzzStatistics {
  runs: number;
  cycles: number;
  /** The sets of parameters that were compiled. */
  variants: number;
  /** Cycles whose inputs were drawn again, because the first draw broke an assumption. */
  redrawnCycles: number;
  /** Cycles that were planned and not run, because no draw met an assumption. */
  lostCycles: number;
  /** How many cases each assumption ended. */
  rejectedBy: Record<string, number>;
}

export const noStatistics = (): FuzzStatistics => ({
  runs: 0,
  cycles: 0,
  variants: 0,
  redrawnCycles: 0,
  lostCycles: 0,
  rejectedBy: {},
});

const MOST_KEPT = 256;
/** Compiling takes about as long as this many cycles do, whatever the design's size. */
const CYCLES_PER_COMPILE = 20_000;

export class Fuzzer {
  readonly statistics = noStatistics();
  private readonly random: Random;
  private readonly defaults: ParameterValues;
  private readonly seeds: FuzzCase[];
  private readonly benchCovers = new Map<string, number>();
  private readonly tally: Tally;
  private readonly binaryCounts = new BinaryCounts();
  private readonly failed = new Set<string>();
  private passedOver?: readonly string[];
  private conditions!: Conditions;
  private earlierCoverage: Coverage = { points: [] };
  private earlierCases: FuzzCase[] = [];
  private variant!: Variant;
  private totals!: CoverageTotals;
  private kept: FuzzCase[] = [];
  private firsts: FuzzCase[] = [];
  private variantEnds = { runs: 0, cycles: 0 };

  constructor(
    private readonly bench: Bench,
    private readonly options: FuzzerOptions,
  ) {
    this.random = new Random(options.seed, options.stream);
    this.tally = new Tally(bench.name, options.waive);
    this.defaults = benchParameters(bench, options.parameters);
    const fits = ({ parameters }: FuzzCase): boolean =>
      Object.entries(options.parameters ?? {}).every(([name, value]) => parameters[name] === value);
    this.seeds = (options.corpus ?? []).filter(fits).reverse();
    this.use(new Variant(bench, this.defaults, { coverage: options.guided ?? true, design: options.design }));
  }

  /** Runs one case, and returns it if it fails. */
  next(): Failing | undefined {
    const { statistics } = this;
    const seed = this.seeds.pop();
    if (seed) this.switchTo(benchParameters(this.bench, seed.parameters));
    else if (statistics.runs >= this.variantEnds.runs || statistics.cycles >= this.variantEnds.cycles)
      this.varyParameters();

    const { variant } = this;
    const parent = this.chooseParent();
    const replayed = seed && sameParameters(seed.parameters, variant.parameters) ? seed : undefined;
    const drawing = this.drawing();
    const given = replayed ?? (parent ? this.mutated(parent, drawing) : this.fresh(drawing));
    const rules = {
      resetCycles: this.conditions.resetCycles,
      waived: this.options.waive,
      passedOver: this.passedOver,
    };
    const outcome = runCase(variant, { ...given, ...rules }, { drawing });
    const { failure, cycles, context } = outcome;
    if (!failure && this.bench.automatic) this.binaryCounts.note(variant, context, statistics.runs);
    this.count(outcome);
    // The checks of a bare module are all known by now. A bench may have one that shows only when it fails.
    if (statistics.runs === 1 && this.bench.automatic) refuseIdleWaivers(this.basis());
    if (failure) return this.ifNew({ variant, case: context.played, failure, cycles });
    if (!given.exact) this.learn(outcome);
    return this.ifNew(this.binaryCounts.take(statistics.runs));
  }

  /** Call it when the campaign ends, for the failures that were held back in the hope of a clearer one. */
  remaining(): Failing[] {
    const found: Failing[] = [];
    for (let failing; (failing = this.binaryCounts.take(Infinity));)
      if (this.ifNew(failing)) found.push(failing);
    return this.options.keepGoing ? found : found.slice(0, 1);
  }

  private ifNew(failing?: Failing): Failing | undefined {
    return failing && this.options.keepGoing && !this.passOver(failing.failure) ? undefined : failing;
  }

  /** Nothing for a new case. The newest finds are the likeliest to lead further, above all those that were first to reach something. */
  private chooseParent(): FuzzCase | undefined {
    const { random, kept, firsts } = this;
    if (kept.length === 0 || random.chance(0.25)) return undefined;
    if (firsts.length === 0 || random.chance(0.5)) return kept[kept.length - random.scale(kept.length)];
    return firsts[firsts.length - (random.chance(0.6) ? 1 : random.scale(firsts.length))];
  }

  private drawing(): Drawing {
    const { random } = this;
    const rows = random.chance(1 / 32) ? 256 + random.scale(4000) : 4 + random.scale(256);
    return { random, rows, fullness: random.pick([0.1, 0.3, 1, 1]), stalling: random.pick([0, 0.2, 0.5, 1]) };
  }

  private fresh({ rows }: Drawing): FuzzCase {
    return { ...emptyCase(this.variant.parameters), ...this.conditions.draw(this.random, rows) };
  }

  private mutated(parent: FuzzCase, { rows }: Drawing): FuzzCase {
    const { random } = this;
    const child = mutateCase(this.variant, parent, random.pick(this.kept), random);
    if (random.chance(0.1)) return { ...child, ...this.conditions.draw(random, rows) };
    return child.lateBits !== undefined && random.chance(0.25)
      ? { ...child, lateBits: random.uint32() }
      : child;
  }

  /** Lets later cases run on past a check that has failed. Returns whether no failure like it came before. */
  private passOver(failure: CheckFailure): boolean {
    const id = checkId(failure.details.instance, failure.check);
    const isNew = !this.failed.has(failureKey(failure));
    this.failed.add(failureKey(failure));
    if (!this.passedOver?.includes(id)) this.passedOver = [...(this.passedOver ?? []), id];
    if (!isNew) this.tally.endEarly(`the failed check '${failure.check}'`);
    return isNew;
  }

  private count(outcome: Outcome): void {
    const { cycles, context, rejectedBy } = outcome;
    const { statistics } = this;
    statistics.runs++;
    statistics.cycles += cycles;
    for (const { redraws, rowsLeft } of context.players) {
      statistics.redrawnCycles += redraws;
      if (rejectedBy !== undefined) statistics.lostCycles += rowsLeft;
    }
    if (rejectedBy !== undefined)
      statistics.rejectedBy[rejectedBy] = (statistics.rejectedBy[rejectedBy] ?? 0) + 1;
    this.totals.add(this.variant.sim.engine.machine);
    this.tally.addCase(outcome);
  }

  private learn({ context }: Outcome): void {
    let isFirst = this.totals.reachedFirst;
    for (const [name, hits] of context.covers) {
      const before = this.benchCovers.get(name) ?? 0;
      isFirst ||= before === 0 && hits > 0;
      this.benchCovers.set(name, before + hits);
    }
    if ((!isFirst && this.totals.novelties.length === 0) || this.options.guided === false) return;
    const found = this.trimmed(context.played);
    this.kept.push(found);
    if (isFirst) this.firsts = [...this.firsts.slice(-MOST_KEPT / 4), found];
    if (this.kept.length > MOST_KEPT) this.kept.splice(this.random.below(MOST_KEPT / 2), 1);
  }

  /** Cuts a table off just after the cycle that reached something new. */
  private trimmed(found: FuzzCase): FuzzCase {
    const { variant, totals } = this;
    const [clock, ...others] = Object.keys(found.inputs);
    const novelty = totals.novelties.at(0);
    if (!this.bench.automatic || others.length > 0 || !novelty || variant.lanes.size > 0) return found;
    if (found.loneReset !== undefined) return found;
    let [low, high] = [0, found.inputs[clock].rows];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      runCase(variant, found, { stopAt: middle });
      if (totals.shows(variant.sim.engine.machine, novelty)) high = middle;
      else low = middle;
    }
    return withoutRows(found, clock, high, Infinity);
  }

  private varyParameters(): void {
    const { bench, options, random } = this;
    const free = Object.entries(bench.parameters ?? {}).filter(
      ([name, { vary }]) => vary && !Object.hasOwn(options.parameters ?? {}, name),
    );
    this.variantEnds = { runs: Infinity, cycles: Infinity };
    if (free.length === 0 || options.design) return;
    for (let attempt = 0; attempt < 50; attempt++) {
      const drawn = free.map(([name, { vary }]) => [
        name,
        vary && generate(vary, random.uint32() >>> 2).value,
      ]);
      if (this.switchTo({ ...this.defaults, ...(Object.fromEntries(drawn) as ParameterValues) })) return;
    }
  }

  private switchTo(parameters: ParameterValues): boolean {
    const same = sameParameters(parameters, this.variant.parameters);
    if (!same && this.options.design) return false;
    const variant = same
      ? this.variant
      : Variant.ifLegal(this.bench, parameters, { coverage: this.options.guided ?? true });
    if (variant) this.use(variant);
    return variant !== undefined;
  }

  private use(variant: Variant): void {
    const { statistics } = this;
    if (variant !== this.variant) {
      if (statistics.variants++ > 0)
        [this.earlierCoverage, this.earlierCases] = [this.designCoverage(), this.corpus()];
      [this.variant, this.totals, this.kept] = [
        variant,
        new CoverageTotals(variant.sim.engine.machine.program),
        [],
      ];
      this.firsts = [];
      this.conditions = new Conditions(variant, this.options);
      this.tally.use(variant.sim);
      for (const notice of this.conditions.notices) this.tally.notices.add(notice);
    }
    // Early variants are brief, to find shallow bugs under any parameters. Later ones go deeper and compile less.
    const cycles = CYCLES_PER_COMPILE * Math.min(25, 1 + statistics.cycles / CYCLES_PER_COMPILE / 12);
    this.variantEnds = {
      runs: statistics.runs + Math.max(20, (this.options.runs ?? Infinity) / 8),
      cycles: statistics.cycles + cycles,
    };
  }

  private designCoverage(): Coverage {
    return mergeCoverage([this.earlierCoverage, this.totals.report()]);
  }

  basis(): VerdictBasis {
    return this.tally.basis();
  }

  coverage(): Coverage {
    const points = [...this.benchCovers].map(([name, hits]) => ({
      kind: 'cover' as const,
      module: this.bench.name,
      name,
      file: '',
      line: 0,
      hits,
    }));
    return mergeCoverage([this.designCoverage(), { points }]);
  }

  /** The cases that reached something new: all of the present parameters', and the last few of earlier ones. */
  corpus(): FuzzCase[] {
    return [...this.earlierCases.filter((_, i, all) => i >= all.length - MOST_KEPT), ...this.kept];
  }
}

const sameParameters = (a: ParameterValues, b: ParameterValues): boolean =>
  Object.keys({ ...a, ...b }).every((name) => a[name] === b[name]);
