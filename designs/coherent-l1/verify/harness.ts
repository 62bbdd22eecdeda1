// The system with a gate on every channel, which the bench can close, and a tap, through which it watches.
import {
  assign,
  bool,
  defineModule,
  delayed,
  fromBits,
  input,
  output,
  portArray,
  toBits,
  typeOf,
  uint,
} from '../../../hdl/index.js';
import type { Input, Module, Output, Signal, Type, UIntType } from '../../../hdl/index.js';
import { acknowledgement, command, flit, request } from '../channels.js';
import { withDefaults, type CoherentL1Options } from '../options.js';
import { buildSystem, systemPorts, type ChannelName, type CoherentL1Ports } from '../system.js';

export const CHANNELS: readonly ChannelName[] = [
  'request',
  'command',
  'response',
  'dataResponse',
  'dataOut',
  'dataIn',
];

type Tap<T extends Type> = {
  readonly valid: Output<UIntType<1>>;
  readonly ready: Output<UIntType<1>>;
  readonly payload: Output<T>;
};

const tap = <T extends Type>(payload: T): Tap<T> => ({
  valid: output(bool),
  ready: output(bool),
  payload: output(payload),
});

/** Requests are seen as the directory takes them, and the rest at the cache. */
const taps = {
  request: tap(request),
  command: tap(command),
  response: tap(acknowledgement),
  dataResponse: tap(flit),
  dataOut: tap(flit),
  dataIn: tap(flit),
};
export type Taps = typeof taps;

export type HarnessPorts = CoherentL1Ports & {
  /** A bit for the directory's data, and then one for each channel of each cache. */
  readonly stalls: Input<UIntType>;
  readonly taps: readonly Taps[];
};

export function harness(given: CoherentL1Options): Module<HarnessPorts> {
  const options = withDefaults(given);
  const ports: HarnessPorts = {
    ...systemPorts(options.cores),
    stalls: input(uint(1 + options.cores * CHANNELS.length)),
    taps: portArray(taps, options.cores),
  };

  return defineModule('CoherentL1Harness', ports, (io) =>
    buildSystem(io, options, ({ from, staged, to }, channel) => {
      const stall =
        'cache' in channel ? 1 + channel.cache * CHANNELS.length + CHANNELS.indexOf(channel.name) : 0;
      // A stall cannot take back an offer that has been made.
      const committed = delayed(to.valid.and(to.ready.not()), 0);
      const open = committed.or(io.stalls.bit(stall).not());
      to.valid.set(staged.valid.and(open));
      staged.ready.set(to.ready.and(open));
      assign(to.payload, staged.payload);
      if (!('cache' in channel)) return;

      const { cache, name } = channel;
      const seen = name === 'request' || name === 'command' || name === 'dataIn' ? to : from;
      const watcher = io.taps[cache][name];
      const shown: Signal<Type> = watcher.payload;
      watcher.valid.set(seen.valid);
      watcher.ready.set(seen.ready);
      assign(shown, fromBits(typeOf(shown), toBits(seen.payload)));
    }),
  );
}
