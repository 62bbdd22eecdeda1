// Recognises standard interfaces among the flat ports of imported Verilog.
import {
  flip,
  struct,
  TickwireError,
  uint,
  type Interface,
  type InterfaceBinder,
  type PrefixedPorts,
} from '../hdl/index.js';
import { axi4, axi4Lite, axi4Stream, axiChannels } from './axi/index.js';
import { stream } from './stream/stream.js';

function needPorts({ prefix, names }: PrefixedPorts, kind: string, ...wanted: string[]): void {
  const missing = wanted.find((name) => !names.includes(name));
  if (missing)
    throw new TickwireError(
      `the ports behind '${prefix}' are not ${kind}: there is no ${prefix}_${missing}.`,
    );
}

const facing = (ports: PrefixedPorts, valid: string, made: Interface): Interface =>
  ports.isInput(valid) ? flip(made) : made;

/** Binds ports such as `s_axi_awvalid` as AXI4, as AXI4-Lite if there is no `awlen`, or as AXI4-Stream if there is a `tvalid`. */
export const bindAxi: InterfaceBinder = (ports) => {
  const width = (name: string): number => ports.widthOf(name);
  if (width('tvalid') > 0) {
    needPorts(ports, 'AXI4-Stream', 'tready');
    const [dataBits, keepBits, strbBits, lastBits, idBits, destBits, userBits] = [
      'data',
      'keep',
      'strb',
      'last',
      'id',
      'dest',
      'user',
    ].map((field) => width(`t${field}`));
    return facing(
      ports,
      'tvalid',
      axi4Stream({ dataBits, keepBits, strbBits, lastBits, idBits, destBits, userBits }),
    );
  }
  needPorts(
    ports,
    'AXI4 or AXI4-Lite',
    ...axiChannels.flatMap((channel) => [`${channel}valid`, `${channel}ready`]),
    'wdata',
    'rdata',
  );
  if (width('awvalid') > 1) {
    throw new TickwireError(
      `'${ports.prefix}' packs ${width('awvalid')} interfaces side by side. Declare them with importVerilog({ ports: { ${ports.prefix}: portArray(...) } }).`,
    );
  }
  const shared = { addressBits: width('awaddr'), dataBits: width('wdata'), protBits: width('awprot') };
  if (width('awlen') === 0) return facing(ports, 'awvalid', axi4Lite(shared));

  // Without these, no default would be legal for every burst.
  needPorts(
    ports,
    'AXI4',
    'arlen',
    'rlast',
    ...(ports.isInput('awvalid') ? [] : ['awsize', 'awburst', 'arsize', 'arburst', 'wlast', 'wstrb']),
  );
  const [idBits, lockBits, cacheBits, qosBits, regionBits] = ['id', 'lock', 'cache', 'qos', 'region'].map(
    (field) => width(`aw${field}`),
  );
  const userBits = Object.fromEntries(axiChannels.map((channel) => [channel, width(`${channel}user`)]));
  return facing(
    ports,
    'awvalid',
    axi4({ ...shared, idBits, lockBits, cacheBits, qosBits, regionBits, userBits }),
  );
};

/** Binds `in_valid`, `in_ready` and the other ports behind the prefix that go the way of `valid`, as a stream. */
export const bindStream: InterfaceBinder = (ports) => {
  if (ports.widthOf('tvalid') > 0) return bindAxi(ports);
  needPorts(ports, 'a stream', 'valid', 'ready');
  const fields = ports.names.filter(
    (name) => name !== 'valid' && name !== 'ready' && ports.isInput(name) === ports.isInput('valid'),
  );
  const isWhole = fields.length === 1 && /^(data|bits|payload)$/.test(fields[0]);
  const payload = isWhole
    ? uint(ports.widthOf(fields[0]))
    : struct(
        Object.fromEntries(
          fields.map((name) => [name.replace(/^(payload|bits)(?=\D)/, ''), uint(ports.widthOf(name))]),
        ),
      );
  return facing(ports, 'valid', stream(payload));
};
