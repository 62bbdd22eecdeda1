// A bench's design under one set of parameters: compiled once, and restored for each case.
import { ElaborationError, TickwireError } from '../../hdl/errors.js';
import { elaborate, type Module } from '../../hdl/language/module.js';
import { isPort, membersOf, protocolTagOf, type Interface } from '../../hdl/language/ports.js';
import type { Design } from '../../hdl/netlist/design.js';
import type { Check } from '../../hdl/netlist/netlist.js';
import { findCrossings, type Crossing } from '../engine/crossings.js';
import type { EngineState } from '../engine/engine.js';
import { scalarHandles, type Drivable, type Handle } from '../engine/handles.js';
import { LateBits } from '../engine/late-bits.js';
import { Observer } from '../engine/machine.js';
import { RandomStart } from '../engine/random-start.js';
import { Simulator } from '../simulate.js';
import type { SimulateOptions } from '../simulation.js';
import { streamsIfNothingElse, type StreamPort } from './automatic.js';
import type { Bench } from './bench.js';
import { startsAtRandom, type FuzzCase, type ParameterValues } from './case.js';
import { columnsOf, comparedConstants, type Column } from './columns.js';
import { hasDriver } from './drivers.js';
import { powerUp } from './resets.js';
import type { Items } from './transactions.js';
import type { Waivers } from './waivers.js';

export interface Assumption {
  readonly name: string;
  readonly check: Check;
  /** The paths of the inputs that decide it within a cycle. */
  readonly inputs: ReadonlySet<string>;
}

export interface LaneShape {
  readonly items: Items;
  readonly minLength: number;
  readonly maxLength: number;
}

export interface VariantOptions extends SimulateOptions {
  /** Stands in for the module's own design, to run an injected fault. */
  readonly design?: Design;
}

export class Variant {
  readonly module: Module;
  readonly sim: Simulator;
  /** The top's own assumptions. A protocol with a driver keeps its rules without redrawing. */
  readonly assumptions: readonly Assumption[];
  readonly streams: readonly StreamPort[];
  readonly plainColumns: readonly Column[];
  readonly crossings: readonly Crossing[];
  readonly lateBits: LateBits;
  readonly randomStart: RandomStart;
  /** The interface and path behind each object of `sim.io`. */
  readonly ports = new Map<unknown, { ports: Interface; path: string }>();
  /** What the bench has asked for so far, by name. The mutator and the shrinker work from these. */
  readonly lanes = new Map<string, LaneShape>();
  readonly columns = new Map<string, Column>();
  /** The columns that it has had randomized. An input that it holds or drives itself is none of them. */
  readonly randomized = new Set<Column>();
  private readonly columnsByInput = new Map<Drivable, Column[]>();
  private readonly constants: ReadonlyMap<number, readonly bigint[]>;
  private readonly assumptionValues: Observer;
  private readonly start: EngineState;

  constructor(
    readonly bench: Bench,
    readonly parameters: ParameterValues,
    { design, ...options }: VariantOptions,
  ) {
    this.module = bench.module(parameters);
    const sim = (this.sim = new Simulator(this.module, design ?? elaborate(this.module), {
      onTrace: () => undefined,
      tally: true,
      ...options,
    }));
    sim.engine.history = undefined;
    this.start = sim.engine.save();
    this.constants = comparedConstants(sim.design.source);
    this.streams = bench.automatic ? streamsIfNothingElse(this.module.ports, sim.io) : [];
    this.notePorts(this.module.ports, sim.io, '');

    const { flat } = sim.design;
    const { top } = flat;
    this.assumptions = top.module.checks
      .filter(({ kind, protocol }) => kind === 'assumption' && !(protocol && hasDriver(protocol)))
      .map((check) => {
        const cone = flat.cone(check.fires.op === 'const' ? [] : [check.fires.id]);
        return {
          name: check.name,
          check,
          inputs: new Set(top.module.ports.filter(({ id }) => cone.has(id)).map(({ name }) => name)),
        };
      });
    this.assumptionValues = new Observer(
      sim.engine.machine,
      this.assumptions.map(({ check }) => ({ scope: top, node: check.fires })),
    );
    this.plainColumns = bench.automatic ? this.findPlainColumns(this.module.ports, sim.io) : [];
    this.crossings = findCrossings(sim.design);
    this.lateBits = new LateBits(sim.engine.machine, sim.engine.timeline, this.crossings);
    this.randomStart = new RandomStart(sim.engine);
  }

