// Loops the UART's line back, and expects every byte once and in order.
import fc from 'fast-check';
import { Scoreboard, StreamSink, StreamSource } from 'tickwire/lib/testing';
import { defineBench } from 'tickwire/sim';
import uart from './uart.js';

export default defineBench({
  name: 'uart',
  parameters: { cyclesPerBit: { default: 4, vary: fc.integer({ min: 2, max: 9 }) } },
  module: uart,
  setup({ sim, transactions, stalls }) {
    const bytes = transactions('bytes', fc.nat(255), { maxLength: 12 });
    const board = new Scoreboard<number>(sim);
    bytes.forEach(board.expect);
    new StreamSource(sim, sim.io.send, { items: bytes, stalls: stalls('send') });
    new StreamSink(sim, sim.io.receive, { onTransfer: board.observe });
    sim.attach({ name: 'cable', drive: () => void (sim.io.rx.value = sim.io.tx.value) });
  },
});
