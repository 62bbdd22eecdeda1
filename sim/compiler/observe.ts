// Compiles code that works out any nodes from settled state, for probes and waveforms.
import type { Scope } from '../../hdl/netlist/flatten.js';
import type { Node, Signal } from '../../hdl/netlist/netlist.js';
import { Code } from './assembler.js';
import { portBytes, type Span } from './block.js';
import type { Program } from './compile.js';
import { emitEffects } from './emit.js';
import { moduleWithHelpers } from './helpers.js';
import { Lowering } from './lower.js';
import type { Word } from './words.js';

/** A node of one instance. */
export interface Point {
  readonly scope: Scope;
  readonly node: Node;
}

export interface ObserverProgram extends Span {
  /** Exports `observe`. */
  readonly code: WebAssembly.Module;
  /** Where it leaves each point's value, padded to at least 4 bytes. Points that are always equal share a place. */
  readonly offsets: readonly number[];
  /** Where it reads the value of each replaced register or input. */
  readonly standIns: readonly number[];
}

const keyOf = ({ scope, node }: Point): string =>
  node.op === 'const' ? `${node.width}'${node.value}` : String(scope.base + node.id);

/** With `replaced`, it works out what the points would be if those registers and inputs had other values. */
export function compileObserver(
  program: Program,
  points: readonly Point[],
  replaced: readonly Point[] = [],
): ObserverProgram {
  const { design, layout, observers } = program;
  const key = `${points.map(keyOf).join()} ${replaced.map(keyOf).join()}`;
  const known = observers.get(key);
  if (known) return known;

  const standIns = new Map(
    replaced.map((point) => [keyOf(point), layout.allocate(portBytes(point.node.width))]),
  );
  const stateAt = (scope: Scope, node: Signal): number | undefined =>
    standIns.get(keyOf({ scope, node })) ?? layout.offsetOf(scope, node);
  const entryAt = (scope: Scope, signal: Signal): number | undefined => {
    if (replaced.length === 0) return program.addressOf(scope, signal);
    // What settled logic has left between units comes from the true values, so it is all worked out again.
    return signal.kind === 'input' && !scope.parent ? stateAt(scope, signal) : undefined;
  };
  const lowering: Lowering = new Lowering(design.flat, {
    isEntry: (scope, signal) => entryAt(scope, signal) !== undefined,
    entering(scope, signal) {
      const address = entryAt(scope, signal);
      return address === undefined ? undefined : lowering.stored(address, signal.width);
    },
    offsetOf: (scope, register) => stateAt(scope, register) ?? 0,
    memoryAt: (scope, memory) => layout.memoryOf(scope, memory),
    allocateScratch: (bytes) => layout.allocate(bytes),
  });
  const values = points.map(({ scope, node }) => lowering.limbs(scope, node));
  const effects: Word[] = [];
  const places = new Map<string, number>();
  const offsets: number[] = [];
  const span = layout.span(16, () =>
    values.forEach((limbs, i) => {
      const { width } = points[i].node;
      const identity = `${width} ${limbs.join()}`;
      const offset = places.get(identity) ?? layout.allocate(portBytes(width), 4);
      if (!places.has(identity))
        limbs.forEach((limb, nth) =>
          effects.push(lowering.graph.store(offset + 8 * nth, width <= 32 ? 32 : 64, limb)),
        );
      places.set(identity, (offsets[i] = offset));
    }),
  );

  const module = moduleWithHelpers();
  const code = new Code(1);
  emitEffects(module, { graph: lowering.graph, effects }, { base: 0, scratch: layout }).write(code);
  module.add(code, 'observe');
  const observer = {
    code: new WebAssembly.Module(module.bytes()),
    offsets,
    standIns: [...standIns.values()],
    ...span,
  };
  observers.set(key, observer);
  return observer;
}
