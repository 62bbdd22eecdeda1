// Holds the replies that an endpoint owes, and sends them in the order of their requests.
//
// A slot is reserved before the core starts on a request, so its result has a place even when the reverse network
// is blocked. Words from the core queue beside the slots. One that the oldest slot waits for leaves in the same cycle.
import {
  all,
  assertion,
  assign,
  bool,
  connect,
  cover,
  defineModule,
  flip,
  instance,
  mux,
  struct,
  when,
} from '../../hdl/index.js';
import type { Flipped, Module, StructType, UIntType } from '../../hdl/index.js';
import { fifo, fires, flow, stream, type Flow, type Stream } from '../../lib/index.js';
import type { MeshReply } from './link.js';

type Slot = StructType<{
  tag: UIntType;
  error: UIntType<1>;
  hasData: UIntType<1>;
  /** The data is the core's next word. Otherwise it is `configBit`. */
  fromCore: UIntType<1>;
  configBit: UIntType<1>;
  y: UIntType;
  x: UIntType;
}>;

type ReplyQueuePorts = {
  readonly reserve: Flipped<Stream<Slot>>;
  readonly word: Flipped<Flow<UIntType>>;
  readonly out: Stream<MeshReply>;
};

export function replyQueue(reply: MeshReply, depth: number): Module<ReplyQueuePorts> {
  const { body, x, y } = reply.fields;
  const { tag, data } = body.fields;
  const slot = struct({ tag, error: bool, hasData: bool, fromCore: bool, configBit: bool, y, x });
  const ports = { reserve: flip(stream(slot)), word: flip(flow(data)), out: stream(reply) };

  return defineModule('MeshReplyQueue', ports, (io) => {
    const slots = instance(fifo(slot, { depth }));
    const words = instance(fifo(data, { depth }));
    connect(io.reserve, slots.in);

    const oldest = slots.out.payload;
    const hasWord = words.out.valid.or(io.word.valid);
    const word = mux(words.out.valid, words.out.payload, io.word.payload);
    io.out.valid.set(slots.out.valid.and(oldest.fromCore.not().or(hasWord)));
    assign(io.out.payload, {
      body: {
        tag: oldest.tag,
        error: oldest.error,
        hasData: oldest.hasData,
        data: mux(oldest.fromCore, word, oldest.configBit.zext(data.width)),
      },
      y: oldest.y,
      x: oldest.x,
    });

    const wordLeaves = fires(io.out).and(oldest.fromCore);
    const bypasses = wordLeaves.and(words.out.valid.not());
    slots.out.ready.set(fires(io.out));
    words.out.ready.set(wordLeaves);
    words.in.valid.set(io.word.valid.and(bypasses.not()));
    words.in.payload.set(io.word.payload);

    when(io.reserve.valid, () => assertion('a reply has a free slot', slots.in.ready));
    when(words.in.valid, () => assertion('a result can be absorbed', words.in.ready));
    cover('a result waits for the reverse network', all(io.word.valid, io.out.valid, io.out.ready.not()));
  });
}
