// Valid/ready streams. A payload moves in each cycle in which both are high. Once `valid` is high, it and the
// payload hold until then; `ready` may come and go, and may depend on `valid`, but never the reverse.
import {
  assign,
  bool,
  checkOptions,
  delayed,
  equal,
  flip,
  input,
  output,
  reg,
  typeOf,
  when,
  withProtocol,
} from '../../hdl/index.js';
import type { Bool, Flipped, Input, Output, Ports, Protocol, Type, UIntType } from '../../hdl/index.js';

/** The ports of a stream, as its sender sees them. */
export type Stream<T extends Type> = {
  readonly valid: Output<UIntType<1>>;
  readonly ready: Input<UIntType<1>>;
  readonly payload: Output<T>;
};

/** The signals of a stream that this module sends on. */
export type Sender<T extends Type> = Ports<Stream<T>>;
/** The signals of a stream that this module receives from. */
export type Receiver<T extends Type> = Ports<Flipped<Stream<T>>>;

/** The options of `stream`, and of the parts that take one in. */
export interface StreamOptions {
  /** The sender may withdraw or change an offer that has not been taken. Defaults to false. */
  readonly revocable?: boolean;
}

/** The handshake rules of a stream. */
export const streamProtocol: Protocol<Stream<Type>> = {
  name: 'stream',
  roles: ['valid/ready sender', 'valid/ready receiver'],
  rules({ valid, ready, payload }, { initiator }) {
    const stalls = valid.and(ready.not());
    const stalled = delayed(stalls, 0);
    const offered = reg(typeOf(payload));
    when(stalls, () => assign(offered, payload));
    when(stalled, () => {
      initiator('valid holds until ready', valid);
      initiator('payload holds until ready', equal(payload, offered));
    });
  },
};

const revocableProtocol: Protocol<Stream<Type>> = { name: 'revocable-stream' };

/** The sending side of a stream of `payload`. Use `flip` for the receiving side. */
export function stream<T extends Type>(payload: T, options: StreamOptions = {}): Stream<T> {
  checkOptions('stream()', options, ['revocable']);
  const { revocable = false } = options;
  const ports = { valid: output(bool), ready: input(bool), payload: output(payload) };
  return withProtocol(revocable ? revocableProtocol : streamProtocol, ports);
}

/** Whether a payload moves in this cycle. */
export function fires({ valid, ready }: { readonly valid: Bool; readonly ready: Bool }): Bool {
  return valid.and(ready);
}

/** The ports of a stream that cannot be stalled, as its sender sees them. */
export type Flow<T extends Type> = { readonly valid: Output<UIntType<1>>; readonly payload: Output<T> };

/** The sending side of a stream without `ready`: the receiver takes every payload. */
export function flow<T extends Type>(payload: T): Flow<T> {
  return { valid: output(bool), payload: output(payload) };
}

/** The ports of a part with one stream in and one out. */
export type StreamStage<In extends Type, Out extends Type = In> = {
  readonly in: Flipped<Stream<In>>;
  readonly out: Stream<Out>;
};

/** Ports for a part that passes on a stream of `payload`. */
export function streamStage<T extends Type>(payload: T, options: StreamOptions = {}): StreamStage<T> {
  return { in: flip(stream(payload, options)), out: stream(payload) };
}
