// Sends each byte as a start bit, eight data bits from the lowest up, and a stop bit. The line rests high.
import { bool, cat, defineModule, flip, lit, output, reg, uint, when } from 'tickwire';
import { fires, stream, wrapCounter } from 'tickwire/lib';

export const transmitter = (cyclesPerBit: number) =>
  defineModule('Transmitter', { in: flip(stream(uint(8))), line: output(bool) }, (io) => {
    const frame = reg(uint(9), 0x1ff);
    const bitsLeft = reg(uint(4), 0);
    const busy = bitsLeft.ne(0);
    const phase = wrapCounter(cyclesPerBit, busy);

    io.in.ready.set(busy.not());
    io.line.set(frame.bit(0));

    when(fires(io.in), () => {
      frame.set(cat(io.in.payload, lit(bool, 0)));
      bitsLeft.set(10);
    }).elseWhen(phase.eq(cyclesPerBit - 1), () => {
      frame.set(cat(lit(bool, 1), frame.slice(8, 1)));
      bitsLeft.set(bitsLeft.sub(1));
    });
  });
