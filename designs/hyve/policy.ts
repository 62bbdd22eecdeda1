// HyVE on the replacement port, which separates choosing from recording.
//
// A victim request holds an election among its candidates, answers two cycles later and changes only the LFSR. An
// update reads its set in one cycle and writes it in the next; that write is forwarded to a read of the same set.
import {
  any,
  assign,
  assumption,
  bool,
  checkOptions,
  delayed,
  instance,
  log2Ceil,
  memory,
  mux,
  named,
  range,
  reg,
  typeOf,
  uint,
  when,
  zero,
} from '../../hdl/index.js';
import {
  defineReplacementPolicy,
  saturatingCounter,
  wrapCounter,
  type ReplacementPolicy,
} from '../../lib/index.js';
import { Panel, VOTING_OPTIONS, type HyveVotingOptions } from './panel.js';
import { tieBreaker } from './tie-breaker.js';
import { hyveVote } from './vote.js';

/** Any flavour of HyVE as a cache's replacement policy. */
export function hyvePolicy(options: HyveVotingOptions = {}): ReplacementPolicy {
  checkOptions('hyvePolicy()', options, VOTING_OPTIONS);
  return defineReplacementPolicy(
    'HyvePolicy',
    ({ update, victimReq, victimResp, initDone }, { sets, ways }) => {
      const panel = new Panel(ways, options);
      const voters = panel.voters.length;
      const store = memory(panel.metadata, sets);
      const initialised = saturatingCounter(sets, true);
      const initialising = named(initialised.ne(sets));
      initDone.set(initialising.not());

      const records = named(update.valid.and(update.payload.kind.is('hit', 'fill')));
      const wanted = mux(victimReq.valid, victimReq.payload.set, update.payload.set);
      const metadata = store.readSync(wanted, any(records, victimReq.valid), { writeFirst: true });
      assumption('no update comes with a victim request', victimReq.valid.and(update.valid).not());

      const isRanking = delayed(victimReq.valid, 0);
      const candidates = reg(uint(ways));
      when(victimReq.valid, () => candidates.set(victimReq.payload.candidates));
      const isVoting = delayed(isRanking, 0);
      const ranks = reg(panel.ballots);
      const noSharers = range(ways).map(() => zero(uint(0)));
      when(isRanking, () => assign(ranks, panel.rank(metadata, noSharers, candidates)));

      const vote = instance(hyveVote({ voters, candidates: ways }));
      const random = tieBreaker(panel.seed, isVoting.and(vote.usedRandom));
      assign(vote.ranks, ranks);
      vote.mask.set(zero(uint(voters)).not());
      vote.method.set(panel.method);
      vote.random.set(random);
      victimResp.valid.set(isVoting);
      when(isVoting, () => victimResp.payload.way.set(vote.winner));

      const isRecording = delayed(records, 0);
      const recorded = reg(typeOf(update.payload));
      when(records, () => assign(recorded, update.payload));
      const recordsFill = isRecording.and(recorded.kind.is('fill'));
      const fills = wrapCounter(panel.bimodal, recordsFill);
      const elected = reg(bool, 0);
      when(isVoting, () => elected.set(1)).elseWhen(recordsFill, () => elected.set(0));

      when(any(initialising, isRecording), () => {
        const { set, way } = recorded;
        const filled = panel.afterFill(metadata, { way, evicts: elected, rare: fills.eq(panel.bimodal - 1) });
        const updated = mux(recordsFill, filled, panel.afterHit(metadata, way));
        store.write(
          mux(initialising, initialised.trunc(log2Ceil(sets)), set),
          mux(initialising, panel.initial(), updated),
        );
      });
      when(any(isRanking, isRecording), () => panel.assertPermutations(metadata));
    },
  );
}
