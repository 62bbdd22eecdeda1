// Recognises standard interfaces among the ports of imported Verilog.
import type { InterfaceBinder } from '../../hdl/index.js';
import { bindMemoryMapped } from './axi.js';
import { bindAxiStream, bindPlainStream } from './streams.js';

export { bindApb } from './apb.js';
export { bindAll } from './find.js';

/** Binds ports such as `s_axi_awvalid` as AXI4, as AXI4-Lite if there is no `awlen`, or as AXI4-Stream if there is a `tvalid`. */
export const bindAxi: InterfaceBinder = (ports) => {
  if (ports.widthOf('tvalid') > 0) return bindAxiStream(ports);
  return bindMemoryMapped(ports, ports.widthOf('awlen') + ports.widthOf('arlen') > 0);
};

/** Binds `in_valid`, `in_ready` and the other ports behind the prefix that go the way of `valid`, as a stream. */
export const bindStream: InterfaceBinder = (ports) =>
  ports.widthOf('tvalid') > 0 ? bindAxiStream(ports) : bindPlainStream(ports);
