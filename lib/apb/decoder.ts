// Shares one APB bus among subordinates with equal windows, from address 0 up.
//
// It adds no cycle. Each subordinate sees addresses within its own window. A transfer beyond the last window ends
// at once, with `pslverr`.
import {
  checkOptions,
  checkParameter,
  defineModule,
  flip,
  log2Ceil,
  named,
  portArray,
  select,
} from '../../hdl/index.js';
import type { Flipped, Module } from '../../hdl/index.js';
import { apb, type Apb, type ApbOptions } from './apb.js';

/** The options of `apbDecoder`. */
export interface ApbDecoderOptions extends Pick<ApbOptions, 'dataBits'> {
  readonly subordinates: number;
  /** Each window has `2 ** windowBits` bytes. */
  readonly windowBits: number;
  /** The width of the manager's address. Defaults to the least that reaches every window. */
  readonly addressBits?: number;
}

/** The ports of `apbDecoder`. */
export type ApbDecoderPorts = { readonly in: Flipped<Apb>; readonly out: readonly Apb[] };

/** Sends each APB transfer to the subordinate that its upper address bits name. */
export function apbDecoder(options: ApbDecoderOptions): Module<ApbDecoderPorts> {
  checkOptions('apbDecoder()', options, ['subordinates', 'windowBits', 'addressBits', 'dataBits']);
  const { dataBits } = options;
  const count = checkParameter('subordinates', options.subordinates, 1, 4096);
  const windowBits = checkParameter('windowBits', options.windowBits, 0, 32 - log2Ceil(count));
  const fewestBits = windowBits + log2Ceil(count);
  const addressBits = checkParameter('addressBits', options.addressBits ?? fewestBits, fewestBits, 32);
  const ports = {
    in: flip(apb({ addressBits, dataBits })),
    out: portArray(apb({ addressBits: windowBits, dataBits }), count),
  };

  return defineModule('ApbDecoder', ports, (io) => {
    const target = named(io.in.paddr.slice(addressBits - 1, windowBits));
    io.out.forEach((bus, i) => {
      bus.psel.set(io.in.psel.and(target.eq(i)));
      bus.penable.set(io.in.penable);
      bus.pwrite.set(io.in.pwrite);
      bus.paddr.set(io.in.paddr.trunc(windowBits));
      bus.pwdata.set(io.in.pwdata);
    });

    const unmapped = target.gt(count - 1);
    const readies = io.out.map(({ pready }) => pready);
    const errors = io.out.map(({ pslverr }) => pslverr);
    const words = io.out.map(({ prdata }) => prdata);
    io.in.pready.set(unmapped.or(select(target, readies)));
    io.in.pslverr.set(unmapped.or(select(target, errors)));
    io.in.prdata.set(select(target, words));
  });
}
