// Follows a clock back to an input of the top, through wires, inverters and clock gates.
import type { Node } from '../../netlist/netlist.js';
import { sourceOf, type Circuit, type Net } from './circuit.js';
import { and, FALSE, isConstant, not, or, slice, TRUE } from './logic.js';

export interface TracedClock {
  readonly input: Net;
  readonly inverted: boolean;
  /** High in the cycles whose rising edge gets through the gates. */
  readonly enable: Node;
}

const MOST_WIRES = 10_000;

/** What a value is once wires are left out. */
export function throughWires(circuit: Circuit, given: Node): Node {
  let node = given;
  for (let step = 0; step < MOST_WIRES; step++) {
    const whole = node.op === 'slice' ? node.args[0] : node;
    const source = whole.op === 'signal' ? sourceOf(circuit.netOf(whole)) : undefined;
    if (source?.kind !== 'logic') break;
    node = slice(source.value, node.op === 'slice' ? node.low : 0, node.width);
  }
  return node;
}

export class ClockTracer {
  private readonly traced = new Map<Node, TracedClock | undefined>();

  constructor(private readonly circuit: Circuit) {}

  trace(clock: Node): TracedClock | undefined {
    if (!this.traced.has(clock)) {
      // A clock that feeds itself has no source.
      this.traced.set(clock, undefined);
      this.traced.set(clock, this.follow(throughWires(this.circuit, clock)));
    }
    return this.traced.get(clock);
  }

  private follow(node: Node): TracedClock | undefined {
    if (node.op === 'signal') {
      const input = this.circuit.netOf(node);
      return sourceOf(input).kind === 'input' ? { input, inverted: false, enable: TRUE } : undefined;
    }
    if (node.op === 'not') {
      const inner = this.trace(node.args[0]);
      return inner && { ...inner, inverted: !inner.inverted };
    }
    if (node.op === 'mux' && isConstant(node.args[2]) && node.args[2].value === 0n)
      return this.gate(node.args[0], node.args[1]) ?? this.gate(node.args[1], node.args[0]);
    if (node.op !== 'and') return undefined;
    return this.gate(node.args[0], node.args[1]) ?? this.gate(node.args[1], node.args[0]);
  }

  private gate(clock: Node, control: Node): TracedClock | undefined {
    const traced = this.trace(clock);
    if (!traced || traced.inverted) return undefined;
    const enable = this.steadyWhileHigh(control, traced);
    return enable && { ...traced, enable: and(traced.enable, enable) };
  }

  /**
   * The value that a gate's control takes into the clock's high phase, if it cannot change there. One that can would
   * make edges of its own.
   */
  private steadyWhileHigh(control: Node, clock: TracedClock): Node | undefined {
    const node = throughWires(this.circuit, control);
    if (isConstant(node)) return node;
    if (node.op === 'not' || node.op === 'and' || node.op === 'or') {
      const [a, b] = node.args.map((arg) => this.steadyWhileHigh(arg, clock));
      if (node.op === 'not') return a && not(a);
      return a && b && (node.op === 'and' ? and(a, b) : or(a, b));
    }
    if (node.op !== 'signal') return undefined;
    const source = sourceOf(this.circuit.netOf(node));
    if (source.kind === 'undriven') return FALSE;
    if (source.kind === 'latch') return this.isInverseOf(source.open, clock) ? source.value : undefined;
    if (source.kind !== 'register' || !source.edge || source.reset) return undefined;
    const { clock: own, rising } = source.edge;
    // A register on the falling edge does the latch's job.
    return this.isInverseOf(rising ? own : not(own), clock) ? source.next : undefined;
  }

  private isInverseOf(node: Node, clock: TracedClock): boolean {
    const traced = this.trace(node);
    if (!traced?.inverted || traced.input !== clock.input) return false;
    return isConstant(traced.enable) || traced.enable === clock.enable;
  }
}
