// Merges the writes of a group of managers into one, at one subordinate's port.
//
// Every source has its own matcher, so a group that is incomplete holds up nobody. A complete one waits for the
// port to drain, has it to itself, and shares the one response. That response is a barrier among the members.
import {
  all,
  any,
  assign,
  bool,
  cover,
  defineModule,
  delayed,
  flip,
  fsm,
  indexType,
  input,
  match,
  mux,
  output,
  pack,
  portArray,
  reduceTree,
  reg,
  repeat,
  uint,
  vec,
  when,
} from '../../hdl/index.js';
import type { Bool, Flipped, Input, Module, Output, Ports, UInt, UIntType, Value } from '../../hdl/index.js';
import { axi4, bitMask, type Axi4, type AxiAddress, type AxiWriteData } from '../../lib/index.js';
import { fairArbiter } from './arbiter.js';
import { collectiveOf } from './collective.js';
import type { Shape } from './options.js';
import { selectBy } from './select-by.js';

type Writes = Pick<Axi4, 'aw' | 'w' | 'b'>;
type Source = Flipped<Writes> & { readonly group: Input<UIntType> };

export type ReductionUnitPorts = {
  /** Each link, with the members that its AW names, or 0 if it is no reduction. */
  readonly sources: readonly Source[];
  /** The one write, which has the ID that its leader gave it. */
  readonly merged: Writes;
  readonly leader: Output<UIntType>;
  readonly ordinaryWaits: Input<UIntType<1>>;
  /** Every write that the mux has granted is answered. */
  readonly drained: Input<UIntType<1>>;
  readonly stopsGrants: Output<UIntType<1>>;
  /** The write channels are this unit's, at the port and on its sources. */
  readonly ownsPort: Output<UIntType<1>>;
};

/** Whether source `i` is the lowest member of a group, all of whose members offer a reduction with its mask. */
function leadsCompleteGroup(sources: readonly Ports<Source>[], i: number): Bool {
  const { group } = sources[i];
  const joins = (k: number): Bool => all(sources[k].aw.valid, sources[k].group.ne(0));
  const maskOf = (k: number): UInt => collectiveOf(sources[k].aw.payload).mask;
  const present = sources.map(
    (_, k) => k <= i || any(group.bit(k).not(), all(joins(k), maskOf(k).eq(maskOf(i)))),
  );
  return all(joins(i), group.trunc(i).eq(0), ...present);
}

function agree(a: Value<AxiAddress>, b: Value<AxiAddress>): Bool {
  return all(
    a.addr.eq(b.addr),
    a.size.eq(b.size),
    a.burst.eq(b.burst),
    collectiveOf(a).op.eq(collectiveOf(b).op),
  );
}

/** The AND or the sum of the members' beats, on the lanes that all of them write. */
function fold(beats: readonly Value<AxiWriteData>[], members: UInt, adds: Bool): { data: UInt; strb: UInt } {
  const conjunction = (parts: UInt[]): UInt =>
    reduceTree(
      parts.map((part, k) => part.or(repeat(members.bit(k).not(), part.width))),
      (a, b) => a.and(b),
    );
  const strb = conjunction(beats.map((beat) => beat.strb));
  const written = bitMask(strb);
  const terms = beats.map(({ data }, k) => mux(members.bit(k), data.and(written), 0));
  const sum = reduceTree<UInt>(terms, (a, b) => a.add(b));
  return { data: mux(adds, sum, conjunction(beats.map(({ data }) => data)).and(written)), strb };
}

