// Reads from the logic at which level an input resets.
import type { Node, OwnedNode } from '../../netlist/netlist.js';
import { operate, UNKNOWN, type Partly } from '../../netlist/partly-known.js';
import { ones } from '../../netlist/semantics.js';
import { sourceOf, type Circuit, type Net, type RegisterSource } from './circuit.js';
import { combinationalInputs, inputsFirst } from './walk.js';

/** Enough for a reset to pass through a synchroniser. */
const ROUNDS = 4;

export class ResetReader {
  private readonly registers: [Net, RegisterSource][];
  private readonly order: OwnedNode[];

  constructor(private readonly circuit: Circuit) {
    this.registers = circuit.nets.flatMap((net): [Net, RegisterSource][] => {
      const source = sourceOf(net);
      return source.kind === 'register' && !source.monitor ? [[net, source]] : [];
    });
    const roots = this.registers.flatMap(([, { next, reset }]) => (reset ? [next, reset.active] : [next]));
    this.order = inputsFirst(roots, (node) => combinationalInputs(circuit, node));
  }

  feedsState({ signal }: Net): boolean {
    return this.order.includes(signal);
  }

  /** The level that forces more bits of state to a constant, if one does. An asynchronous reset settles it at once. */
  activeLevel(input: Net): 'high' | 'low' | undefined {
    let low = new Map<Node, Partly>([[input.signal, [0n, 1n]]]);
    let high = new Map<Node, Partly>([[input.signal, [1n, 1n]]]);
    let forcedByHigh = 0;
    for (let round = 0; round < ROUNDS; round++) {
      const underLow = this.step(low);
      const underHigh = this.step(high);
      if (underLow.asynchronous !== underHigh.asynchronous)
        return underHigh.asynchronous > underLow.asynchronous ? 'high' : 'low';
      forcedByHigh = underHigh.forced - underLow.forced;
      low = underLow.state;
      high = underHigh.state;
    }
    return forcedByHigh === 0 ? undefined : forcedByHigh > 0 ? 'high' : 'low';
  }

  private step(known: ReadonlyMap<Node, Partly>): {
    state: Map<Node, Partly>;
    forced: number;
    asynchronous: number;
  } {
    const values = new Array<Partly | undefined>(this.circuit.graph.nodes.length);
    const valueOf = (node: Node): Partly =>
      node.op === 'const' ? [node.value, ones(node.width)] : (values[node.id] ?? UNKNOWN);
    for (const node of this.order) {
      if (node.op === 'read') continue;
      if (node.op === 'signal') {
        const source = sourceOf(this.circuit.netOf(node));
        values[node.id] = source.kind === 'logic' ? valueOf(source.value) : known.get(node);
      } else if (node.args.some((arg) => valueOf(arg)[1] !== 0n))
        values[node.id] = operate(node, node.args.map(valueOf));
    }

    const state = new Map(known);
    let forced = 0;
    let asynchronous = 0;
    for (const [{ signal }, { next, reset }] of this.registers) {
      const isReset = reset !== undefined && valueOf(reset.active)[0] === 1n;
      const value = valueOf(isReset ? reset.value : next);
      state.set(signal, value);
      forced += value[1].toString(2).replaceAll('0', '').length;
      asynchronous += Number(isReset);
    }
    return { state, forced, asynchronous };
  }
}
