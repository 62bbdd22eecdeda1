// Counts time in rounds: stretches without reset in which every clock has an edge.
import { nodeOf, not, type Bit } from './model/aig.js';
import type { Model } from './model/model.js';

export const MOST_ROUNDS = 1024;

export class Rounds {
  /** High in a step that ends a round. */
  private readonly ends: Bit;
  private readonly done: readonly Bit[];

  constructor(private readonly model: Model) {
    const { aig, math, environment } = model;
    const running = not(environment.resetting);
    const { all, restart } = this.everyClockTicks();
    this.ends = aig.and(running, all);
    restart(aig.or(this.ends, environment.resetting));
    const counter = math.counter(MOST_ROUNDS - 1);
    counter.drive(this.ends, environment.resetting);
    this.done = counter.value;
  }

  /** High when that many rounds in a row have ended. */
  reach(count: number): Bit {
    const { aig, math } = this.model;
    return aig.and(this.ends, math.is(this.done, count - 1));
  }

  /** High when, a round or more after some step, all that the assumptions depend on is as it was before that step. */
  repeat(): Bit {
    const { aig, math, environment, legal } = this.model;
    const state = aig.cone([legal, environment.resetting]).latches.map((node) => 2 * node);
    const wasSaved = aig.latch();
    const isSaved = aig.and(aig.or(wasSaved, aig.input()), not(environment.resetting));
    aig.setNext(wasSaved, isSaved);
    const copy = aig.latches(state.length);
    const saved = math.mux(wasSaved, copy, state);
    copy.forEach((latch, i) => aig.setNext(latch, saved[i]));
    const { all, restart } = this.everyClockTicks();
    restart(not(isSaved));
    const next = state.map((latch) => aig.right[nodeOf(latch)]);
    return aig.all([isSaved, all, math.equal(next, saved)]);
  }

  private everyClockTicks(): { all: Bit; restart: (now: Bit) => void } {
    const { aig, environment } = this.model;
    const before = aig.latches(environment.clocks.length);
    const byNow = environment.clocks.map((clock, i) => aig.or(before[i], environment.ticks(clock)));
    return {
      all: aig.all(byNow),
      restart: (now) => before.forEach((latch, i) => aig.setNext(latch, aig.and(byNow[i], not(now)))),
    };
  }
}
