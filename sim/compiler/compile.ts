// The compiler. A design is divided into units, and each kind of unit goes through the same passes: lower, stage,
// wire, and then for each stage extract, place, schedule, split and emit.
import { ElaborationError, TickwireError } from '../../hdl/errors.js';
import type { Design } from '../../hdl/netlist/design.js';
import type { Scope } from '../../hdl/netlist/flatten.js';
import type { Signal } from '../../hdl/netlist/netlist.js';
import type { ModuleBuilder } from './assembler.js';
import { commitFunction } from './commit.js';
import { Counters } from './counters.js';
import { dispatch, exportCalls, runLoop, type Task } from './dispatch.js';
import { emitEffects } from './emit.js';
import { extract } from './extract.js';
import { moduleWithHelpers } from './helpers.js';
import { Layout } from './layout.js';
import type { ObserverProgram } from './observe.js';
import { startValues, type StartValue } from './reset-state.js';
import { Running } from './running.js';
import { allStages, flagMasks, levelsOf, stageUnit, type Stage, type Staging } from './stages.js';
import { exitAt, lowerExits, UnitLogic } from './unit-logic.js';
import { Units } from './units.js';
import { Wiring } from './wiring.js';

export interface CompileOptions {
  readonly coverage: boolean;
  readonly checks: boolean;
}

export interface Program {
  readonly design: Design;
  readonly layout: Layout;
  /** Exports `settle`, `applyAsyncResets`, `evaluate<i>` and `commit<i>` for each clock, and `run` for the first alone. */
  readonly code: WebAssembly.Module;
  readonly counters: Counters;
  readonly hasAsyncResets: boolean;
  /** The registers that do not start at 0. */
  readonly startValues: readonly StartValue[];
  /** The indices of all words of flags. */
  readonly flagWords: Int32Array;
  /** By the address of an input of the top: pairs of a word of flags and the bits that a change must set in it. */
  readonly inputWakes: readonly (Int32Array | undefined)[];
  /** The addresses of the flags of writes that `evaluate` leaves for `commit`. */
  readonly pendingFlags: readonly number[];
  /** Where settled logic leaves a signal that passes between units or out of the top, if it does. */
  addressOf(scope: Scope, signal: Signal): number | undefined;
  /** Observers compiled so far, by what they observe. */
  readonly observers: Map<string, ObserverProgram>;
}

const programs = new WeakMap<Design, Map<string, Program>>();

export function compile(design: Design, options: CompileOptions): Program {
  const known = programs.get(design) ?? new Map<string, Program>();
  const key = `${options.coverage} ${options.checks}`;
  const program = known.get(key) ?? build(design, options);
  programs.set(design, known.set(key, program));
  return program;
}

