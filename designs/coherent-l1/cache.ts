// One L1 data cache: 8 ways of 64-byte blocks, virtually indexed and physically tagged, with its coherence engine.
//
// A hit responds in cycle 2, at one request a cycle. A load needs its line shared or exclusive; stores and
// load-reserved need it exclusive. Only the directory's commands change a tag or a state.
import { assign, checkOptions, connect, defineModule, input, instance } from '../../hdl/index.js';
import type { Input, Module, UIntType } from '../../hdl/index.js';
import { fires, priorityArbiter } from '../../lib/index.js';
import { arrays } from './arrays.js';
import { acknowledgement, cacheId, channels, dataCommands } from './channels.js';
import type { L1Channels, L1DataCommands } from './channels.js';
import { commandEngine } from './command-engine.js';
import { corePort, type L1CorePort } from './core-port.js';
import { fillBuffer } from './fill-buffer.js';
import { missHandler } from './miss-handler.js';
import { withDefaults, type L1Options } from './options.js';
import { pipeline } from './pipeline.js';
import { reservation } from './reservation.js';

/** The ports of `l1Cache`. */
export type L1CachePorts = {
  /** Its number, from 0 to 3. */
  readonly id: Input<UIntType>;
  readonly core: L1CorePort;
  readonly directory: L1Channels;
  readonly dataCommand: L1DataCommands;
};

/** An 8-way L1 data cache with a local cache engine, uncached accesses and LR/SC. */
export function l1Cache(options: L1Options = {}): Module<L1CachePorts> {
  checkOptions('l1Cache()', options, ['sets', 'hold', 'starveMax']);
  const { sets, hold, starveMax } = withDefaults(options);
  const ports = { id: input(cacheId), core: corePort, directory: channels, dataCommand: dataCommands };

  return defineModule('L1Cache', ports, (io) => {
    const stages = instance(pipeline(sets));
    const rams = instance(arrays(sets, starveMax));
    const atomics = instance(reservation(hold));
    const misses = instance(missHandler);
    const commands = instance(commandEngine);
    const fills = instance(fillBuffer);
    const responses = instance(priorityArbiter(acknowledgement));

    connect(io.core, stages.core);
    connect(stages.arrays, rams.pipeline);
    connect(stages.engine, misses.pipeline);
    connect(stages.reservation, atomics.pipeline);
    stages.open.set(rams.open);

    connect(io.directory.command, commands.command);
    connect(commands.access, rams.command);
    connect(commands.revoked, atomics.revoked);
    connect(commands.dataResponse, io.directory.dataResponse);
    connect(commands.transfer, io.dataCommand.out);
    commands.holding.set(atomics.holding);
    commands.dirty.set(rams.dirty);
    assign(commands.block, rams.block);
    atomics.commandWaits.set(io.directory.command.valid);

    connect(io.dataCommand.in, fills.in);
    connect(fills.fill, rams.fill);

    const { kind } = io.directory.command.payload;
    const obeys = fires(io.directory.command);
    connect(misses.request, io.directory.request);
    misses.id.set(io.id);
    misses.dirty.set(rams.dirty);
    misses.tagWritten.set(obeys.and(kind.is('setTag', 'upgrade')));
    misses.blockPresent.set(obeys.and(kind.is('upgrade')).or(fires(fills.fill)));
    misses.uncachedDone.valid.set(obeys.and(kind.is('uncachedDone')).or(fills.uncachedWord.valid));
    misses.uncachedDone.payload.set(fills.uncachedWord.payload);
    atomics.blockArrived.set(misses.resolved);

    // The acknowledgement that ends a transaction goes before the one that lets another continue.
    connect(misses.response, responses.in[0]);
    connect(commands.response, responses.in[1]);
    connect(responses.out, io.directory.response);
  });
}
