// Binds the ports of imported Verilog as APB.
import { when, withProtocol, type InterfaceBinder } from '../../hdl/index.js';
import { apb, apbProtocol, type Apb } from '../apb/index.js';
import { facing, needPorts, widthInEach, type Subset } from './subsets.js';

/** Binds ports such as `s_psel` as APB, with or without PREADY, PSLVERR, PSTRB and PPROT. */
export const bindApb: InterfaceBinder = (ports) => {
  needPorts(ports, 'APB', 'psel', 'penable', 'pwrite');
  // A manager with a PSEL for each subordinate may give all of them one PENABLE, and then one request.
  const width = (name: string): number => widthInEach(ports, 'penable', name);
  const lacks = new Set(['pready', 'pslverr'].filter((name) => !ports.names.includes(name)));
  const cannotWait = lacks.has('pready') && !ports.isInput('psel');
  const protocol: Subset<Apb> = {
    ...apbProtocol,
    lacks,
    rules(port, sides) {
      if (cannotWait)
        when(port.psel.and(port.penable), () =>
          sides.target('a manager without pready never waits', port.pready),
        );
      apbProtocol.rules?.(port, sides);
    },
  };
  const bus = apb({
    addressBits: width('paddr'),
    dataBits: width('pwdata') || widthInEach(ports, 'psel', 'prdata'),
    strobes: width('pstrb') > 0,
    protBits: width('pprot'),
  });
  return facing(ports, 'psel', withProtocol(protocol, bus));
};