export function reductionUnit({ upstream, reducers, idBits }: Shape): Module<ReductionUnitPorts> {
  const { aw, w, b } = axi4(upstream);
  const ports = {
    sources: portArray({ ...flip({ aw, w, b }), group: input(uint(reducers)) }, reducers),
    merged: { aw, w, b },
    leader: output(indexType(reducers)),
    ordinaryWaits: input(bool),
    drained: input(bool),
    stopsGrants: output(bool),
    ownsPort: output(bool),
  };

  return defineModule<ReductionUnitPorts>('ReductionUnit', ports, (io) => {
    const { sources, merged } = io;
    const state = fsm(['idle', 'drain', 'transfer', 'refuse', 'respond']);
    const members = reg(uint(reducers));
    const leader = reg(indexType(reducers));
    const memberIds = reg(vec(uint(idBits), reducers));
    const adds = reg(bool);
    const refused = reg(bool);
    const addressTaken = reg(bool, 0);
    const dataTaken = reg(bool, 0);
    const everyMember = (holds: (source: Ports<Source>) => Bool): Bool =>
      all(...sources.map((source, k) => any(members.bit(k).not(), holds(source))));

    // After each reduction one ordinary write goes first, so that neither kind can starve the other.
    const idle = state.is('idle');
    const yields = all(delayed(state.is('respond'), 0), io.ordinaryWaits);
    const complete = sources.map((_, i) => all(idle, leadsCompleteGroup(sources, i)));
    const next = fairArbiter(complete, yields.not());
    const starts = all(next.valid, yields.not());
    io.stopsGrants.set(any(starts, idle.not()));
    io.ownsPort.set(state.is('transfer', 'refuse', 'respond'));
    io.leader.set(leader);

    const request = selectBy(leader, sources, ({ aw }) => aw.payload);
    const consumes = state.is('transfer', 'refuse');
    const offersAddress = all(consumes, addressTaken.not());
    const offersData = all(
      consumes,
      dataTaken.not(),
      everyMember(({ w }) => w.valid),
    );
    const takesAddress = all(offersAddress, any(refused, merged.aw.ready));
    const takesData = all(offersData, any(refused, merged.w.ready));
    const consumed = all(any(addressTaken, takesAddress), any(dataTaken, takesData));
    merged.aw.valid.set(all(offersAddress, refused.not()));
    merged.w.valid.set(all(offersData, refused.not()));
    assign(merged.aw.payload, request);
    const beats = sources.map(({ w }) => w.payload);
    assign(merged.w.payload, { ...fold(beats, members, adds), last: 1, user: 0 });
    addressTaken.set(all(consumed.not(), any(addressTaken, takesAddress)));
    dataTaken.set(all(consumed.not(), any(dataTaken, takesData)));

    const responds = all(state.is('respond'), any(refused, merged.b.valid));
    const stillOwed = members.and(pack(sources.map(({ b }) => b.ready)).not());
    const answered = all(responds, stillOwed.eq(0));
    const resp = mux(refused, 'SLVERR', merged.b.payload.resp);
    merged.b.ready.set(answered);
    sources.forEach(({ aw, w, b }, k) => {
      aw.ready.set(all(members.bit(k), takesAddress));
      w.ready.set(all(members.bit(k), takesData));
      b.valid.set(all(members.bit(k), responds));
      assign(b.payload, { id: memberIds[k], resp, user: 0 });
    });

    match(state, {
      idle: () =>
        when(starts, () => {
          leader.set(next.index);
          members.set(selectBy(next.index, sources, ({ group }) => group));
          memberIds.set(sources.map(({ aw }) => aw.payload.id));
          state.set('drain');
        }),
      drain: () =>
        when(io.drained, () => {
          const differ = everyMember(({ aw }) => agree(aw.payload, request)).not();
          adds.set(collectiveOf(request).op.is('add'));
          refused.set(differ);
          when(differ, () => state.set('refuse')).otherwise(() => state.set('transfer'));
        }),
      transfer: () => when(consumed, () => state.set('respond')),
      refuse: () => when(consumed, () => state.set('respond')),
      respond() {
        when(responds, () => members.set(stillOwed));
        when(answered, () => state.set('idle'));
      },
    });

    cover('an ordinary write goes before a complete group', all(yields, next.valid));
    cover('a group waits for the port to drain', all(state.is('drain'), io.drained.not()));
    cover('the merged data goes before its address', all(dataTaken, takesAddress));
    cover(
      'some members take the response before others',
      all(responds, stillOwed.ne(0), stillOwed.ne(members)),
    );
  });
}