  /** Nothing if the design refuses these parameters. A mistake in its hardware is still an error. */
  static ifLegal(bench: Bench, parameters: ParameterValues, options: VariantOptions): Variant | undefined {
    try {
      return new Variant(bench, parameters, options);
    } catch (error) {
      if (error instanceof ElaborationError) {
        throw new TickwireError(
          `with the parameters ${JSON.stringify(parameters)}: ${(error as Error).message}`,
          { cause: error },
        );
      }
      if (error instanceof TickwireError) return undefined;
      throw error;
    }
  }

  private notePorts(ports: Interface, handles: unknown, path: string): void {
    this.ports.set(handles, { ports, path });
    if (isPort(ports)) return;
    for (const member of membersOf(ports, path))
      this.notePorts(member.ports, (handles as Record<string | number, unknown>)[member.key], member.path);
  }

  columnsOf(input: Drivable): Column[] {
    let columns = this.columnsByInput.get(input);
    if (!columns) {
      this.columnsByInput.set(
        input,
        (columns = scalarHandles(input).flatMap((handle) => columnsOf(handle, this.constants))),
      );
      for (const column of columns) this.columns.set(column.name, column);
    }
    return columns;
  }

  /** The name of the clock that an input's port says it belongs to. */
  clockOf({ path }: Handle): string {
    const { clocks } = this.sim.engine.timeline;
    if (clocks.length === 1) return clocks[0].name;
    return (this.sim.design.source.ports.find(({ name }) => name === path)?.clock ?? clocks[0]).name;
  }

  brokenAssumption(clock: string): Assumption | undefined {
    const { offsets } = this.assumptionValues.refresh();
    const { machine, ignores } = this.sim.engine;
    const scope = this.sim.design.flat.top;
    return this.assumptions.find(
      ({ check }, i) =>
        machine.bytes[offsets[i]] === 1 && check.clock.name === clock && !ignores?.({ scope, check }),
    );
  }

  /** The inputs that neither a protocol nor an assumption has a say in, and that may so do anything during a reset. */
  private findPlainColumns(ports: Interface, handles: unknown): Column[] {
    if (protocolTagOf(ports)) return [];
    if (!isPort(ports)) {
      const parts = handles as Record<string | number, unknown>;
      return membersOf(ports).flatMap((member) => this.findPlainColumns(member.ports, parts[member.key]));
    }
    const columns = ports.direction === 'input' ? this.columnsOf(handles as Drivable) : [];
    return columns.filter(({ handle }) => !this.assumptions.some(({ inputs }) => inputs.has(handle.path)));
  }

  /** Returns to cycle 0, with no agents and no coverage. */
  begin(given: FuzzCase, waivers: Waivers): void {
    const { periods, randomInit, randomUnreached, randomMemories, lateBits } = given;
    const { engine, waiters } = this.sim;
    const { machine, timeline } = engine;
    engine.agents.remove();
    waiters.clear();
    engine.restore(this.start);
    engine.lateBits = undefined;
    this.lateBits.begin(lateBits ?? 0, given.binaryCount);
    engine.ignores = ({ scope, check }) => waivers.excuses(check.name, scope.path);
    if (timeline.clocks.length > 1) timeline.setPeriods(periods);

    if (randomInit !== undefined) machine.randomize(randomInit);
    if (randomUnreached !== undefined) this.randomStart.fillRegisters(randomUnreached);
    if (randomMemories !== undefined) this.randomStart.fillMemories(randomMemories);
    machine.wakeAll();
    if (startsAtRandom(given)) powerUp(this, given);
    machine.bytes.fill(0, machine.program.counters.start, machine.program.counters.end);
    machine.wakeAll();

    if (lateBits !== undefined && !given.exact) engine.lateBits = this.lateBits;
  }
}
