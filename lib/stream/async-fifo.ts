// A queue between two clock domains.
//
// Each side keeps its pointer in Gray code and sees the other's through a synchroniser, so it may think the queue
// fuller or emptier than it is, and never the reverse. An item shows at the output after `stages` to `stages + 1`
// edges of the reading clock. Reset both sides together.
import {
  assign,
  checkOptions,
  checkParameter,
  clockedBy,
  defineModule,
  flip,
  log2Ceil,
  memory,
  reg,
  TickwireError,
  uint,
  when,
  withDomain,
} from '../../hdl/index.js';
import type { ClockDomain, Module, Type } from '../../hdl/index.js';
import { fromGray, toGray } from '../counters.js';
import { synchronize, type SynchronizerOptions } from '../synchronizers.js';
import { fires, stream, type StreamStage } from './stream.js';

/** The options of `asyncFifo`. */
export interface AsyncFifoOptions extends SynchronizerOptions {
  /** The domain of `in`. */
  readonly from: ClockDomain;
  /** The domain of `out`. */
  readonly to: ClockDomain;
  /** A power of two from 2 up. Defaults to 8. */
  readonly depth?: number;
}

/** Carries a stream from one clock domain to another. */
export function asyncFifo<T extends Type>(payload: T, options: AsyncFifoOptions): Module<StreamStage<T>> {
  checkOptions('asyncFifo()', options, ['from', 'to', 'depth', 'stages']);
  const { from, to, depth = 8, stages } = options;
  const addressBits = log2Ceil(checkParameter('depth', depth, 2, 2 ** 24));
  if (depth !== 2 ** addressBits)
    throw new TickwireError(`the depth of an asynchronous FIFO must be a power of two, but is ${depth}.`);
  // One bit more than an address tells a full queue from an empty one.
  const pointer = uint(addressBits + 1);
  const ports: StreamStage<T> = {
    in: clockedBy(from, flip(stream(payload))),
    out: clockedBy(to, stream(payload)),
  };

  return defineModule('AsyncFifo', ports, (io) => {
    const entries = memory(payload, depth, { domain: from, crossing: true });
    const tailCode = reg(pointer, 0, { domain: from });
    const headCode = reg(pointer, 0, { domain: to });

    withDomain(from, () => {
      const seenHead = synchronize(headCode, { stages });
      const tail = fromGray(tailCode);
      io.in.ready.set(tail.sub(fromGray(seenHead)).ne(depth));
      when(fires(io.in), () => {
        entries.write(tail.trunc(addressBits), io.in.payload);
        tailCode.set(toGray(tail.add(1)));
      });
    });

    withDomain(to, () => {
      const seenTail = synchronize(tailCode, { stages });
      const head = fromGray(headCode);
      io.out.valid.set(headCode.ne(seenTail));
      assign(io.out.payload, entries.read(head.trunc(addressBits)));
      when(fires(io.out), () => headCode.set(toGray(head.add(1))));
    });
  });
}
