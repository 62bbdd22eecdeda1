// Several L1 caches, their directory and the channels between them, in front of one memory.
//
// Loads and stores take effect in the cycles of their responses, so the cores see a sequentially consistent memory.
import { checkOptions, connect, defineModule, instance, portArray } from '../../hdl/index.js';
import type { Module, Ports, Type } from '../../hdl/index.js';
import { pipeline, type Receiver, type Sender } from '../../lib/index.js';

import { l1Cache } from './cache.js';
import { acknowledgement, command, flit, request } from './channels.js';
import { corePort, type L1CorePort } from './core-port.js';
import { dataBus } from './data-bus.js';
import { l1Directory, memoryPort, type L1MemoryPort } from './directory.js';
import { withDefaults, type CoherentL1Options } from './options.js';

/** The ports of `coherentL1`. */
export type CoherentL1Ports = { readonly cores: readonly L1CorePort[]; readonly memory: L1MemoryPort };

export type ChannelName = 'request' | 'command' | 'response' | 'dataResponse' | 'dataOut' | 'dataIn';

/** One of a cache's channels, or the one on which the directory sends data. */
export type Channel =
  { readonly cache: number; readonly name: ChannelName } | { readonly name: 'directoryData' };

/** Takes what `from` has sent, once it has passed the stages, to `to`. */
export type ChannelEnd = <T extends Type>(
  ends: { readonly from: Receiver<T>; readonly staged: Receiver<T>; readonly to: Sender<T> },
  channel: Channel,
) => void;

export const systemPorts = (cores: number): CoherentL1Ports => ({
  cores: portArray(corePort, cores),
  memory: memoryPort,
});

/** Places and joins the blocks. Each channel has its register stages, and `finish` makes its last connection. */
export function buildSystem(
  io: Pick<Ports<CoherentL1Ports>, 'cores' | 'memory'>,
  options: Required<CoherentL1Options>,
  finish: ChannelEnd,
): void {
  const join = <T extends Type>(from: Receiver<T>, to: Sender<T>, payload: T, channel: Channel): void => {
    const name = 'cache' in channel ? `${channel.name}_${channel.cache}` : channel.name;
    const stages = instance(pipeline(payload, { stages: options.linkStages }), { name });
    connect(from, stages.in);
    finish({ from, staged: stages.out, to }, channel);
  };
  const cacheModule = l1Cache({ sets: options.sets, hold: options.hold, starveMax: options.starveMax });
  const directory = instance(l1Directory(options));
  const bus = instance(dataBus(options.cores + 1, options.cores));
  connect(directory.memory, io.memory);
  join(directory.dataCommand, bus.in[options.cores], flit, { name: 'directoryData' });

  io.cores.forEach((core, cache) => {
    const l1 = instance(cacheModule, { name: `cache_${cache}` });
    const [near, far] = [l1.directory, directory.caches[cache]];
    l1.id.set(cache);
    connect(core, l1.core);
    join(near.request, far.request, request, { cache, name: 'request' });
    join(far.command, near.command, command, { cache, name: 'command' });
    join(near.response, far.response, acknowledgement, { cache, name: 'response' });
    join(near.dataResponse, far.dataResponse, flit, { cache, name: 'dataResponse' });
    join(l1.dataCommand.out, bus.in[cache], flit, { cache, name: 'dataOut' });
    join(bus.out[cache], l1.dataCommand.in, flit, { cache, name: 'dataIn' });
  });
}

/** 2 to 4 L1 data caches that a directory keeps coherent. */
export function coherentL1(given: CoherentL1Options = {}): Module<CoherentL1Ports> {
  checkOptions('coherentL1()', given, ['cores', 'linkStages', 'sets', 'hold', 'starveMax']);
  const options = withDefaults(given);
  return defineModule('CoherentL1', systemPorts(options.cores), (io) =>
    buildSystem(io, options, ({ staged, to }) => connect(staged, to)),
  );
}
