// Binds the ports of imported Verilog as AXI4 or AXI4-Lite.
import { TickwireError, withProtocol, type Interface, type PrefixedPorts } from '../../hdl/index.js';
import { axi4, axi4Lite, axi4LiteProtocol, axi4Protocol, axiChannels } from '../axi/index.js';
import type { AxiChannel } from '../axi/index.js';
import { facing, needPorts, widthInEach, type Subset } from './subsets.js';

const AXI3_LEN_BITS = 4;

/** The channels that carry each field that a port may lack. */
const OPTIONAL: Readonly<Record<string, readonly AxiChannel[]>> = {
  len: ['aw', 'ar'],
  size: ['aw', 'ar'],
  burst: ['aw', 'ar'],
  strb: ['w'],
  resp: ['b', 'r'],
};

/** A port may only write, or only read. */
function channelsOf({ names }: PrefixedPorts): AxiChannel[] {
  const writes = names.includes('awvalid') || !names.includes('arvalid');
  const reads = names.includes('arvalid');
  return axiChannels.filter((channel) => (channel === 'ar' || channel === 'r' ? reads : writes));
}

export function bindMemoryMapped(ports: PrefixedPorts, isFull: boolean): Interface {
  const channels = channelsOf(ports);
  const carriers = channels.filter((channel) => channel === 'w' || channel === 'r');
  const requests = channels.filter((channel) => channel === 'aw' || channel === 'ar');
  const handshakes = channels.flatMap((channel) => [`${channel}valid`, `${channel}ready`]);
  needPorts(ports, 'AXI4 or AXI4-Lite', ...handshakes, ...carriers.map((channel) => `${channel}data`));
  const [valid] = handshakes;
  const widest = (field: string, among: readonly AxiChannel[] = requests): number =>
    Math.max(...among.map((channel) => widthInEach(ports, valid, channel + field)));

  if (isFull && (widest('len') === AXI3_LEN_BITS || widest('lock') > 1))
    throw new TickwireError(`the ports behind '${ports.prefix}' are AXI3, which is not supported.`);
  // Whoever sends bursts must say where they end. Every other signal has a default.
  const sent = ports.isInput(valid) ? 'r' : 'w';
  if (isFull && channels.includes(sent) && ports.widthOf(`a${sent}len`) > 0)
    needPorts(ports, 'AXI4', `${sent}last`);

  const shared = {
    addressBits: widest('addr'),
    dataBits: widest('data', carriers),
    protBits: widest('prot'),
    checked: false,
  };
  const whole = isFull
    ? axi4({
        ...shared,
        idBits: widest('id'),
        lockBits: widest('lock'),
        cacheBits: widest('cache'),
        qosBits: widest('qos'),
        regionBits: widest('region'),
        userBits: Object.fromEntries(channels.map((channel) => [channel, widest('user', [channel])])),
      })
    : axi4Lite(shared);

  const isLacking = (field: string): boolean =>
    OPTIONAL[field].some((channel) => channels.includes(channel) && !ports.names.includes(channel + field));
  const general = isFull ? axi4Protocol : axi4LiteProtocol;
  const only = requests.length > 1 ? '' : ` that only ${requests[0] === 'aw' ? 'writes' : 'reads'}`;
  const protocol = {
    ...general,
    roles: general.roles?.map((role) => role + only),
    lacks: new Set(Object.keys(OPTIONAL).filter(isLacking)),
  } as Subset<Record<string, Interface>>;
  const present = Object.fromEntries(channels.map((channel) => [channel, whole[channel]]));
  return facing(ports, valid, withProtocol(protocol, present));
}