function build(design: Design, { coverage, checks }: CompileOptions): Program {
  const { flat } = design;
  const opaque = flat.scopes.find(({ module }) => module.external?.opaque);
  if (opaque) {
    const problem = `the black box ${opaque.module.name}${opaque.path && ` at '${opaque.path}'`} cannot be simulated. Give it a model, as in blackBox(name, ports, { model }).`;
    throw opaque.instance
      ? new ElaborationError(problem, opaque.instance.site.location)
      : new TickwireError(problem);
  }
  const running = new Running(flat, checks);
  const units = new Units(flat, running, coverage);
  const layout = new Layout(units, running);
  const counters = new Counters(layout, coverage);

  const logic = new Map(
    units.kinds.map((kind) => [kind, new UnitLogic(kind, layout, counters.planOf(kind))]),
  );
  lowerExits(
    logic,
    flat.top.module.ports
      .filter(({ kind }) => kind === 'output')
      .map((port) => units.originOf(flat.top, port)),
  );
  const levels = levelsOf(design, units);
  const stagings = new Map([...logic.values()].map((unit) => [unit, stageUnit(unit, levels)]));
  const wiring = new Wiring(layout, logic, stagings);
  layout.placeUnits();
  counters.place();

  const module = moduleWithHelpers();
  const tasks = [...stagings].map(([unit, staging]) => emitKind(module, unit, staging, wiring));
  const settle = dispatch(
    module,
    tasks.flatMap((kind) => kind.settle).sort((a, b) => a.level - b.level),
  );
  const resetTasks = tasks.flatMap((kind) => kind.asyncResets);
  const applyResets = resetTasks.length > 0 ? [...settle, ...dispatch(module, resetTasks)] : [];
  exportCalls(module, 'settle', settle);
  exportCalls(module, 'applyAsyncResets', applyResets);
  layout.clocks.forEach((_, i) => {
    const evaluate = [
      ...settle,
      ...dispatch(
        module,
        tasks.flatMap((kind) => kind.edges[i]),
      ),
    ];
    const commit = dispatch(
      module,
      tasks.flatMap((kind) => kind.commits[i]),
    );
    exportCalls(module, `evaluate${i}`, evaluate);
    exportCalls(module, `commit${i}`, commit);
    if (i === 0) module.add(runLoop(evaluate, [...commit, ...applyResets]), 'run');
  });

  const inputWakes = new Array<Int32Array | undefined>(layout.inputs.end).fill(undefined);
  for (const [signal, wakes] of wiring.inputWakes()) {
    const start = layout.offsetOf(flat.top, signal) ?? 0;
    inputWakes.fill(wakes, start, start + Math.ceil(signal.width / 8));
  }
  const perUnit = (offsetsOf: (unit: UnitLogic, staging: Staging) => number[]): number[] =>
    [...stagings].flatMap(([unit, staging]) =>
      unit.kind.units.flatMap((each) =>
        offsetsOf(unit, staging).map((offset) => layout.baseOf(each) + offset),
      ),
    );
  return {
    design,
    layout,
    code: new WebAssembly.Module(module.bytes()),
    counters,
    hasAsyncResets: resetTasks.length > 0,
    flagWords: Int32Array.from(
      perUnit(({ flags }, { flagWords }) => Array.from({ length: flagWords }, (_, word) => flags + 4 * word)),
      (address) => address / 4,
    ),
    startValues: startValues(design),
    inputWakes,
    pendingFlags: perUnit(({ edges }) => edges.flatMap(({ pending }) => pending.map(({ flag }) => flag))),
    addressOf(scope, signal) {
      const origin =
        units.isEntry(signal) || units.isExit(signal) ? units.originOf(scope, signal) : undefined;
      return origin && (!origin.unit || exitAt(logic, origin)?.limbs) ? wiring.addressOf(origin) : undefined;
    },
    observers: new Map(),
  };
}

interface KindTasks {
  readonly settle: (Task & { readonly level: number })[];
  readonly asyncResets: Task[];
  /** For each clock. */
  readonly edges: Task[][];
  readonly commits: Task[][];
}

function emitKind(module: ModuleBuilder, logic: UnitLogic, staging: Staging, wiring: Wiring): KindTasks {
  const { layout, kind, lowering, counters } = logic;
  // The code of a unit that is alone of its kind has its addresses built in.
  const base = kind.units.length === 1 ? layout.baseOf(kind.units[0]) : undefined;
  const tasksOf = (flag: number, functions: number[], thenFlag?: number): Task[] =>
    kind.units.map((unit) => ({
      base: layout.baseOf(unit),
      flags: layout.baseOf(unit) + logic.flags,
      flag,
      thenFlag,
      functions,
    }));
  const stageTasks = ({ flag, effects, given }: Stage, thenFlag?: number): Task[] => {
    if (effects.length === 0) return [];
    const part = extract(lowering.graph, effects, given, wiring.entryPlaces.get(logic) ?? []);
    return tasksOf(flag, emitEffects(module, part.graph, part.effects, { base, scratch: layout }), thenFlag);
  };

  const wakeMasks = flagMasks(
    staging,
    allStages(staging).filter(({ readsState, levels }) => readsState || !levels),
  );
  return {
    settle: staging.settle.flatMap((stage) =>
      stageTasks(stage).map((task, i) => ({ ...task, level: stage.levels?.[i] ?? 0 })),
    ),
    asyncResets: stageTasks(staging.asyncResets),
    edges: staging.edges.map((stage) => stageTasks(stage, stage.flag + 1)),
    commits: staging.edges.map(({ flag, effects }, clock) =>
      effects.length === 0
        ? []
        : tasksOf(flag + 1, [module.add(commitFunction(logic, clock, wakeMasks, counters.togglePointer))]),
    ),
  };
}
