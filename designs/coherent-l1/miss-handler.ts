// Sees one miss through: sends its request, waits for the answer, and acknowledges it.
//
// A block's tag and data may come in either order. An uncached access needs no acknowledgement; its word waits in a
// register for the replay, so that the device sees one access.
import {
  all,
  any,
  assign,
  bool,
  cover,
  defineModule,
  equal,
  flip,
  fsm,
  input,
  match,
  output,
  reg,
  uint,
  when,
} from '../../hdl/index.js';
import type { Flipped, Input, Module, Output, UIntType } from '../../hdl/index.js';
import { fires, flow, stream, type Flow, type Stream } from '../../lib/index.js';
import { acknowledgement, cacheId, request } from './channels.js';
import { wayIndex, word } from './layout.js';
import { missAccess, missedAccess, type MissAccess } from './pipeline.js';

type MissHandlerPorts = {
  readonly id: Input<UIntType>;
  readonly pipeline: Flipped<MissAccess>;
  /** The dirty bits of the set, in the cycle after the miss. */
  readonly dirty: Input<UIntType<8>>;
  readonly request: Stream<typeof request>;
  readonly response: Stream<typeof acknowledgement>;
  readonly tagWritten: Input<UIntType<1>>;
  /** The block has been written, or an upgrade has made that needless. */
  readonly blockPresent: Input<UIntType<1>>;
  readonly uncachedDone: Flipped<Flow<typeof word>>;
  /** A cached miss ends in this cycle. */
  readonly resolved: Output<UIntType<1>>;
};

const ports = {
  id: input(cacheId),
  pipeline: flip(missAccess),
  dirty: input(uint(8)),
  request: stream(request),
  response: stream(acknowledgement),
  tagWritten: input(bool),
  blockPresent: input(bool),
  uncachedDone: flip(flow(word)),
  resolved: output(bool),
};

export const missHandler: Module<MissHandlerPorts> = defineModule('L1MissHandler', ports, (io) => {
  const { access, misses, victim, replay } = io.pipeline;
  const state = fsm(['ready', 'pickWay', 'sendRequest', 'wait', 'sendAck']);
  const missed = reg(missedAccess);
  const lruWay = reg(wayIndex);
  const lruDirty = reg(bool);
  const hasTag = reg(bool);
  const hasBlock = reg(bool);
  const hasResult = reg(bool, 0);
  const result = reg(word);

  when(io.tagWritten, () => hasTag.set(1));
  when(io.blockPresent, () => hasBlock.set(1));
  when(access.valid, () => hasResult.set(0));
  match(state, {
    ready: () =>
      when(misses, () => {
        assign(missed, access.payload);
        state.set('pickWay');
      }),
    pickWay: () => {
      lruWay.set(victim);
      lruDirty.set(io.dirty.bit(victim));
      hasTag.set(0);
      hasBlock.set(0);
      state.set('sendRequest');
    },
    sendRequest: () => when(io.request.ready, () => state.set('wait')),
    wait: () =>
      when(io.uncachedDone.valid, () => {
        hasResult.set(1);
        result.set(io.uncachedDone.payload);
        state.set('ready');
      }).elseWhen(all(any(hasTag, io.tagWritten), any(hasBlock, io.blockPresent)), () =>
        state.set('sendAck'),
      ),
    sendAck: () => when(io.response.ready, () => state.set('ready')),
  });

  io.pipeline.busy.set(state.ne('ready'));
  replay.valid.set(hasResult.and(equal(access.payload, missed)));
  replay.payload.set(result);
  const { kind, address, size, data } = missed;
  io.request.valid.set(state.is('sendRequest'));
  assign(io.request.payload, { cache: io.id, kind, address, lruWay, lruDirty, size, data });
  io.response.valid.set(state.is('sendAck'));
  io.response.payload.set('coherenceAck');
  io.resolved.set(fires(io.response));

  cover('a tag comes before its block', all(state.is('wait'), hasTag, io.blockPresent));
  cover('a block comes before its tag', all(state.is('wait'), hasBlock, io.tagWritten));
});
