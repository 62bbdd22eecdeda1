// Finds the way for a fill, and shields the cache from a policy that misbehaves.
//
// `start` pulses, and `picked` follows 1 to `maxLatency` cycles later. The lowest invalid, unlocked way comes first.
// Failing that, the policy chooses among the unlocked ways. If it names another way or takes too long, the lowest
// unlocked way is used, and `policyErr` rises until reset.
import {
  any,
  assign,
  bool,
  cover,
  defineModule,
  flip,
  input,
  mux,
  output,
  pack,
  priorityEncode,
  reg,
  vec,
  when,
} from '../../hdl/index.js';
import type { Flipped, Input, Module, Output, UIntType, VecType } from '../../hdl/index.js';
import { flow, wrapCounter, type Flow, type ReplacementPorts } from '../../lib/index.js';
import type { Geometry, TagEntry } from './geometry.js';

type VictimPickerPorts = Flipped<Pick<ReplacementPorts, 'victimReq' | 'victimResp'>> & {
  readonly start: Input<UIntType<1>>;
  readonly set: Input<UIntType>;
  readonly lines: Input<VecType<TagEntry>>;
  readonly picked: Flow<UIntType>;
  readonly policyErr: Output<UIntType<1>>;
};

export function victimPicker(
  geometry: Geometry,
  policy: ReplacementPorts,
  maxLatency: number,
): Module<VictimPickerPorts> {
  const ports: VictimPickerPorts = {
    victimReq: flip(policy.victimReq),
    victimResp: flip(policy.victimResp),
    start: input(bool),
    set: input(geometry.set),
    lines: input(vec(geometry.tagEntry, geometry.ways)),
    picked: flow(geometry.way),
    policyErr: output(bool),
  };

  return defineModule('VictimPicker', ports, (io) => {
    const candidates = pack(io.lines.map(({ lock }) => lock.not()));
    const empty = candidates.and(pack(io.lines.map(({ valid }) => valid.not())));
    const hasEmpty = empty.orR();
    io.victimReq.valid.set(io.start.and(hasEmpty.not()));
    assign(io.victimReq.payload, { set: io.set, candidates });

    const picking = reg(bool, 0);
    const waited = wrapCounter(maxLatency, picking, { clear: io.start });
    const { valid: answers, payload: answer } = io.victimResp;
    const isObeyed = answers.and(candidates.bit(answer.way));
    io.picked.valid.set(picking.and(any(hasEmpty, answers, waited.eq(maxLatency - 1))));
    io.picked.payload.set(
      mux(hasEmpty, priorityEncode(empty), mux(isObeyed, answer.way, priorityEncode(candidates))),
    );
    when(io.start, () => picking.set(1)).elseWhen(io.picked.valid, () => picking.set(0));

    const failed = reg(bool, 0);
    when(io.picked.valid.and(any(hasEmpty, isObeyed).not()), () => failed.set(1));
    io.policyErr.set(failed);
    cover('the policy chooses around a locked way', io.victimReq.valid.and(candidates.andR().not()));
  });
}
