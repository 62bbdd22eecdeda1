// Sees through the reset and the enable of a flip-flop, to what it samples.
import type { Circuit, Flop } from './circuit.js';
import { isConstant, type Gate } from './gates.js';

export interface Sampled {
  /** A leaf, if the flip-flop merely copies one. */
  readonly data: Gate;
  /** It keeps its value in some cycles. */
  readonly holds: boolean;
}

export function sampledBy(circuit: Circuit, { next, output, clock }: Flop): Sampled {
  const foreign = circuit.foreignTo(clock);
  const isControl = (gate: Gate): boolean => (gate.clocks & foreign) === 0n || circuit.isResetLike(gate);
  const isIdle = (gate: Gate): boolean => gate === output || isConstant(gate);
  const isCleared = ({ kind, inputs }: Gate): boolean =>
    kind === 'mux' && isControl(inputs[0]) && isIdle(inputs[1]) && isIdle(inputs[2]);

  let holds = false;
  for (let data = next; ;) {
    let inner: Gate | undefined;
    if (data.kind === 'not') [inner] = data.inputs;
    else if (data.kind === 'and' || data.kind === 'or') {
      const others = data.inputs.filter((input) => !circuit.isResetLike(input));
      if (others.length === 1) [inner] = others;
    } else if (data.kind === 'mux' && isControl(data.inputs[0])) {
      const arms = data.inputs.slice(1);
      const idle = arms.find((arm) => isIdle(arm) || isCleared(arm));
      inner = idle && arms.find((arm) => arm !== idle);
      holds ||= idle !== undefined && !isConstant(idle);
    }
    if (!inner) return { data, holds };
    data = inner;
  }
}

/** Whether a flip-flop shifts a constant in after its reset, or copies one that does: a reset synchroniser. */
export function isInResetChain(circuit: Circuit, flop: Flop): boolean {
  const walked = new Set([flop]);
  for (const stage of walked) {
    if (isConstant(stage.next)) return true;
    const { data } = sampledBy(circuit, stage);
    const before = data.kind === 'leaf' ? circuit.flopOf(data) : undefined;
    if (before?.clock === flop.clock) walked.add(before);
  }
  return false;
}
