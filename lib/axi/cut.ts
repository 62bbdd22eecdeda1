// Register slices on the channels of an AXI4 link.
//
// Each stage is a spill register: it adds a cycle, keeps full rate, and cuts every combinational path of its channel.
import {
  checkOptions,
  checkParameter,
  connect,
  defineModule,
  flip,
  instance,
  TickwireError,
} from '../../hdl/index.js';
import type { Flipped, Module, Type } from '../../hdl/index.js';
import { spillRegister } from '../stream/spill-register.js';
import type { Receiver, Sender } from '../stream/stream.js';
import { axi4 } from './interfaces.js';
import { AXI4_OPTIONS, axiChannels, axiPayloads } from './payloads.js';
import type { Axi4, Axi4Options, AxiChannel } from './types.js';

/** The options of `axiCut`. */
export interface AxiCutOptions extends Axi4Options {
  /** The channels that are cut. The others pass straight through. Defaults to all five. */
  readonly channels?: readonly AxiChannel[];
  /** Spill registers in a row on each of those channels. Defaults to 1. */
  readonly stages?: number;
}

/** The ports of `axiCut`. */
export type AxiCutPorts = {
  /** From the manager. */
  readonly in: Flipped<Axi4>;
  /** To the subordinate. */
  readonly out: Axi4;
};

/** Puts spill registers on some channels of an AXI4 link. */
export function axiCut(options: AxiCutOptions = {}): Module<AxiCutPorts> {
  checkOptions('axiCut()', options, ['channels', 'stages', ...AXI4_OPTIONS]);
  const { channels = axiChannels, stages = 1, ...widths } = options;
  checkParameter('stages', stages, 0, 1024);
  for (const channel of channels) {
    if (!axiChannels.includes(channel))
      throw new TickwireError(`there is no channel '${channel}' to cut. AXI has ${axiChannels.join(', ')}.`);
  }
  const payloads = axiPayloads(widths);
  const bus = axi4(widths);

  function cut<T extends Type>(channel: AxiChannel, payload: T, source: Receiver<T>, sink: Sender<T>): void {
    const slice = spillRegister(payload, { revocable: true });
    let end = source;
    for (let stage = 0; channels.includes(channel) && stage < stages; stage++) {
      const register = instance(slice, { name: `${channel}_${stage}` });
      connect(end, register.in);
      end = register.out;
    }
    connect(end, sink);
  }

  return defineModule('AxiCut', { in: flip(bus), out: bus }, (io) => {
    cut('aw', payloads.aw, io.in.aw, io.out.aw);
    cut('w', payloads.w, io.in.w, io.out.w);
    cut('b', payloads.b, io.out.b, io.in.b);
    cut('ar', payloads.ar, io.in.ar, io.out.ar);
    cut('r', payloads.r, io.out.r, io.in.r);
  });
}
