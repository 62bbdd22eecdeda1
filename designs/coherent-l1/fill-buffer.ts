// Gathers the flits of a data command: a block, which it then writes in one access, or the word of an uncached load.
import { all, assign, defineModule, flip, fsm, match, reg, when } from '../../hdl/index.js';
import type { Flipped, Module } from '../../hdl/index.js';
import { fires, flow, stream, wrapCounter, type Flow, type Stream } from '../../lib/index.js';
import { fillAccess } from './arrays.js';
import { fillHeader, flit, readHeader, type Flits } from './channels.js';
import { WAYS, wholeBlock, word } from './layout.js';

type FillBufferPorts = {
  readonly in: Flipped<Flits>;
  readonly fill: Stream<typeof fillAccess>;
  readonly uncachedWord: Flow<typeof word>;
};

const ports = { in: flip(stream(flit)), fill: stream(fillAccess), uncachedWord: flow(word) };

export const fillBuffer: Module<FillBufferPorts> = defineModule('L1FillBuffer', ports, (io) => {
  const { last, bits } = io.in.payload;
  const state = fsm(['header', 'words', 'uncachedWord', 'write']);
  const arriving = readHeader(fillHeader, bits);
  const header = reg(fillHeader);
  const words = reg(wholeBlock);
  const received = wrapCounter(WAYS, all(io.in.valid, state.is('words')));

  io.in.ready.set(state.ne('write'));
  match(state, {
    header: () =>
      when(io.in.valid, () => {
        assign(header, arriving);
        when(arriving.uncached, () => state.set('uncachedWord')).otherwise(() => state.set('words'));
      }),
    words: () =>
      when(io.in.valid, () => {
        words.at(received).set(bits);
        when(last, () => state.set('write'));
      }),
    uncachedWord: () => when(io.in.valid, () => state.set('header')),
    write: () => when(fires(io.fill), () => state.set('header')),
  });

  io.fill.valid.set(state.is('write'));
  assign(io.fill.payload, { block: header.block, way: header.way, words });
  io.uncachedWord.valid.set(all(io.in.valid, state.is('uncachedWord')));
  io.uncachedWord.payload.set(bits);
});
