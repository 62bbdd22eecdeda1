// A queue between two clock domains.
//
// Each side keeps its pointer in Gray code and sees the other's through a synchroniser, so it may think the queue
// fuller or emptier than it is, and never the reverse. An item shows at the output after `stages` to `stages + 1`
// edges of the reading clock. The two resets must overlap, which an assumption checks.
import {
  assign,
  assumption,
  bool,
  checkerLogic,
  checkOptions,
  checkParameter,
  clockedBy,
  defineModule,
  delayed,
  flip,
  inReset,
  log2Ceil,
  memory,
  range,
  reg,
  TickwireError,
  uint,
  when,
  withDomain,
  withPrefix,
  withReset,
} from '../../hdl/index.js';
import type { Bool, ClockDomain, Module, Type } from '../../hdl/index.js';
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
  const { from, to, depth = 8, stages = 2 } = options;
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

    const writer = { name: 'writer', domain: from, moves: fires(io.in) };
    const reader = { name: 'reader', domain: to, moves: fires(io.out) };
    checkerLogic(() => {
      forbidLoneReset(writer, reader, stages);
      forbidLoneReset(reader, writer, stages);
    });
  });
}

interface Side {
  readonly name: string;
  readonly domain: ClockDomain;
  /** Its pointer advances. */
  readonly moves: Bool;
}

/** A pointer that goes back to 0 alone repeats, loses or invents items. */
function forbidLoneReset(side: Side, other: Side, stages: number): void {
  const rule = `no one-sided reset of asyncFifo: a reset of the ${side.name} overlaps one of the ${other.name}`;
  const resets = inReset(side.domain);
  const bothReset = resets.and(inReset(other.domain));
  withPrefix(side.name, () => {
    const isLost = withDomain(side.domain, () => {
      const hasMoved = withReset(bothReset, () => reg(bool, 0, { name: 'hasMoved' }));
      const wasCleared = withReset(bothReset, () => reg(bool, 0, { name: 'wasCleared' }));
      const clears = resets.and(hasMoved);
      when(side.moves.and(resets.not()), () => hasMoved.set(1));
      when(clears, () => wasCleared.set(1));
      assumption(rule, wasCleared.not());
      return side.domain.asyncReset ? wasCleared.or(clears) : wasCleared;
    });
    // The other side has until the cleared pointer has passed its synchroniser.
    withDomain(other.domain, () => {
      const seesLoss = range(stages).reduce((earlier) => delayed(earlier, 0), isLost);
      assumption(rule, seesLoss.not());
    });
  });
}
