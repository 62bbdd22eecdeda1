// The AXI4, AXI4-Lite and AXI4-Stream interfaces. Channels and fields have the standard's names, in lower case.
import {
  bool,
  checkOptions,
  flip,
  input,
  output,
  struct,
  TickwireError,
  uint,
  withProtocol,
} from '../../hdl/index.js';
import type { Protocol, Type } from '../../hdl/index.js';
import type { Stream } from '../stream/stream.js';
import { axi4LiteRules, axi4Rules, axi4StreamRules } from './checker.js';
import { axiDefault, axiStreamDefault } from './defaults.js';
import { AXI4_OPTIONS, axiPayloads, axiResp, checkWidth, lanesOf } from './payloads.js';
import type { Axi4, Axi4Lite, Axi4LiteOptions, Axi4Options, Axi4Stream, Axi4StreamOptions } from './types.js';

const driverFile = new URL('../testing/axi/drivers.js', import.meta.url).href;

/** The rules of AXI4, which every port made by `axi4` carries. */
export const axi4Protocol: Protocol<Axi4> = {
  name: 'axi4',
  roles: ['AXI4 manager', 'AXI4 subordinate'],
  driverFile,
  rules: axi4Rules,
  whenAbsent: axiDefault,
};
/** The rules of AXI4-Lite, which every port made by `axi4Lite` carries. */
export const axi4LiteProtocol: Protocol<Axi4Lite> = {
  name: 'axi4-lite',
  roles: ['AXI4-Lite manager', 'AXI4-Lite subordinate'],
  driverFile,
  rules: axi4LiteRules,
  whenAbsent: axiDefault,
};
/** The rules of AXI4-Stream, which every port made by `axi4Stream` carries. */
export const axi4StreamProtocol: Protocol<Axi4Stream> = {
  name: 'axi4-stream',
  roles: ['AXI4-Stream transmitter', 'AXI4-Stream receiver'],
  driverFile,
  rules: axi4StreamRules,
  whenAbsent: axiStreamDefault,
};

const channel = <T extends Type>(payload: T): Stream<T> => ({
  valid: output(bool),
  ready: input(bool),
  payload: output(payload),
});

/** The manager's side of an AXI4 interface. Use `flip` for the subordinate's. */
export function axi4(options: Axi4Options = {}): Axi4 {
  checkOptions('axi4()', options, AXI4_OPTIONS);
  const { aw, w, b, ar, r } = axiPayloads(options);
  const ports = { aw: channel(aw), w: channel(w), b: flip(channel(b)), ar: channel(ar), r: flip(channel(r)) };
  return (options.checked ?? true) ? withProtocol(axi4Protocol, ports) : ports;
}

/** The manager's side of an AXI4-Lite interface. Use `flip` for the subordinate's. */
export function axi4Lite(options: Axi4LiteOptions = {}): Axi4Lite {
  checkOptions('axi4Lite()', options, ['addressBits', 'dataBits', 'protBits', 'checked']);
  const { addressBits = 32, dataBits = 32, protBits = 3, checked = true } = options;
  const strb = uint(lanesOf(dataBits));
  const address = struct({
    addr: checkWidth('addressBits', addressBits, 64),
    prot: checkWidth('protBits', protBits, 3),
  });
  const ports = {
    aw: channel(address),
    w: channel(struct({ data: uint(dataBits), strb })),
    b: flip(channel(struct({ resp: axiResp }))),
    ar: channel(address),
    r: flip(channel(struct({ data: uint(dataBits), resp: axiResp }))),
  };
  return checked ? withProtocol(axi4LiteProtocol, ports) : ports;
}

/** The transmitter's side of an AXI4-Stream interface. Use `flip` for the receiver's. */
export function axi4Stream(options: Axi4StreamOptions = {}): Axi4Stream {
  checkOptions('axi4Stream()', options, [
    'dataBits',
    'keepBits',
    'strbBits',
    'lastBits',
    'idBits',
    'destBits',
    'userBits',
    'checked',
  ]);
  const { dataBits = 32, keepBits = 0, strbBits = 0, lastBits = 1 } = options;
  const { idBits = 0, destBits = 0, userBits = 0, checked = true } = options;
  const data = checkWidth('dataBits', dataBits, 2 ** 16);
  if (keepBits > 0 && strbBits > 0 && keepBits !== strbBits)
    throw new TickwireError(
      `keepBits is ${keepBits} and strbBits is ${strbBits}, but both count the same lanes.`,
    );
  const ports = channel(
    struct({
      data,
      strb: checkWidth('strbBits', strbBits, dataBits),
      keep: checkWidth('keepBits', keepBits, dataBits),
      last: checkWidth('lastBits', lastBits, 1),
      id: checkWidth('idBits', idBits, 32),
      dest: checkWidth('destBits', destBits, 32),
      user: checkWidth('userBits', userBits, 2 ** 16),
    }),
  );
  return checked ? withProtocol(axi4StreamProtocol, ports) : ports;
}
