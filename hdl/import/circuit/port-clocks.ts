// Which clocks each port of the top works on.
import type { Node, OwnedNode } from '../../netlist/netlist.js';
import { sourceOf, type Circuit, type Edge, type Net, type TopPort } from './circuit.js';
import { combinationalInputs, inputsFirst } from './walk.js';

/** For an input, the clocks of the state that it feeds. For an output, those of the registers that it comes from. */
export function clocksOfPorts(circuit: Circuit, clocks: readonly Net[]): Map<TopPort, Net[]> {
  const flagOf = (edge?: Edge): number =>
    1 <<
    Math.max(
      0,
      clocks.findIndex(({ signal }) => signal === edge?.clock),
    );
  const inputsOf = (node: OwnedNode): readonly Node[] => combinationalInputs(circuit, node);
  const feeds = new Map<Node, number>();
  const comesFrom = new Map<Node, number>();
  const mark = (flags: Map<Node, number>, node: Node, flag = 0): void =>
    void flags.set(node, (flags.get(node) ?? 0) | flag);

  for (const net of circuit.nets) {
    const source = sourceOf(net);
    if (source.kind !== 'register' || source.monitor) continue;
    mark(comesFrom, net.signal, flagOf(source.edge));
    mark(feeds, source.next, flagOf(source.edge));
  }
  for (const { address, data, enable, edge } of circuit.memories.flatMap(({ writes }) => writes))
    for (const node of [address, data, enable]) mark(feeds, node, flagOf(edge));

  const signals = circuit.ports.flatMap(({ nets }) => nets.map(({ signal }) => signal));
  const order = inputsFirst([...feeds.keys(), ...signals], inputsOf);
  for (const node of order) for (const input of inputsOf(node)) mark(comesFrom, node, comesFrom.get(input));
  for (const node of order.reverse()) for (const input of inputsOf(node)) mark(feeds, input, feeds.get(node));

  return new Map(
    circuit.ports.map((port) => {
      const flags = port.direction === 'input' ? feeds : comesFrom;
      const used = port.nets.reduce((all, { signal }) => all | (flags.get(signal) ?? 0), 0);
      return [port, clocks.filter((_, i) => used & (1 << i))];
    }),
  );
}
