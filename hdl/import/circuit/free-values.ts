// `anyconst` and `anyseq`, with which formal properties ask for any value.
import type { Circuit, Net } from './circuit.js';

/** A constant is a register that has no initial value and keeps what it has. A sequence is a new input of the top. */
export function makeFree(circuit: Circuit, net: Net, isConstant: boolean): void {
  if (isConstant) return circuit.drive(net, { kind: 'register', next: net.signal });
  let name = net.name.replaceAll('.', '_');
  while (circuit.ports.some((port) => port.name === name)) name += '_';
  const input = circuit.addNet({
    name,
    width: net.width,
    instance: circuit.top,
    site: net.site,
    hidden: true,
  });
  circuit.drive(input, { kind: 'input' });
  circuit.drive(net, { kind: 'logic', value: input.signal });
  circuit.ports.push({ name, direction: 'input', nets: [input], signed: false });
}
