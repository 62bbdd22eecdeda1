// One proof from start to end: check the assumptions, search, confirm each trace, and report.
import { TickwireError } from '../../hdl/errors.js';
import { isModule, type Module } from '../../hdl/language/module.js';
import { checkOptions, checkParameter } from '../../hdl/language/parameters.js';
import { describe } from '../../hdl/language/types.js';
import { formatLocation } from '../../hdl/source/location.js';
import { siteToBlame } from '../engine/monitors.js';
import { benchOf } from '../fuzz/automatic.js';
import { benchParameters, type Bench } from '../fuzz/bench.js';
import { MOST_RESET_CYCLES } from '../fuzz/resets.js';
import { checkConsistency, type Consistency } from './consistency.js';
import { Examples, idOf } from './examples.js';
import { inLockstep } from './lockstep.js';
import type { Claim } from './model/model.js';
import { describeConsistency, listed, noticesOfFailures, noticesOfModel } from './notices.js';
import type { ProveOptions } from './prove.js';
import { makeReport, type ProofReport, type PropertyResult } from './report.js';
import { Goal } from './solve/goal.js';
import { search, type SearchOptions } from './solve/search.js';
import { checksOf, samenessOf, type Task } from './task.js';

const DEFAULT_SECONDS = 60;
const MOST_DEPTH = 1e6;
const DEFAULT_OPEN = 2;
const MOST_OPEN = 7;
/** For setting the inputs of one run to 0 where they do not matter. */
const QUIETENING_SECONDS = 2;
const HURRIED_SECONDS = 0.05;
/** Of the time, what the check of the assumptions may take. */
const SHARE_FOR_ASSUMPTIONS = 1 / 3;

class Proof {
  private readonly notices: Set<string>;
  private readonly results = new Map<Claim, PropertyResult>();
  private readonly goals = new Map<Goal, Claim>();
  private readonly triggers = new Map<Claim, Goal>();
  private readonly examples: Examples;

  constructor(
    private readonly task: Task,
    private readonly options: ProveOptions,
    private readonly started: number,
  ) {
    const { model, bench, parameters } = task;
    this.notices = new Set([...task.notices, ...noticesOfModel(model)]);
    if (options.randomInit === false) this.notices.add('whatever has no reset value is taken to start at 0.');
    this.examples = new Examples(model, bench, parameters);
    const byBit = new Map<number, Goal>();
    for (const claim of model.claims) {
      const { check, fires, triggered } = claim;
      this.goals.set(new Goal(fires, { isForbidden: check.kind !== 'cover', isShown: true }), claim);
      if (triggered === undefined) continue;
      const trigger = byBit.get(triggered) ?? new Goal(triggered, { isOptional: true });
      byBit.set(triggered, trigger);
      this.triggers.set(claim, trigger);
    }
  }

  async run(): Promise<ProofReport> {
    const { model, checksLeft } = this.task;
    const { claims } = model;
    const { depth, signal } = this.options;
    const limits: SearchOptions = {
      deadline: this.deadline,
      signal,
      onCrash: (reason) => this.notices.add(`a solver gave up, perhaps for lack of memory: ${reason}`),
    };
    if (claims.length === 0)
      this.notices.add('there is nothing to prove: no assertion, protocol rule or cover.');
    const consistency = claims.length > 0 ? await this.checkAssumptions(limits) : undefined;
    const doubt = consistency && describeConsistency(model, consistency);
    if (doubt) this.notices.add(doubt);
    const contradiction = consistency?.verdict === 'contradictory' ? consistency : undefined;

    await search(model, [...this.goals.keys(), ...new Set(this.triggers.values())], {
      ...limits,
      mostSteps: depth,
      onDecided: (goal) => this.conclude(goal, contradiction),
      onDeeper: () => this.showProgress(),
    });
    for (const [goal, claim] of this.goals) if (!this.results.has(claim)) this.conclude(goal, contradiction);

    const vacuous = this.findVacuous();
    const properties = claims.map((claim) => ({
      ...(this.results.get(claim) as PropertyResult),
      ...(vacuous.has(claim) && { vacuous: true }),
    }));
    if (signal?.aborted) this.notices.add('the proof was stopped before its time was up.');
    const notices = [...this.notices, ...noticesOfFailures(properties, this.examples.needShortResets)];
    const seconds = (performance.now() - this.started) / 1000;
    return makeReport(
      { properties, contradiction: contradiction && doubt, notices, seconds },
      { checksLeft, doubtsAssumptions: doubt !== undefined },
    );
  }

