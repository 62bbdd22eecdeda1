// Changes how many lanes a stream carries in each transfer. Lane 0 is the earliest.
//
// Latency 0, at the full rate of the narrower side. `valid` and `ready` pass through combinationally.
import {
  assign,
  checkOptions,
  checkParameter,
  defineModule,
  flip,
  lit,
  range,
  reg,
  select,
  TickwireError,
  vec,
  when,
} from '../../hdl/index.js';
import type { Module, Type, VecType } from '../../hdl/index.js';
import { wrapCounter } from '../counters.js';
import { fires, stream, type StreamStage } from './stream.js';

/** The options of `widthConverter`. */
export interface WidthConverterOptions {
  /** The lanes of the input. One of the two counts must be a multiple of the other. */
  readonly from: number;
  /** The lanes of the output. */
  readonly to: number;
}

/** Regroups a stream of `from` lanes of `lane` into one of `to` lanes. */
export function widthConverter<T extends Type>(
  lane: T,
  options: WidthConverterOptions,
): Module<StreamStage<VecType<T>>> {
  checkOptions('widthConverter()', options, ['from', 'to']);
  const { from, to } = options;
  const [narrow, wide] = [checkParameter('from', from, 1, 4096), checkParameter('to', to, 1, 4096)].sort(
    (a, b) => a - b,
  );
  if (wide % narrow !== 0)
    throw new TickwireError(
      `from (${from}) and to (${to}) must be such that one is a multiple of the other.`,
    );
  const ratio = wide / narrow;
  const ports: StreamStage<VecType<T>> = { in: flip(stream(vec(lane, from))), out: stream(vec(lane, to)) };

  return defineModule('WidthConverter', ports, (io) => {
    const part = wrapCounter(ratio, fires(from > to ? io.out : io.in));
    const isLastPart = part.eq(ratio - 1);
    if (from > to) {
      const parts = range(ratio).map((i) => lit(vec(lane, to), io.in.payload.slice(i * to, (i + 1) * to)));
      assign(io.out.payload, select(part, parts));
      io.out.valid.set(io.in.valid);
      io.in.ready.set(io.out.ready.and(isLastPart));
    } else {
      // The last part is not stored: it goes out together with the earlier ones.
      const earlier = range(ratio - 1).map(() => reg(vec(lane, from)));
      earlier.forEach((held, i) => when(io.in.valid.and(part.eq(i)), () => assign(held, io.in.payload)));
      assign(io.out.payload, [...earlier.flatMap((held) => [...held]), ...io.in.payload]);
      io.out.valid.set(io.in.valid.and(isLastPart));
      io.in.ready.set(io.out.ready.or(isLastPart.not()));
    }
  });
}
