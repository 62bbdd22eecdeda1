// Some L2s behind one AXI4 port.
import {
  checkOptions,
  connect,
  defineModule,
  instance,
  output,
  pack,
  portArray,
  uint,
} from '../../hdl/index.js';
import type { Module, Output, UIntType } from '../../hdl/index.js';
import { l2AxiAdapter, type L2AxiAdapterOptions, type L2AxiPorts } from './axi-adapter.js';
import { l2Cache, type L2Options } from './cache.js';
import type { L2ClientPorts } from './ports.js';

/** The options of `l2WithAxi`. */
export interface L2WithAxiOptions extends L2Options, L2AxiAdapterOptions {}

/** The ports of `l2WithAxi`. */
export type L2WithAxiPorts = L2AxiPorts & {
  /** One for each cache. No two may use the same block. */
  readonly clients: readonly L2ClientPorts[];
  /** A bit for each cache. */
  readonly policyErr: Output<UIntType>;
};

/** One or more equal L2s, joined to their AXI4 adapter. */
export function l2WithAxi(options: L2WithAxiOptions = {}): Module<L2WithAxiPorts> {
  checkOptions('l2WithAxi()', options, [
    'policy',
    'policyMaxLatency',
    'initSweep',
    'sets',
    'ways',
    'addressBits',
    'dataBits',
    'blockWords',
    'caches',
    'outstanding',
    'axi',
  ]);
  const { caches: count, outstanding, axi, ...ofCache } = options;
  const { addressBits, dataBits, blockWords } = options;
  const l2 = l2Cache(ofCache);
  const bridge = l2AxiAdapter({ addressBits, dataBits, blockWords, caches: count, outstanding, axi });
  const { dma, ...memorySide } = bridge.ports;
  const ports: L2WithAxiPorts = {
    clients: portArray({ req: l2.ports.req, resp: l2.ports.resp }, dma.length),
    ...memorySide,
    policyErr: output(uint(dma.length)),
  };

  return defineModule('L2WithAxi', ports, (io) => {
    const adapter = instance(bridge);
    const caches = io.clients.map(({ req, resp }, i) => {
      const cache = instance(l2, { name: `cache_${i}` });
      connect(req, cache.req);
      connect(cache.resp, resp);
      connect(cache.dma, adapter.dma[i]);
      return cache;
    });
    connect(adapter.axi, io.axi);
    io.busErr.set(adapter.busErr);
    io.idle.set(adapter.idle);
    io.policyErr.set(pack(caches.map(({ policyErr }) => policyErr)));
  });
}
