// A FIFO with a bug that ordinary traffic does not show. Find it with: npx tickwire fuzz examples/buggy-fifo.ts
import { assertion, defineModule, flip, memory, reg, sva, uint, when } from 'tickwire';
import { fires, stream } from 'tickwire/lib';

const DEPTH = 4;
const byte = uint(8);

export default defineModule('BuggyFifo', { in: flip(stream(byte)), out: stream(byte) }, (io) => {
  const entries = memory(byte, DEPTH);
  const head = reg(uint(2), 0);
  const tail = reg(uint(2), 0);
  const count = reg(uint(3), 0);

  const full = count.eq(DEPTH);
  // A full queue can still take a word in a cycle in which one leaves.
  io.in.ready.set(full.not().or(io.out.ready));
  io.out.valid.set(count.ne(0));
  io.out.payload.set(entries.read(head));

  const [pushes, pops] = [fires(io.in), fires(io.out)];
  when(pushes, () => {
    entries.write(tail, io.in.payload);
    tail.set(tail.add(1));
  });
  when(pops, () => head.set(head.add(1)));

  // The bug: this was written before a full queue could take a word, and still thinks that it cannot.
  const grows = io.in.valid.and(full.not());
  when(grows.and(pops.not()), () => count.set(count.add(1)));
  when(pops.and(grows.not()), () => count.set(count.sub(1)));

  assertion('a push and a pop cancel', sva`${pushes} && ${pops} |=> $stable(${count})`);
});
