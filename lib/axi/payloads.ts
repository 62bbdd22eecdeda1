// The data types that the AXI channels carry.
import {
  bool,
  checkOptions,
  checkParameter,
  enumeration,
  struct,
  TickwireError,
  uint,
} from '../../hdl/index.js';
import type { EnumType, UIntType } from '../../hdl/index.js';
import type { Axi4Options, AxiAddress, AxiBurst, AxiChannel, AxiPayloads, AxiResp } from './types.js';

/** The type of AWBURST and ARBURST. */
export const axiBurst: EnumType<AxiBurst> = enumeration(['FIXED', 'INCR', 'WRAP', 'RESERVED']);
/** The type of BRESP and RRESP. */
export const axiResp: EnumType<AxiResp> = enumeration(['OKAY', 'EXOKAY', 'SLVERR', 'DECERR']);
/** The names of the five channels. */
export const axiChannels: readonly AxiChannel[] = Object.freeze(['aw', 'w', 'b', 'ar', 'r']);

export const checkWidth = (name: string, bits: number, most: number): UIntType =>
  uint(checkParameter(name, bits, 0, most));

/** The byte lanes of a data bus. */
export function lanesOf(dataBits: number): number {
  if (Number.isInteger(Math.log2(checkParameter('dataBits', dataBits, 8, 1024)))) return dataBits / 8;
  throw new TickwireError(`dataBits must be a power of two from 8 to 1024, but is ${dataBits}.`);
}

export const AXI4_OPTIONS = [
  'addressBits',
  'dataBits',
  'idBits',
  'lockBits',
  'cacheBits',
  'protBits',
  'qosBits',
  'regionBits',
  'userBits',
  'checked',
] as const;

/** The payload types of the five AXI4 channels. */
export function axiPayloads(options: Axi4Options = {}): AxiPayloads {
  checkOptions('axiPayloads()', options, AXI4_OPTIONS);
  const { addressBits = 32, dataBits = 64, idBits = 4, userBits = {} } = options;
  const { lockBits = 1, cacheBits = 4, protBits = 3, qosBits = 4, regionBits = 0 } = options;
  if (typeof userBits !== 'object')
    throw new TickwireError(`userBits gives a width for each channel, as in { aw: ${String(userBits)} }.`);
  const id = checkWidth('idBits', idBits, 32);
  const strb = uint(lanesOf(dataBits));
  const data = uint(dataBits);
  const user = (channel: AxiChannel): UIntType =>
    checkWidth(`userBits.${channel}`, userBits[channel] ?? 0, 1024);
  const address = (channel: AxiChannel): AxiAddress =>
    struct({
      id,
      addr: checkWidth('addressBits', addressBits, 64),
      len: uint(8),
      size: uint(3),
      burst: axiBurst,
      lock: checkWidth('lockBits', lockBits, 1),
      cache: checkWidth('cacheBits', cacheBits, 4),
      prot: checkWidth('protBits', protBits, 3),
      qos: checkWidth('qosBits', qosBits, 4),
      region: checkWidth('regionBits', regionBits, 4),
      user: user(channel),
    });
  return {
    aw: address('aw'),
    w: struct({ data, strb, last: bool, user: user('w') }),
    b: struct({ id, resp: axiResp, user: user('b') }),
    ar: address('ar'),
    r: struct({ id, data, resp: axiResp, last: bool, user: user('r') }),
  };
}
