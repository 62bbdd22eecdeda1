// The half of an endpoint that serves requests: memory accesses, swaps and the configuration registers.
//
// Every request gets one reply, in order of arrival. The core commits a store as it takes it, and returns the word
// of a load one or more cycles later, in order. A swap is a load and then a store with nothing between them.
import {
  all,
  any,
  assign,
  bool,
  checkParameter,
  connect,
  cover,
  defineModule,
  flip,
  fsm,
  input,
  instance,
  match,
  mux,
  named,
  output,
  reg,
  struct,
  when,
} from '../../hdl/index.js';
import type { Flipped, Input, Module, Output, StructType, UIntType } from '../../hdl/index.js';
import { flow, stream, upDownCounter, type Flow, type Stream } from '../../lib/index.js';
import { meshFormat, type MeshReply, type MeshRequest } from './link.js';
import type { MeshEndpointOptions } from './options.js';
import { replyQueue } from './reply-queue.js';

/** The ports through which a core serves requests, as its endpoint sees them. */
export type MeshMemoryPort = {
  /** A request. The core raises `yumi` only while `valid` is high, and that consumes it. */
  readonly in: {
    readonly valid: Output<UIntType<1>>;
    readonly yumi: Input<UIntType<1>>;
    /** `y` is the row that was addressed: a south device receives every one below the mesh. */
    readonly payload: Output<
      StructType<{ write: UIntType<1>; address: UIntType; mask: UIntType; data: UIntType; y: UIntType }>
    >;
  };
  /** The words of the loads, in order, each at least one cycle after its `yumi`. */
  readonly returning: Flipped<Flow<UIntType>>;
};

export function memoryPort({ fields: { body, y } }: MeshRequest): MeshMemoryPort {
  const { address, mask, data } = body.fields;
  const payload = output(struct({ write: bool, address, mask, data, y }));
  return { in: { valid: output(bool), yumi: input(bool), payload }, returning: flip(flow(data)) };
}

type SlavePorts = {
  readonly request: Flipped<Stream<MeshRequest>>;
  readonly reply: Stream<MeshReply>;
  readonly memory: MeshMemoryPort;
  readonly swapBusy: Output<UIntType<1>>;
  readonly freeze: Output<UIntType<1>>;
  readonly reverseArbiterPriority: Output<UIntType<1>>;
  /** The core breaks a handshake in this cycle, and is ignored. */
  readonly misused: Output<UIntType<1>>;
};

export function slave(options: MeshEndpointOptions): Module<SlavePorts> {
  const { pending = 4, freezeInit = true, configSpace = true } = options;
  const { request, reply } = meshFormat(options);
  const queue = replyQueue(reply, checkParameter('pending', pending, 1, 1024));
  const ports = {
    request: flip(stream(request)),
    reply: stream(reply),
    memory: memoryPort(request),
    swapBusy: output(bool),
    freeze: output(bool),
    reverseArbiterPriority: output(bool),
    misused: output(bool),
  };

  return defineModule('MeshSlave', ports, (io) => {
    const { in: offer, returning } = io.memory;
    const { tag, address, op, mask, data, sourceX, sourceY } = io.request.payload.body;
    const replies = instance(queue);
    connect(replies.out, io.reply);

    const swap = fsm(['idle', 'wait', 'store']);
    const isSwap = op.is('swapAcquire', 'swapRelease');
    const isConfig = all(configSpace, address.bit(address.width - 1));
    const canServe = named(io.request.valid.and(replies.reserve.ready));

    const writes = op.is('store').or(swap.is('store'));
    offer.valid.set(all(canServe, isConfig.not(), swap.ne('wait')));
    assign(offer.payload, { write: writes, address, mask, data, y: io.request.payload.y });
    const taken = named(offer.valid.and(offer.yumi));

    const wordArrives = replies.word.valid;
    const loadsInCore = upDownCounter(pending, { up: taken.and(writes.not()), down: wordArrives });
    wordArrives.set(returning.valid.and(loadsInCore.ne(0)));
    replies.word.payload.set(returning.payload);
    io.misused.set(offer.yumi.and(offer.valid.not()).or(returning.valid.and(loadsInCore.eq(0))));

    // A swap stays at the head, and keeps its slot free, until its store is taken. Only then can its reply leave.
    const startsSwap = all(taken, isSwap, swap.is('idle'));
    match(swap, {
      idle: () => when(startsSwap, () => swap.set('wait')),
      wait: () => when(wordArrives.and(loadsInCore.eq(1)), () => swap.set('store')),
      store: () => when(taken, () => swap.set('idle')),
    });
    io.swapBusy.set(swap.ne('idle'));

    const frozen = reg(bool, freezeInit);
    const priority = reg(bool, 0);
    const word = address.trunc(address.width - 1);
    const configures = canServe.and(isConfig);
    const refused = isConfig.and(any(isSwap, word.shr(1).orR()));
    when(all(configures, op.is('store'), refused.not()), () =>
      when(word.bit(0), () => priority.set(priority.not())).otherwise(() => frozen.set(data.bit(0))),
    );
    io.freeze.set(frozen);
    io.reverseArbiterPriority.set(priority);

    const finishes = named(configures.or(taken.and(startsSwap.not())));
    const hasData = op.ne('store');
    io.request.ready.set(finishes);
    replies.reserve.valid.set(finishes);
    assign(replies.reserve.payload, {
      tag,
      error: refused,
      hasData,
      fromCore: hasData.and(isConfig.not()),
      configBit: all(hasData, refused.not(), mux(word.bit(0), priority, frozen)),
      y: sourceY,
      x: sourceX,
    });

    cover('a request waits for a reply slot', io.request.valid.and(replies.reserve.ready.not()));
    if (pending > 1)
      cover('a swap waits behind a load', all(swap.is('wait'), wordArrives, loadsInCore.ne(1)));
  });
}
