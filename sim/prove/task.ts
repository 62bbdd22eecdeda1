// What is to be proved: the checks of one design, or that two designs give the same outputs.
import { elaborate, type Module } from '../../hdl/language/module.js';
import { isCheckerLimit, withSmallCheckers } from '../../hdl/language/protocol.js';
import type { Design } from '../../hdl/netlist/design.js';
import type { Scope } from '../../hdl/netlist/flatten.js';
import { modulesOf } from '../../hdl/netlist/netlist.js';
import { Running } from '../compiler/running.js';
import { bindsEnvironment, type PlacedCheck } from '../engine/monitors.js';
import { benchOf } from '../fuzz/automatic.js';
import type { Bench } from '../fuzz/bench.js';
import type { ParameterValues } from '../fuzz/case.js';
import { stateNames } from '../fuzz/start-state.js';
import { flatName, SIDES } from './lockstep.js';
import { Model } from './model/model.js';
import { ByState, type StartOptions } from './model/start-state.js';

export interface Task {
  /** With `parameters`, what a case of the proof replays on. */
  readonly bench: Bench;
  readonly parameters: ParameterValues;
  readonly model: Model;
  readonly notices: readonly string[];
  /** How many checks an import could not take, and which therefore have no verdict. */
  readonly checksLeft: number;
}

export interface Conditions extends Pick<StartOptions, 'randomInit' | 'anyMemory'> {
  readonly resetCycles: number;
  /** The most requests that a bus checker follows at once. */
  readonly maxOpen: number;
}

/** The small checkers need each module's body to run a second time, so only a design with AXI ports gets them. */
function elaborateSmall(module: Module, { maxOpen }: Conditions): Design {
  const design = elaborate(module);
  const monitors = [...modulesOf(design.source)].flatMap(({ portMonitors }) => portMonitors);
  const hasAxi = monitors.some(({ protocol }) => protocol.startsWith('axi'));
  return hasAxi ? withSmallCheckers({ open: maxOpen }, () => elaborate(module)) : design;
}

const noticesIn = ({ source }: Design): string[] => [...modulesOf(source)].flatMap(({ notices }) => notices);

const checksIn = (scope: Scope): PlacedCheck[] => scope.module.checks.map((check) => ({ scope, check }));

export function checksOf(bench: Bench, parameters: ParameterValues, conditions: Conditions): Task {
  const module = bench.module(parameters);
  const design = elaborateSmall(module, conditions);
  const isAssumed = (placed: PlacedCheck): boolean =>
    bindsEnvironment(placed) || isCheckerLimit(placed.check);
  // Of the checkers that watch the same wires, the simulator runs one.
  const running = new Running(design.flat, true, false);
  const checks = design.flat.scopes
    .flatMap(checksIn)
    .filter(({ scope, check }) => running.includes(scope, check));
  const model = new Model(design, {
    ...conditions,
    assumed: checks.filter(isAssumed),
    claimed: checks.filter((placed) => !isAssumed(placed)),
  });
  const notices = noticesIn(design);
  if (!bench.automatic) {
    notices.push(
      "only the hardware is proved, with one set of parameters. The bench's models, checks and stimulus take no part.",
    );
  }
  const checksLeft = [...modulesOf(design.source)].reduce((sum, each) => sum + (each.checksLeft ?? 0), 0);
  return { bench: { ...bench, module: () => module }, parameters, model, notices, checksLeft };
}

/** Names each register and memory by its path within its own design. No two of one design get the same name. */
function twinNames(design: Design): ByState<string> {
  const names = new ByState<string>();
  const taken = new Set<string>();
  for (const [path, place] of stateNames(design)) {
    if (!taken.has(flatName(path))) names.set(place, flatName(path.slice(path.indexOf('.') + 1)));
    taken.add(flatName(path));
  }
  return names;
}

/**
 * `pair` is what `inLockstep` gives. With `forEveryRun`, no run is left out for the sake of a small checker: where
 * there is one, the inputs are free.
 */
export function samenessOf(pair: Module, conditions: Conditions, { forEveryRun = false } = {}): Task {
  const design = elaborateSmall(pair, conditions);
  const { top, scopes } = design.flat;
  const assumes = ({ module }: Scope): boolean =>
    module.checks.some(({ kind }) => kind === 'assumption') &&
    !(forEveryRun && module.checks.some(isCheckerLimit));
  // Those of only one design are kept. With both, a wrong output could break an assumption that reads it, and so hide.
  const assuming = [...top.children.values()].slice(0, forEveryRun ? 1 : 2).find(assumes);
  const model = new Model(design, {
    ...conditions,
    twinNames: twinNames(design),
    assumed: assuming ? checksIn(assuming).filter(({ check }) => check.kind === 'assumption') : [],
    claimed: checksIn(top),
  });

  const notices = noticesIn(design);
  if (assuming) {
    const which = assuming.path === SIDES[0] ? 'first' : 'second';
    notices.push(
      `the outputs are compared only for inputs that keep the assumptions and protocols of the ${which} design.`,
    );
  }
  if (scopes.some((scope) => scope !== top && scope.module.checks.some(({ kind }) => kind === 'assertion')))
    notices.push("only the outputs are compared. The designs' own assertions are not proved.");
  return { bench: benchOf(pair), parameters: {}, model, notices, checksLeft: 0 };
}
