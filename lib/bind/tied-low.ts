// Inputs that belong to a bus, but to a part of its protocol that is not played, such as AXI5's atomics.
import { flip, output, uint, withProtocol } from '../../hdl/index.js';
import type { InterfaceBinder, Output, Protocol, UIntType } from '../../hdl/index.js';

export const tiedLowProtocol: Protocol<Record<string, Output<UIntType>>> = {
  name: 'tied-low',
  driverFile: new URL('../testing/axi/drivers.js', import.meta.url).href,
  rules(inputs, { initiator }) {
    for (const [name, value] of Object.entries(inputs)) initiator(`${name} is 0`, value.eq(0));
  },
};

export const bindTiedLow: InterfaceBinder = (ports) => {
  const role = `${ports.names.join(', ')} held at 0`;
  const inputs = Object.fromEntries(ports.names.map((name) => [name, output(uint(ports.widthOf(name)))]));
  return flip(withProtocol({ ...tiedLowProtocol, roles: [role, role] }, inputs));
};
