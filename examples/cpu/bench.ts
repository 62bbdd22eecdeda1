// Runs random programs, and compares what they send with a model that does one instruction at a time.
import type { Data } from 'tickwire';
import { arbitraryOf, Scoreboard, StreamSink, StreamSource } from 'tickwire/lib/testing';
import { defineBench } from 'tickwire/sim';
import cpu, { instruction } from './cpu.js';

function sentBy(program: readonly Data<typeof instruction>[]): number[] {
  const registers = new Uint8Array(4);
  const sent: number[] = [];
  for (const { op, target, source, constant } of program) {
    if (op === 'load') registers[target] = constant;
    else if (op === 'add') registers[target] += registers[source];
    else if (op === 'sub') registers[target] -= registers[source];
    else if (op === 'xor') registers[target] ^= registers[source];
    else sent.push(registers[source]);
  }
  return sent;
}

export default defineBench({
  name: 'cpu',
  module: () => cpu,
  setup({ sim, transactions, stalls }) {
    const program = transactions('program', arbitraryOf(instruction));
    const board = new Scoreboard(sim);
    sentBy(program).forEach(board.expect);
    new StreamSource(sim, sim.io.program, { items: program, stalls: stalls('program') });
    new StreamSink(sim, sim.io.out, { stalls: stalls('out'), onTransfer: board.observe });
  },
});
