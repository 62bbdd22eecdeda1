// The compiler. A design is divided into units. Each kind of unit is lowered to words, staged into partitions, and
// told what wakes what. `sleeping.ts` and `busy.ts` then write its code. docs/architecture.md lists the passes.
import { ElaborationError, TickwireError } from '../../hdl/errors.js';
import type { Design } from '../../hdl/netlist/design.js';
import type { Scope } from '../../hdl/netlist/flatten.js';
import type { Signal } from '../../hdl/netlist/netlist.js';
import type { Handshake } from '../handshakes.js';
import { compileBusy } from './busy.js';
import { Counters } from './counters.js';
import { Layout } from './layout.js';
import type { ObserverProgram } from './observe.js';
import type { Plan } from './plan.js';
import { startValues, type StartValue } from './reset-state.js';
import { Running } from './running.js';
import { compileSleeping, type SleepingCode } from './sleeping.js';
import { levelsOf, stageUnit } from './stages.js';
import { exitAt, lowerExits, UnitLogic } from './unit-logic.js';
import { Units } from './units.js';
import { planWakes } from './wakes.js';
import { Wiring } from './wiring.js';

export interface CompileOptions {
  readonly coverage: boolean;
  readonly checks: boolean;
  readonly prune: boolean;
  /** Counts the transfers on these parts of the top's ports, and notes which protocol rules are triggered. */
  readonly tally?: readonly Handshake[];
}

export interface Program extends SleepingCode {
  readonly design: Design;
  readonly layout: Layout;
  /** Compiled on first use. Coverage goes without it, so that its counts do not depend on the length of a run. */
  readonly busyCode?: () => WebAssembly.Module;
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
  const key = `${options.coverage} ${options.checks} ${options.prune} ${options.tally !== undefined}`;
  const program = known.get(key) ?? build(design, options);
  programs.set(design, known.set(key, program));
  return program;
}

function build(design: Design, { coverage, checks, prune, tally }: CompileOptions): Program {
  const { flat } = design;
  const opaque = flat.scopes.find(({ module }) => module.external?.opaque);
  if (opaque) {
    const problem = `the black box ${opaque.module.name}${opaque.path && ` at '${opaque.path}'`} cannot be simulated. Give it a model, as in blackBox(name, ports, { model }).`;
    throw opaque.instance
      ? new ElaborationError(problem, opaque.instance.site.location)
      : new TickwireError(problem);
  }
  const running = new Running(flat, checks, prune);
  const units = new Units(flat, running);
  const layout = new Layout(units, running);
  const counters = new Counters(layout, coverage, tally);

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
  const commits = new Map([...stagings].map(([unit, staging]) => [unit, planWakes(unit, staging)]));
  const wiring = new Wiring(layout, logic, stagings);
  layout.placeUnits();
  counters.place();

  const plans = [...stagings].map(([unit, staging]): Plan => ({
    logic: unit,
    staging,
    commits: commits.get(unit) ?? [],
    entryPlaces: wiring.entryPlaces.get(unit) ?? [],
    // The code of a unit that is alone of its kind has its addresses built in.
    addressing: {
      base: unit.kind.units.length === 1 ? layout.baseOf(unit.kind.units[0]) : undefined,
      scratch: layout,
    },
  }));
  let busy: WebAssembly.Module | undefined;

  const inputWakes = new Array<Int32Array | undefined>(layout.inputs.end).fill(undefined);
  for (const [signal, wakes] of wiring.inputWakes()) {
    const start = layout.offsetOf(flat.top, signal) ?? 0;
    inputWakes.fill(wakes, start, start + Math.ceil(signal.width / 8));
  }
  const perUnit = (offsetsOf: (unit: UnitLogic) => number[]): number[] =>
    [...logic.values()].flatMap((unit) => {
      const offsets = offsetsOf(unit);
      return unit.kind.units.flatMap((each) => offsets.map((offset) => layout.baseOf(each) + offset));
    });
  return {
    design,
    layout,
    ...compileSleeping(plans, layout.clocks.length),
    busyCode: coverage ? undefined : () => (busy ??= compileBusy(plans)),
    counters,
    hasAsyncResets: plans.some(({ logic: unit }) => unit.asyncResets.length > 0),
    flagWords: Int32Array.from(
      perUnit(({ flags, flagWords }) => Array.from({ length: flagWords }, (_, word) => flags + 4 * word)),
      (address) => address / 4,
    ),
    startValues: startValues(design),
    inputWakes,
    pendingFlags: perUnit(({ edges }) =>
      edges.flatMap(({ effects }) => effects.flatMap(({ pending }) => pending?.flag ?? [])),
    ),
    addressOf(scope, signal) {
      const origin =
        units.isEntry(signal) || units.isExit(signal) ? units.originOf(scope, signal) : undefined;
      return origin && (!origin.unit || exitAt(logic, origin)?.limbs) ? wiring.addressOf(origin) : undefined;
    },
    observers: new Map(),
  };
}
