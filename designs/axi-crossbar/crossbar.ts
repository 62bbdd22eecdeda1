// The crossbar: for each manager cuts, a decoder and a demux; for each subordinate a mux and cuts; a link from
// every demux to every mux; and one multicast token.
import { assign, checkOptions, connect, defineModule, flip, instance, portArray } from '../../hdl/index.js';
import type { Flipped, Module } from '../../hdl/index.js';
import { axi4, axiCut, type Axi4, type AxiCutPorts } from '../../lib/index.js';
import { confinedTo } from './collective.js';
import { decoder } from './decoder.js';
import { demux, type DemuxPorts } from './demux.js';
import { mux, type MuxPorts } from './mux.js';
import { shapeOf, type AxiCrossbarOptions, type Shape } from './options.js';
import { multicastToken } from './token.js';

/** The ports of a crossbar, or of a tree of them. */
export type AxiCrossbarPorts = {
  /** One for each manager. */
  readonly up: readonly Flipped<Axi4>[];
  /** One for each subordinate. */
  readonly down: readonly Axi4[];
};

/** The blocks that do not depend on the addresses in the map, so that the leaves of a tree can share them. */
export interface Blocks {
  readonly upstreamCut: Module<AxiCutPorts>;
  readonly demux: Module<DemuxPorts>;
  readonly linkCut: Module<AxiCutPorts>;
  readonly mux: Module<MuxPorts>;
  readonly downstreamCut: Module<AxiCutPorts>;
}

export const blocksOf = (shape: Shape): Blocks => ({
  upstreamCut: axiCut({ ...shape.upstream, channels: shape.upstreamCuts }),
  demux: demux(shape),
  linkCut: axiCut({ ...shape.upstream, stages: shape.linkStages }),
  mux: mux(shape),
  downstreamCut: axiCut({ ...shape.downstream, channels: shape.downstreamCuts }),
});

export function crossbarOf(shape: Shape, blocks = blocksOf(shape)): Module<AxiCrossbarPorts> {
  const { managers, subordinates, checked } = shape;
  const ports = {
    up: portArray(flip(axi4({ ...shape.upstream, checked })), managers),
    down: portArray(axi4({ ...shape.downstream, checked }), subordinates),
  };

  return defineModule('AxiCrossbar', ports, (io) => {
    const token = shape.multicast ? instance(multicastToken(managers), { name: 'token' }) : undefined;

    const sources = io.up.map((port, i) => {
      const cut = instance(blocks.upstreamCut, { name: `upstreamCut_${i}` });
      const routes = instance(decoder(shape, i), { name: `decoder_${i}` });
      const source = instance(blocks.demux, { name: `demux_${i}` });
      connect(port, cut.in);
      connect(cut.out, source.up);
      assign(routes.aw, cut.out.aw.payload);
      routes.readAddress.set(cut.out.ar.payload.addr);
      assign(source.writeRoute, routes.writeRoute);
      source.readTarget.set(routes.readTarget);
      if (token && source.token) connect(source.token, token.users[i]);
      return { links: source.links, group: routes.writeRoute.group };
    });

    io.down.forEach((port, j) => {
      const sink = instance(blocks.mux, { name: `mux_${j}` });
      const cut = instance(blocks.downstreamCut, { name: `downstreamCut_${j}` });
      sources.forEach(({ links, group }, i) => {
        sink.groups[i].set(group);
        if (shape.linkStages === 0) return connect(links[j], sink.links[i]);
        const stages = instance(blocks.linkCut, { name: `link_${i}_${j}` });
        connect(links[j], stages.in);
        connect(stages.out, sink.links[i]);
      });
      connect(sink.down, cut.in);
      connect(cut.out, port);

      const rule = shape.map.find((rule) => rule.multicast && rule.port === j);
      if (rule && shape.multicast) assign(cut.in.aw.payload, confinedTo(rule, sink.down.aw.payload));
    });
  });
}

/** A fully connected AXI4 crossbar, in which a write can fan out to many subordinates or merge with others. */
export function axiCrossbar(options: AxiCrossbarOptions = {}): Module<AxiCrossbarPorts> {
  checkOptions('axiCrossbar()', options, [
    'managers',
    'subordinates',
    'addressBits',
    'dataBits',
    'idBits',
    'idClassBits',
    'maxInFlight',
    'writeQueueDepth',
    'upstreamCuts',
    'downstreamCuts',
    'linkStages',
    'map',
    'defaultPorts',
    'multicast',
    'reduction',
    'reducers',
    'checked',
  ]);
  return crossbarOf(shapeOf(options));
}
