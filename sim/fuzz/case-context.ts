// Serves a bench's requests from a case, and draws what a new case does not have yet.
import { TickwireError } from '../../hdl/errors.js';
import type { Drivable } from '../engine/handles.js';
import type { Random } from '../random.js';
import type { Simulation } from '../simulation.js';
import type { BenchContext, RandomizeOptions, Stalls, TransactionOptions, Watch } from './bench.js';
import type { FuzzCase, InputTable, TransactionLane, ParameterValues } from './case.js';
import { drawCells } from './columns.js';
import { drivePorts } from './drivers.js';
import { InputPlayer, type InputGroup } from './input-player.js';
import { generateStalls, playStalls } from './stalls.js';
import { generate, generateLane, type Arbitrary, type Items } from './transactions.js';
import type { Variant } from './variant.js';
import { Waivers } from './waivers.js';

export interface Drawing {
  readonly random: Random;
  /** The length of a new input table. */
  readonly rows: number;
  /** How full new lists of transactions are, from 0 to 1. */
  readonly fullness: number;
  /** The chance that a channel stalls at all. */
  readonly stalling: number;
  /** Inputs change in most cycles, which is better to look at and worse at finding bugs. */
  readonly lively?: boolean;
}

export class CaseContext implements BenchContext {
  readonly sim: Simulation;
  readonly parameters: ParameterValues;
  readonly tally = { stalled: 0 };
  readonly covers = new Map<string, number>();
  /** How often each of the bench's checks has judged something. */
  readonly checks = new Map<string, number>();
  readonly transfersByPort = new Map<string, number>();
  readonly notices = new Set<string>();
  readonly waivers: Waivers;
  /** Whether the bench has code of its own that looks at the design, and so may check it. */
  mayCheck = false;
  players: InputPlayer[] = [];
  watches: { readonly name: string; readonly watch: Watch }[] = [];
  private endChecks: (() => void)[] = [];
  private driverAgents = 0;
  explanations: (() => readonly string[])[] = [];
  private readonly lanes: Record<string, TransactionLane> = {};
  private readonly stallRuns: Record<string, readonly number[]> = {};
  private groups = new Map<string, InputGroup[]>();
  private readonly asked = new Set<string>();

  constructor(
    private readonly variant: Variant,
    private readonly given: FuzzCase,
    private readonly drawing?: Drawing,
    /** The case comes from other parameters, so its transactions may not be legal here. */
    private readonly transplanted = false,
  ) {
    this.sim = variant.sim;
    this.parameters = variant.parameters;
    this.waivers = new Waivers(given);
  }

  /** The case as it was played, without whatever the bench did not ask for. */
  get played(): FuzzCase {
    const inputs =
      this.players.length > 0
        ? Object.fromEntries(this.players.map((player) => [player.domain, player.table]))
        : {};
    return { ...this.given, transactions: this.lanes, stalls: this.stallRuns, inputs };
  }

  /** Runs the bench's setup, at the start and again after a reset. */
  setUp(fromRow?: number): void {
    const { bench, sim } = this.variant;
    const earlier = this.players;
    this.endChecks = [];
    this.explanations = [];
    this.watches = [];
    this.groups = new Map<string, InputGroup[]>();
    this.driverAgents = 0;
    this.mayCheck = !bench.automatic;
    this.asked.clear();
    if (bench.automatic) this.groups.set(sim.engine.timeline.clocks[0].name, []);
    const result: unknown = bench.setup(this);
    if (result instanceof Promise)
      throw new TickwireError(
        `the setup of the bench '${bench.name}' cannot be async. Feed agents with lists of transactions.`,
      );
    const hasOwnAgents = sim.engine.agents.list.length > this.driverAgents;
    this.mayCheck &&= hasOwnAgents || this.endChecks.length > 0;

    this.players = [...this.groups].map(([clock, groups]) => {
      const before = earlier.find(({ domain }) => domain === clock);
      const table = before?.table ?? this.tableFor(clock, groups);
      return sim.attach(
        new InputPlayer(
          this.variant,
          clock,
          groups,
          table,
          fromRow ?? before?.row ?? 0,
          this.drawing?.random,
        ),
      );
    });
  }

  checkEnd(): void {
    for (const check of this.endChecks) check();
  }

  private tableFor(clock: string, groups: readonly InputGroup[]): InputTable {
    const { drawing } = this;
    if (Object.hasOwn(this.given.inputs, clock) || !drawing)
      return this.given.inputs[clock] ?? { rows: 0, columns: {} };
    const { timeline } = this.variant.sim.engine;
    const rows = Math.min(
      4 * drawing.rows,
      Math.ceil((drawing.rows * timeline.periods[0]) / timeline.periods[timeline.indexOf(clock)]),
    );
    const columns: Record<string, number[]> = {};
    for (const group of groups)
      for (const column of group.columns)
        columns[column.name] = drawCells(column, rows, drawing.random, drawing.lively);
    return { rows, columns };
  }

