// A design as flip-flops and the gates before them.
import { pathOf, type FlatDesign, type Scope } from '../../netlist/flatten.js';
import type { Node, Signal } from '../../netlist/netlist.js';
import { Blaster } from './blast.js';
import { bitsOfValue, isConstant, LOW, mux, type Gate, type Leaf } from './gates.js';
import { inputClocks, type InputClock } from './input-clocks.js';
import { isRegister, Reach } from './reach.js';

/** Stands among a gate's clocks for the top's data inputs, which may come from no clock of the design. */
export const OUTSIDE = 1n;

/** How many gates and flip-flops may lie between a reset input and something that still counts as a reset. */
const RESET_DEPTH = 64;

/** One bit of a register. */
export interface Flop {
  readonly scope: Scope;
  readonly register: Signal;
  readonly clock: string;
  readonly output: Leaf;
  /** A synchronous reset is part of it. */
  readonly next: Gate;
  /** `LOW` if it has none. */
  readonly asyncReset: Gate;
  readonly resetValue?: Gate;
}

export class Circuit {
  readonly reach: Reach;
  readonly clocks: readonly string[];
  private readonly blaster: Blaster;
  private readonly inputs: Map<Signal, InputClock>;
  private readonly flops = new Map<number, Flop[]>();
  private readonly resetLike = new Map<Gate, boolean>();

  constructor(readonly flat: FlatDesign) {
    this.clocks = [...new Set([...flat.top.module.clocks.keys(), flat.top.module.home.name])];
    this.reach = new Reach(flat);
    this.inputs = inputClocks(flat, this.reach);
    this.blaster = new Blaster(flat, (id) => this.clocksOfLeaf(id));
  }

  maskOf(clock: string | undefined): bigint {
    return clock === undefined ? 0n : 2n << BigInt(this.clocks.indexOf(clock));
  }

  /** Every clock but this one. */
  foreignTo(clock: string): bigint {
    return ~(this.maskOf(clock) | OUTSIDE);
  }

  /** For a register or an input of the top. */
  clockOf(id: number): string | undefined {
    const node = this.flat.nodeOf(id);
    return isRegister(node) ? node.clock?.name : this.inputAt(id)?.clock;
  }

  private inputAt(id: number): InputClock | undefined {
    return this.flat.scopeOf(id).parent ? undefined : this.inputs.get(this.flat.nodeOf(id) as Signal);
  }

  private clocksOfLeaf(id: number): bigint | undefined {
    const node = this.flat.nodeOf(id);
    if (isRegister(node)) return this.maskOf(node.clock?.name);
    const input = this.inputAt(id);
    if (!input) return undefined;
    const isPlaced = input.isReset || (this.flat.nodeOf(id) as Signal).clock !== undefined;
    return this.maskOf(input.clock) | (isPlaced ? 0n : OUTSIDE);
  }

  bitsOf(scope: Scope, node: Node | undefined): Gate[] {
    return node ? this.blaster.bitsOf(scope, node) : [];
  }

  /** Nothing for an input. */
  flopsOf(id: number): Flop[] {
    let flops = this.flops.get(id);
    if (!flops) this.flops.set(id, (flops = this.makeFlops(id)));
    return flops;
  }

  flopOf({ id, bit }: Leaf): Flop | undefined {
    return this.flopsOf(id).at(bit);
  }

  private makeFlops(id: number): Flop[] {
    const scope = this.flat.scopeOf(id);
    const register = this.flat.nodeOf(id);
    if (!isRegister(register)) return [];
    const { reset, width } = register;
    const clock = (register.clock ?? scope.module.home).name;
    const outputs = this.bitsOf(scope, register) as Leaf[];
    const data = this.bitsOf(scope, scope.drivers.get(register) ?? register);
    const [condition = LOW] = this.bitsOf(scope, reset?.condition);
    const values = reset && bitsOfValue(width, reset.value);
    return outputs.map((output, bit) => ({
      scope,
      register,
      clock,
      output,
      next: values && !reset.async ? mux(condition, values[bit], data[bit]) : data[bit],
      asyncReset: reset?.async ? condition : LOW,
      resetValue: values?.[bit],
    }));
  }

  /** Whether a gate follows from reset inputs alone, at once or through a chain of flip-flops. */
  isResetLike(gate: Gate, depth = 0): boolean {
    const known = this.resetLike.get(gate);
    if (known !== undefined || depth > RESET_DEPTH) return known ?? false;
    // A flip-flop that depends on itself has state of its own.
    this.resetLike.set(gate, false);
    const flop = gate.kind === 'leaf' ? this.flopOf(gate) : undefined;
    const inputs = flop ? [flop.next, flop.asyncReset] : gate.inputs;
    const answer =
      gate.kind === 'leaf' && !flop
        ? this.inputAt(gate.id)?.isReset === true
        : inputs.every((input) => this.isResetLike(input, depth + 1));
    this.resetLike.set(gate, answer);
    return answer;
  }

  /** Whether it is a flip-flop that only ever takes one value, as those of a feature that is turned off do. */
  isStatic(leaf: Leaf): boolean {
    const flop = this.flopOf(leaf);
    if (!flop) return false;
    const options = new Set([flop.next, flop.resetValue ?? leaf]);
    let values = 0;
    for (const option of options) {
      if (option.kind === 'mux') option.inputs.slice(1).forEach((arm) => options.add(arm));
      else if (isConstant(option)) values++;
      else if (option !== leaf) return false;
    }
    return values <= 1;
  }

  nameOf({ id }: Leaf): string {
    const signal = this.flat.nodeOf(id) as Signal;
    const scope = this.flat.scopeOf(id);
    const outer = scope.parent ? [] : (scope.module.external?.ports ?? []);
    const isReset = this.inputAt(id)?.isReset === true;
    const port = isReset ? outer.find(({ signals }) => signals?.includes(signal.name)) : undefined;
    return port?.name ?? pathOf(scope, signal.name);
  }
}
