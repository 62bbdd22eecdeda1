// The one flit that travels over SortNoC.
import {
  bool,
  struct,
  uint,
  type Bool,
  type StructType,
  type UIntType,
  type Value,
} from '../../hdl/index.js';

/** One timestamped event, or the mark at the end of a period. */
export type TraceElement = StructType<{
  /** Marks the end of a timestamp period. */
  eop: UIntType<1>;
  cluster: UIntType;
  event: UIntType;
  /** The cycle of detection, modulo the period. */
  ts: UIntType;
}>;

/** The type of a flit, with fields of the given widths. */
export function traceElement(widths: {
  clusterBits: number;
  eventBits: number;
  timestampBits: number;
}): TraceElement {
  return struct({
    eop: bool,
    cluster: uint(widths.clusterBits),
    event: uint(widths.eventBits),
    ts: uint(widths.timestampBits),
  });
}

/** Whether `a` must leave before `b`. Timestamps wrap, so earlier means less than half a period before. */
export function precedes(a: Value<TraceElement>, b: Value<TraceElement>): Bool {
  const lead = b.ts.sub(a.ts);
  const sameCycle = lead.eq(0);
  const isEarlier = sameCycle.not().and(lead.bit(lead.width - 1).not());
  const winsTie = a.eop.and(b.eop.not());
  return isEarlier.or(sameCycle.and(winsTie));
}
