// Legal APB stimulus for the fuzzer, which loads this file when it meets a port of that protocol.
import { registerDriver } from '../../../sim/index.js';
import { apbProtocol } from '../../apb/index.js';

registerDriver(apbProtocol, {
  initiator({ handles: { psel, penable, pwrite, paddr, pwdata, pready }, path, domain }, context) {
    let underWay = false;
    context.sim.attach({
      name: path,
      domain,
      drive: () => void (penable.value = underWay),
      sample: () => void (underWay = underWay ? pready.value === 0 : psel.value === 1),
    });
    context.randomize([psel, pwrite, paddr, pwdata], { hold: () => underWay });
  },
  target: ({ handles: { pready, prdata, pslverr } }, context) => context.randomize([pready, prdata, pslverr]),
});
