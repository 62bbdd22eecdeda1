// The crossbar's fuzz bench: unicasts, multicasts, reductions and illegal requests from every manager at once.
import fc from 'fast-check';
import { fuzzedAxiManager, fuzzedAxiMemory, showAxiTransaction } from '../../../lib/testing/index.js';
import { defineBench, type BenchContext } from '../../../sim/index.js';
import type { AxiCrossbarPorts } from '../index.js';
import { holdResponses } from './admission.js';
import { Feeder } from './feeder.js';
import type { Fate, Issue } from './model.js';
import type { Network } from './network.js';
import { Composer, operation } from './operations.js';
import { crossbarParameters, moduleOf, networkOf, type CrossbarParameters } from './parameters.js';
import { checkAtRest } from './rest.js';
import { CrossbarScoreboard } from './scoreboard.js';

/** Stalls and latencies do not count for the watchdog. Apart from them, a manager puts a step off by at most this. */
const LONGEST_DELAY = 18;

/** Counts the kinds of operation that a case holds. */
function coverKinds({ cover }: Pick<BenchContext, 'cover'>): (issues: readonly Issue[], fate: Fate) => void {
  const [decodeError, illegal, refused, fansOut, merges, large, alone] = [
    'a decode error',
    'an illegal collective',
    'members that disagree',
    'a multicast to several subordinates',
    'a reduction',
    'a reduction of more than two',
    'a reduction with one member',
  ].map(cover);
  return (issues, fate) => {
    if (fate.kind === 'error') (fate.together ? refused : fate.resp === 'DECERR' ? decodeError : illegal)();
    else if (fate.kind === 'fan-out') fate.parts.slice(1, 2).forEach(fansOut);
    else if (issues.length > 1) (issues.length > 2 ? large : merges)();
    else if (fate.request.user & 2n) alone();
  };
}

const networks = new WeakMap<object, Network>();

const holdsResponses = fc.noBias(fc.nat(7));

function setup(context: BenchContext<AxiCrossbarPorts, CrossbarParameters>): void {
  const { sim, parameters } = context;
  const network = networks.get(sim) ?? networkOf(parameters);
  networks.set(sim, network);
  const composer = new Composer(network, sim.io.up);
  const holds = context.choose('holds all responses at 7', holdsResponses) === 7 && !network.isTree;
  const program = context
    .transactions('operations', operation, { maxLength: 40 })
    .map((drawn) => (holds ? { ...drawn, op: 0 } : drawn))
    .flatMap((drawn) => Array<Issue[]>(1 + drawn.repeats).fill(composer.compose(drawn)));

  const noteKind = coverKinds(context);
  const scoreboard = holds
    ? holdResponses(sim, network, program.flat())
    : new CrossbarScoreboard(sim, network, {
        manager: (port) => fuzzedAxiManager(context, port),
        memory: (port, options) => fuzzedAxiMemory(context, port, options),
      });
  if (!holds) sim.attach(new Feeder(scoreboard, composer, program.values(), { onIssue: noteKind }));
  context.atEnd(() => {
    scoreboard.finish();
    checkAtRest(sim, network);
  });
  context.explain(() =>
    program.flat().map(({ manager, transaction }) => `up_${manager}: ${showAxiTransaction(transaction)}`),
  );
}

export const axiCrossbarBench = defineBench<AxiCrossbarPorts, CrossbarParameters>({
  name: 'axi-crossbar',
  parameters: crossbarParameters,
  resets: true,
  watchdog: 2 * LONGEST_DELAY + 32,
  module: moduleOf,
  setup,
});
