// Carries out the directory's commands, in order, whatever the state of the cache's own miss.
//
// A command is taken in the cycle of its first RAM access. An invalidation keeps the data and the dirty bit for a
// later write-back or transfer, and is acknowledged once the requests that saw the old tag have left the pipeline.
import {
  all,
  assign,
  bool,
  defineModule,
  flip,
  fsm,
  input,
  match,
  mux,
  reg,
  uint,
  when,
} from '../../hdl/index.js';
import type { Flipped, Input, Module, UIntType } from '../../hdl/index.js';
import { fires, flow, stream, wrapCounter, type Flow, type Stream } from '../../lib/index.js';
import { commandAccess } from './arrays.js';
import {
  acknowledgement,
  command,
  fillHeader,
  flit,
  headerBits,
  writebackHeader,
  type Flits,
} from './channels.js';
import { blockAddress, WAYS, wholeBlock } from './layout.js';

type CommandEnginePorts = {
  readonly command: Flipped<Stream<typeof command>>;
  /** No command may start. */
  readonly holding: Input<UIntType<1>>;
  readonly access: Stream<typeof commandAccess>;
  readonly dirty: Input<UIntType<8>>;
  readonly block: Input<typeof wholeBlock>;
  readonly revoked: Flow<typeof blockAddress>;
  readonly response: Stream<typeof acknowledgement>;
  readonly dataResponse: Flits;
  readonly transfer: Flits;
};

const ports = {
  command: flip(stream(command)),
  holding: input(bool),
  access: stream(commandAccess, { revocable: true }),
  dirty: input(uint(WAYS)),
  block: input(wholeBlock),
  revoked: flow(blockAddress),
  response: stream(acknowledgement),
  dataResponse: stream(flit),
  transfer: stream(flit),
};

export const commandEngine: Module<CommandEnginePorts> = defineModule('L1CommandEngine', ports, (io) => {
  const state = fsm([
    'idle',
    'drain',
    'sendAck',
    'checkDirty',
    'clean',
    'capture',
    'sendHeader',
    'sendWords',
  ]);
  const next = io.command.payload;
  const current = reg(command);
  const hasWords = reg(bool);
  const words = reg(wholeBlock);

  const starts = all(state.is('idle'), io.holding.not());
  const needsRam = next.kind.ne('uncachedDone');
  io.command.ready.set(starts.and(io.access.ready.or(needsRam.not())));
  io.access.valid.set(all(starts, io.command.valid, needsRam).or(state.is('clean')));
  assign(io.access.payload, { kind: 'writeTag', block: next.block, way: next.way, state: next.state });
  const access = io.access.payload;
  match(next.kind, {
    upgrade: () => access.state.set('exclusive'),
    invalidate: () => access.state.set('invalid'),
    writeback: () => access.kind.set('readDirty'),
    transfer: () => access.kind.set('readBlock'),
  });
  when(state.is('clean'), () => {
    access.kind.set('cleanBlock');
    access.block.set(current.block);
    access.way.set(current.way);
  });

  const transfers = current.kind.is('transfer');
  const sends = state.is('sendHeader', 'sendWords');
  const flitMoves = fires(io.transfer).or(fires(io.dataResponse));
  const sent = wrapCounter(WAYS, flitMoves.and(state.is('sendWords')));
  const last = mux(state.is('sendHeader'), hasWords.not(), sent.eq(WAYS - 1));

  match(state, {
    idle: () =>
      when(fires(io.command), () => {
        assign(current, next);
        match(next.kind, {
          invalidate: () => state.set('drain'),
          writeback: () => state.set('checkDirty'),
          transfer: () => state.set('capture'),
        });
      }),
    drain: () => state.set('sendAck'),
    sendAck: () => when(io.response.ready, () => state.set('idle')),
    checkDirty: () => {
      hasWords.set(0);
      when(io.dirty.bit(current.way), () => state.set('clean')).otherwise(() => state.set('sendHeader'));
    },
    clean: () => when(io.access.ready, () => state.set('capture')),
    capture: () => {
      hasWords.set(1);
      words.set(io.block);
      state.set('sendHeader');
    },
    sendHeader: () =>
      when(flitMoves, () => when(last, () => state.set('idle')).otherwise(() => state.set('sendWords'))),
    sendWords: () => when(flitMoves.and(last), () => state.set('idle')),
  });

  io.revoked.valid.set(state.is('drain'));
  io.revoked.payload.set(current.block);
  io.response.valid.set(state.is('sendAck'));
  io.response.payload.set('invalidateAck');

  const { target, block, targetWay } = current;
  const header = mux(
    transfers,
    headerBits(fillHeader, { target, uncached: 0, block, way: targetWay }),
    headerBits(writebackHeader, { dirty: hasWords }),
  );
  io.transfer.valid.set(sends.and(transfers));
  io.dataResponse.valid.set(sends.and(transfers.not()));
  for (const { payload } of [io.transfer, io.dataResponse])
    assign(payload, { last, bits: mux(state.is('sendHeader'), header, words.at(sent)) });
});
