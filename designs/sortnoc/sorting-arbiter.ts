// Passes on the earliest of its inputs' heads, in the same cycle. It never waits for an empty input. Among
// equals the lowest input wins. An earlier arrival may replace a stalled offer, so the output is revocable.
import { assign, checkOptions, defineModule, flip, indexType, lit, mux, portArray } from '../../hdl/index.js';
import type { Bool, Flipped, Module, UInt, Value } from '../../hdl/index.js';
import { stream, type ArbiterOptions, type Stream } from '../../lib/index.js';
import { precedes, type TraceElement } from './element.js';

/** The ports of `sortingArbiter`. */
export type SortingArbiterPorts = {
  readonly in: readonly Flipped<Stream<TraceElement>>[];
  readonly out: Stream<TraceElement>;
};

interface Candidate {
  readonly valid: Bool;
  readonly payload: Value<TraceElement>;
  readonly index: UInt;
}

/** Passes on the earliest of its inputs' heads, in the same cycle. */
export function sortingArbiter(
  element: TraceElement,
  options: ArbiterOptions = {},
): Module<SortingArbiterPorts> {
  checkOptions('sortingArbiter()', options, ['inputs']);
  const { inputs = 2 } = options;
  const ports = { in: portArray(flip(stream(element)), inputs), out: stream(element, { revocable: true }) };
  return defineModule('SortingArbiter', ports, (io) => {
    const winner = io.in
      .map(({ valid, payload }, i): Candidate => ({ valid, payload, index: lit(indexType(inputs), i) }))
      .reduce((leader, challenger) => {
        const takesLead = challenger.valid.and(
          leader.valid.not().or(precedes(challenger.payload, leader.payload)),
        );
        return {
          valid: leader.valid.or(challenger.valid),
          payload: mux(takesLead, challenger.payload, leader.payload),
          index: mux(takesLead, challenger.index, leader.index),
        };
      });

    io.out.valid.set(winner.valid);
    assign(io.out.payload, winner.payload);
    io.in.forEach((source, i) => source.ready.set(io.out.ready.and(winner.index.eq(i))));
  });
}
