// Sends the running total of the bytes that it receives.
import { assertion, bool, defineModule, flip, reg, sva, uint, when } from 'tickwire';
import { fires, stream } from 'tickwire/lib';

export default defineModule('Accumulator', { in: flip(stream(uint(8))), out: stream(uint(16)) }, (io) => {
  const total = reg(uint(16), 0);
  const full = reg(bool, 0);

  io.in.ready.set(full.not().or(io.out.ready));
  io.out.valid.set(full);
  io.out.payload.set(total);

  when(fires(io.in), () => {
    total.set(total.add(io.in.payload.zext(16)));
    full.set(1);
  }).elseWhen(fires(io.out), () => full.set(0));

  assertion('every byte gets an answer', sva`${fires(io.in)} |=> ${io.out.valid}`);
});
