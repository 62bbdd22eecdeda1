// Binds the ports of imported Verilog as AXI4-Stream, or as a plain stream.
import {
  struct,
  uint,
  withProtocol,
  type Interface,
  type PrefixedPorts,
  type Type,
} from '../../hdl/index.js';
import { axi4Stream, axi4StreamProtocol } from '../axi/index.js';
import { stream, streamProtocol } from '../stream/stream.js';
import { facing, needPorts, widthInEach, type Subset } from './subsets.js';

const SIDE_BANDS = ['keep', 'strb', 'last', 'id', 'dest', 'user'];

/** Many cores keep the port of a side band that `ID_ENABLE = 0`, `S_KEEP_ENABLE = 0` or the like switches off. */
function isSwitchedOff(
  { prefix, parameters = new Map<string, number>() }: PrefixedPorts,
  field: string,
): boolean {
  const owners = [`${prefix}.`, `${prefix}_`, `${prefix.split('_')[0]}_`, ''];
  const names = owners.flatMap((owner) =>
    ['enable', 'en'].map((word) => `${owner}${field}_${word}`.toLowerCase()),
  );
  const values = new Map(
    [...parameters].map(([name, value]) => [name.toLowerCase().replace(/\[(\d+)\]/, '_$1'), value]),
  );
  return names.map((name) => values.get(name)).find((value) => value !== undefined) === 0;
}

export function bindAxiStream(ports: PrefixedPorts): Interface {
  const width = (field: string): number => widthInEach(ports, 'tvalid', `t${field}`);
  const { valid, ready, payload } = axi4Stream({
    dataBits: width('data'),
    keepBits: width('keep'),
    strbBits: width('strb'),
    lastBits: width('last'),
    idBits: width('id'),
    destBits: width('dest'),
    userBits: width('user'),
  });
  const hasReady = ports.names.includes('tready');
  const switchedOff = SIDE_BANDS.filter((field) => width(field) > 0 && isSwitchedOff(ports, field));
  const protocol = {
    ...axi4StreamProtocol,
    roles: axi4StreamProtocol.roles?.map((role) => (hasReady ? role : `${role} without TREADY`)),
    whenAbsent: (signal: string) => (signal === 'ready' ? 1n : undefined),
    lacks: new Set(switchedOff),
  } as Subset<Record<string, Interface | undefined>>;
  // A receiver without TREADY is always ready. A transmitter without it cannot be stalled, so it gets none.
  const present = hasReady || ports.isInput('tvalid') ? { valid, ready, payload } : { valid, payload };
  return facing(ports, 'tvalid', withProtocol(protocol, present));
}

export function bindPlainStream(ports: PrefixedPorts): Interface {
  needPorts(ports, 'a stream', 'valid', 'ready');
  const typeOf = (name: string): ReturnType<typeof uint> => uint(widthInEach(ports, 'valid', name));
  const fields = ports.names.filter(
    (name) => name !== 'valid' && name !== 'ready' && ports.isInput(name) === ports.isInput('valid'),
  );
  const isWhole = fields.length === 1 && /^(data|bits|payload)$/.test(fields[0]);
  const named = fields.map((name) => [name.replace(/^(payload|bits)(?=\D)/, ''), typeOf(name)] as const);
  const payload = isWhole ? typeOf(fields[0]) : struct(Object.fromEntries(named));
  // Names alone tell what belongs to the payload, so the user is shown the guess.
  const roles = streamProtocol.roles?.map((role) => `${role} of (${fields.join(', ')})`);
  return facing(ports, 'valid', withProtocol({ ...streamProtocol, roles }, stream<Type>(payload)));
}