  private get deadline(): number {
    return this.started + 1000 * (this.options.time ?? DEFAULT_SECONDS);
  }

  /** It comes first, since no assertion may be called proved if they contradict each other. */
  private checkAssumptions(limits: SearchOptions): Promise<Consistency> {
    const now = performance.now();
    const deadline = now + (this.deadline - now) * SHARE_FOR_ASSUMPTIONS;
    return checkConsistency(this.task.model, { ...limits, deadline });
  }

  private conclude(goal: Goal, contradiction: Consistency | undefined): void {
    const claim = this.goals.get(goal);
    if (!claim) return;
    const result: PropertyResult = {
      name: claim.check.name,
      kind: claim.check.kind === 'cover' ? 'cover' : 'assertion',
      instance: claim.scope.path,
      location: siteToBlame(claim).location,
      ...this.verdictOn(claim, goal, contradiction),
    };
    this.results.set(claim, result);
    this.options.onVerdict?.(result);
    this.showProgress();
  }

  private verdictOn(
    claim: Claim,
    { isNever, trace, cleared }: Goal,
    contradiction: Consistency | undefined,
  ): Pick<PropertyResult, 'verdict' | 'depth' | 'cycles' | 'case' | 'failure'> {
    const isCover = claim.check.kind === 'cover';
    if (isNever && isCover) return { verdict: 'unreachable' };
    if (isNever && !contradiction) return { verdict: 'proved' };
    const isLate = (this.options.signal?.aborted ?? false) || performance.now() > this.deadline;
    const example =
      trace && this.examples.confirm(claim, trace, isLate ? HURRIED_SECONDS : QUIETENING_SECONDS);
    if (example)
      return {
        verdict: isCover ? 'reached' : 'failed',
        cycles: example.case.exact?.steps.length,
        ...example,
      };
    if (trace)
      this.notices.add(
        `the only run found for '${idOf(claim)}' rests on something that the proof simplifies, and does not happen in the simulator.`,
      );
    // Beyond the longest run that the assumptions allow, nothing has been checked.
    const longest = contradiction?.lasts ?? Infinity;
    return { verdict: 'bounded', depth: isNever ? longest : Math.min(cleared, longest) };
  }

  private showProgress(): void {
    const open = [...this.goals.keys()].filter(({ isOpen }) => isOpen);
    const depth = open.reduce((least, { cleared }) => Math.min(least, cleared), Infinity);
    if (open.length > 0) this.options.onProgress?.(open.length, depth);
  }

  private findVacuous(): Set<Claim> {
    const vacuous = new Set<Claim>();
    const unseen: string[] = [];
    for (const [claim, trigger] of this.triggers) {
      const { verdict, location } = this.results.get(claim) as PropertyResult;
      if (trigger.isOpen && verdict !== 'failed') unseen.push(idOf(claim));
      if (!trigger.isNever || verdict === 'failed') continue;
      vacuous.add(claim);
      this.notices.add(
        `'${idOf(claim)}' (${formatLocation(location)}) is vacuous: it can never trigger, so it checks nothing.`,
      );
    }
    if (unseen.length > 0)
      this.notices.add(`no run was found that triggers ${listed(unseen)}, nor a proof that there is none.`);
    return vacuous;
  }
}

export function runProof(subject: Module | Bench, options: ProveOptions): Promise<ProofReport> {
  const started = performance.now();
  checkOptions('prove()', options, [
    'time',
    'depth',
    'against',
    'parameters',
    'randomInit',
    'resetCycles',
    'maxOpen',
    'signal',
    'onVerdict',
    'onProgress',
  ]);
  const {
    time = DEFAULT_SECONDS,
    depth = 1,
    against,
    randomInit = true,
    resetCycles = 1,
    maxOpen = DEFAULT_OPEN,
  } = options;
  if (!(time > 0)) throw new TickwireError(`time must be more than 0 seconds, but is ${time}.`);
  checkParameter('depth', depth, 1, MOST_DEPTH);
  checkParameter('resetCycles', resetCycles, 1, MOST_RESET_CYCLES);
  checkParameter('maxOpen', maxOpen, 1, MOST_OPEN);
  if (against !== undefined && !isModule(against))
    throw new TickwireError(`against must be a module, but is ${describe(against)}.`);

  const conditions = { randomInit, resetCycles, maxOpen };
  const bench = benchOf(subject);
  const parameters = benchParameters(bench, options.parameters);
  const task = against
    ? samenessOf(inLockstep(bench.module(parameters), against), conditions)
    : checksOf(bench, parameters, conditions);
  return new Proof(task, options, started).run();
}
