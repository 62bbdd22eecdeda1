// The compiler's entry points. Each runs the same passes: lower, place, schedule, split, emit.
import type { Design } from '../../hdl/netlist/design.js';
import type { Scope } from '../../hdl/netlist/flatten.js';
import type { Node } from '../../hdl/netlist/netlist.js';
import { Code, type ModuleBuilder } from './assembler.js';
import { emitCommit } from './commit.js';
import { counterEffects, planCounters, type Counters } from './counters.js';
import { asyncResetEffects, EdgeEffects } from './effects.js';
import { emitEffects } from './emit.js';
import { moduleWithHelpers } from './helpers.js';
import { ATTENTION, Layout, type Span } from './layout.js';
import { Lowering } from './lower.js';
import { Running } from './running.js';
import type { Word } from './words.js';

export interface Program {
  readonly design: Design;
  readonly layout: Layout;
  /** Exports `evaluate<i>` and `commit<i>` for each bank, `applyAsyncResets`, and `run` for the first clock alone. */
  readonly code: WebAssembly.Module;
  readonly counters: Counters;
  readonly hasAsyncResets: boolean;
  /** The flags of writes that `evaluate` leaves for `commit`. */
  readonly pendingFlags: readonly number[];
  /** Observers compiled so far, by what they observe. */
  readonly observers: Map<string, ObserverProgram>;
}

export interface CompileOptions {
  readonly coverage: boolean;
  readonly checks: boolean;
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
  const layout = new Layout(flat, new Running(flat, checks));
  const counters = planCounters(flat, layout, coverage);
  const module = moduleWithHelpers();
  const pendingFlags: number[] = [];

  const resets = new Lowering(flat, layout);
  const resetEffects = asyncResetEffects(resets);
  const hasAsyncResets = resetEffects.length > 0;
  const applyResets = exportCalls(
    module,
    'applyAsyncResets',
    hasAsyncResets ? emitEffects(module, resets.graph, layout, resetEffects) : [],
  );

  const [first] = layout.banks.map((bank, i) => {
    const lowering = new Lowering(flat, layout);
    const { effects, pending } = new EdgeEffects(lowering, bank.clock);
    for (const { flag } of pending) pendingFlags.push(flag);
    const all = [...effects, ...counterEffects(lowering, counters, bank.clock)];
    return {
      evaluate: exportCalls(module, `evaluate${i}`, emitEffects(module, lowering.graph, layout, all)),
      commit: exportCalls(module, `commit${i}`, emitCommit(module, layout, bank, pending, counters.toggles)),
    };
  });
  module.add(runLoop(first.evaluate, [...first.commit, ...applyResets]), 'run');
  return {
    design,
    layout,
    code: new WebAssembly.Module(module.bytes()),
    counters,
    hasAsyncResets,
    pendingFlags,
    observers: new Map(),
  };
}

function exportCalls(module: ModuleBuilder, name: string, functions: number[]): number[] {
  module.add(
    functions.reduce((code, index) => code.call(index), new Code()),
    name,
  );
  return functions;
}

/** Runs at least one cycle, and returns how many are left when one needs attention before its commit. */
function runLoop(evaluate: readonly number[], commit: readonly number[]): Code {
  const code = new Code(1, 1).open('block').open('loop');
  for (const index of evaluate) code.call(index);
  code.i32(0).load(4, ATTENTION).branchIf(1);
  for (const index of commit) code.call(index);
  return code.get(0).i32(1).int('sub').tee(0).branchIf(0).op('end').op('end').get(0);
}

/** A node of one instance. */
export interface Point {
  readonly scope: Scope;
  readonly node: Node;
}

/** Code that computes some nodes from the state, and leaves them in memory. */
export interface ObserverProgram extends Span {
  readonly code: WebAssembly.Module;
  /** Where each point's value is, padded to at least 4 bytes. Points that are always equal share a place. */
  readonly offsets: readonly number[];
}

export function compileObserver(
  { design, layout, observers }: Program,
  points: readonly Point[],
): ObserverProgram {
  const key = points
    .map(({ scope, node }) => (node.op === 'const' ? `${node.width}'${node.value}` : scope.base + node.id))
    .join();
  const known = observers.get(key);
  if (known) return known;

  const lowering = new Lowering(design.flat, layout);
  const values = points.map(({ scope, node }) => lowering.limbs(scope, node));
  const effects: Word[] = [];
  const places = new Map<string, number>();
  const start = layout.allocate(0, 16);
  const offsets = values.map((limbs, i) => {
    const { width } = points[i].node;
    const identity = `${width} ${limbs.join()}`;
    let offset = places.get(identity);
    if (offset === undefined) {
      const at = (offset = layout.allocate(width <= 32 ? 4 : 8 * limbs.length));
      limbs.forEach((limb, nth) =>
        effects.push(lowering.graph.store(at + 8 * nth, width <= 32 ? 32 : 64, limb)),
      );
      places.set(identity, at);
    }
    return offset;
  });
  const end = layout.allocate(0, 16);

  const module = moduleWithHelpers();
  exportCalls(module, 'observe', emitEffects(module, lowering.graph, layout, effects));
  const observer = { code: new WebAssembly.Module(module.bytes()), offsets, start, end };
  observers.set(key, observer);
  return observer;
}