  private claim(kind: string, name: string): void {
    const { size } = this.asked;
    if (this.asked.add(kind + name).size === size)
      throw new TickwireError(`the bench asks twice for the ${kind} '${name}'. Give each its own name.`);
  }

  private lane(name: string, items: Items, minLength: number, maxLength: number): TransactionLane {
    const { drawing, given } = this;
    this.claim('transactions', name);
    this.variant.lanes.set(name, { items, minLength, maxLength });
    if (Object.hasOwn(this.lanes, name)) return this.lanes[name];

    let lane = Object.hasOwn(given.transactions, name) ? given.transactions[name] : undefined;
    if (lane && this.transplanted) lane = transplant(lane, items);
    if (!lane && drawing)
      lane = generateLane(
        items,
        Math.max(minLength, drawing.random.below(Math.ceil(maxLength * drawing.fullness) + 1)),
        drawing.random,
      );
    if (!lane || lane.items.length < minLength)
      lane = minLength > 0 ? { items: [generate(items, 0).value], origins: [0] } : { items: [], origins: [] };
    return (this.lanes[name] = minLength > 0 ? { ...lane, chosen: true } : lane);
  }

  // Arrow functions, so that a bench can destructure its context.
  readonly transactions = <T>(
    name: string,
    item: Arbitrary<T>,
    { maxLength = 32 }: TransactionOptions = {},
  ): T[] => this.lane(name, item, 0, maxLength).items.slice(0, maxLength) as T[];

  readonly choose = <T>(name: string, value: Arbitrary<T>): T => this.lane(name, value, 1, 1).items[0] as T;

  readonly stalls = (name: string): Stalls => {
    const { drawing, given, stallRuns } = this;
    this.claim('stalls', name);
    if (!Object.hasOwn(stallRuns, name)) {
      const draws = drawing?.random.chance(drawing.stalling) && !Object.hasOwn(given.stalls, name);
      stallRuns[name] =
        draws && drawing
          ? generateStalls(drawing.random, 20 + drawing.random.scale(600))
          : (given.stalls[name] ?? []);
    }
    return playStalls(stallRuns[name], this.tally);
  };

  readonly randomize = (
    inputs: Drivable | readonly Drivable[],
    { hold, domain }: RandomizeOptions = {},
  ): void => {
    const columns = (Array.isArray(inputs) ? (inputs as Drivable[]) : [inputs as Drivable]).flatMap((input) =>
      this.variant.columnsOf(input),
    );
    if (columns.length === 0) return;
    for (const column of columns) this.variant.randomized.add(column);
    const clock =
      typeof domain === 'string' ? domain : (domain?.name ?? this.variant.clockOf(columns[0].handle));
    this.groups.set(clock, [...(this.groups.get(clock) ?? []), { columns, hold }]);
  };

  readonly drive = (port: object): void => {
    const found = this.variant.ports.get(port);
    if (!found) throw new TickwireError('drive() needs sim.io, or one of its ports or interfaces.');
    const { agents } = this.variant.sim.engine;
    const before = agents.list.length;
    drivePorts(found.ports, port, found.path, this);
    this.driverAgents += agents.list.length - before;
  };

  readonly waitFor = (what: string, condition: () => boolean): void => {
    this.sim.attach({ name: 'the bench', waitingFor: () => (condition() ? undefined : what) });
  };

  readonly atEnd = (check: () => void): void => void this.endChecks.push(check);

  readonly cover = (name: string): (() => void) => counterIn(this.covers, name);

  readonly check = (name: string): (() => void) => counterIn(this.checks, name);

  readonly waived = (name: string): boolean => this.waivers.excuses(name);

  readonly transfers = (port: string): (() => void) => counterIn(this.transfersByPort, port);

  readonly watch = (name: string, watch: Watch): void => void this.watches.push({ name, watch });

  readonly notice = (text: string): void => void this.notices.add(text);

  readonly explain = (lines: () => readonly string[]): void => void this.explanations.push(lines);
}

function counterIn(counts: Map<string, number>, name: string): () => void {
  counts.set(name, counts.get(name) ?? 0);
  return () => void counts.set(name, (counts.get(name) ?? 0) + 1);
}

/** Keeps the items that the arbitrary could have made, and draws the others again from their seeds. */
function transplant({ items: values, origins }: TransactionLane, items: Items): TransactionLane {
  const kept = values.flatMap((value, i) => {
    const origin = origins[i];
    if (items.canShrinkWithoutContext(value)) return { value, origin };
    return origin < 0 ? [] : { value: generate(items, origin).value, origin };
  });
  return { items: kept.map(({ value }) => value), origins: kept.map(({ origin }) => origin) };
}
