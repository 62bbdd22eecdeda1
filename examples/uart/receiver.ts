// Samples each bit in its middle, and offers the byte for one cycle. A frame whose stop bit is low is dropped.
import { bool, cat, defineModule, fsm, indexType, input, match, reg, uint, when } from 'tickwire';
import { flow, synchronize } from 'tickwire/lib';

export const receiver = (cyclesPerBit: number) =>
  defineModule('Receiver', { line: input(bool), out: flow(uint(8)) }, (io) => {
    const state = fsm(['idle', 'start', 'data', 'stop']);
    const level = synchronize(io.line, { resetValue: 1 });
    const wait = reg(indexType(cyclesPerBit), 0);
    const bitsSeen = reg(uint(3), 0);
    const byte = reg(uint(8));
    const inMiddle = wait.eq(0);

    when(inMiddle, () => wait.set(cyclesPerBit - 1)).otherwise(() => wait.set(wait.sub(1)));
    match(state, {
      idle: () => {
        wait.set(Math.floor(cyclesPerBit / 2) - 1);
        when(level.not(), () => state.set('start'));
      },
      start: () =>
        when(inMiddle, () => when(level, () => state.set('idle')).otherwise(() => state.set('data'))),
      data: () =>
        when(inMiddle, () => {
          byte.set(cat(level, byte.slice(7, 1)));
          bitsSeen.set(bitsSeen.add(1));
          when(bitsSeen.eq(7), () => state.set('stop'));
        }),
      stop: () => when(inMiddle, () => state.set('idle')),
    });
    io.out.valid.set(state.is('stop').and(inMiddle).and(level));
    io.out.payload.set(byte);
  });
