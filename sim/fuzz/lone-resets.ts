// Resets one clock domain while the others run on.
import type { Clocked, Crossing } from '../engine/crossings.js';
import type { Engine } from '../engine/engine.js';
import type { FuzzCase } from './case.js';
import type { CaseContext } from './case-context.js';
import { LONG_RESET, pulseLoneReset } from './resets.js';
import type { Variant } from './variant.js';

/** Cycles of every clock in which anything that is on its way between domains arrives. */
const SETTLING = 32;
/** How soon a flag that stands for a reset follows its end. */
const FLAG_DELAY = 8;
/** A design that still offers something after this many times as long never comes to rest. */
const MOST_SETTLINGS = 32;

/**
 * The clocks that a design allows to be reset alone: those that tell every domain they exchange signals with of
 * their reset. Without that, a pointer or a toggle that jumps to 0 is bound to mislead the other side. Call it
 * while the engine is at its start.
 */
export function clocksThatResetAlone(engine: Engine, crossings: readonly Crossing[]): string[] {
  return [...engine.machine.program.design.source.resets.keys()].filter((clock) => {
    const outward = crossings.filter(({ sources }) => sources.some((source) => source.clock === clock));
    const inward = crossings.filter(({ receiver }) => receiver.clock === clock);
    const flags = resetFlags(engine, clock, outward);
    const told = crossings
      .filter(({ sources, resets }) => resets.includes(clock) || sources.some((source) => flags.has(source)))
      .map(({ receiver }) => receiver.clock);
    const neighbours = [
      ...outward.map(({ receiver }) => receiver),
      ...inward.flatMap(({ sources }) => sources),
    ];
    return neighbours.every((neighbour) => told.includes(neighbour.clock));
  });
}

/** The registers leaving a domain that stand still in an idle design, change in its reset, and then change back. */
function resetFlags(engine: Engine, clock: string, outward: readonly Crossing[]): Set<Clocked> {
  const { machine, timeline } = engine;
  const sources = outward.flatMap((crossing) => crossing.sources).filter((source) => source.clock === clock);
  const read = ({ scope, node }: Clocked): bigint =>
    machine.read(machine.layout.offsetOf(scope, node) ?? 0, node.width);
  const flags = new Set<Clocked>();
  let seen = sources.map(() => new Set<bigint>());
  const record = (): void => sources.forEach((source, i) => seen[i].add(read(source)));
  const valuesDuring = (run: () => void): Set<bigint>[] => {
    seen = sources.map(() => new Set<bigint>());
    run();
    return seen;
  };
  engine.tryOut({ from: 0, to: Infinity, record }, () => {
    settle(engine);
    const idle = valuesDuring(() => settle(engine));
    const inReset = valuesDuring(() => {
      engine.reset(LONG_RESET, timeline.indexOf(clock));
      engine.tick(FLAG_DELAY, timeline.indexOf(clock));
    });
    sources.forEach((source, i) => {
      if (idle[i].size === 1 && inReset[i].size > 1 && idle[i].has(read(source))) flags.add(source);
    });
  });
  return flags;
}

/** Runs until every clock has had its cycles, and says whether it got there before `stops` did. */
function settle(engine: Engine, stops?: () => boolean): boolean {
  const { cycles } = engine.timeline;
  const ends = cycles.map((done) => done + SETTLING);
  while (ends.some((end, i) => cycles[i] < end)) {
    engine.step();
    if (stops?.()) return false;
  }
  return true;
}

/**
 * Waits until no port offers anything, since a reset in mid-transfer may fairly lose data and withdraw offers. Then
 * resets one domain, and lets the others learn of it. Returns false if the design never comes to rest.
 */
export function resetAloneAtRest(variant: Variant, context: CaseContext, given: FuzzCase): boolean {
  const { engine } = variant.sim;
  const { timeline } = engine;
  const offers = variant.sim.handshakes.map(({ signals }) => variant.sim.probe(signals[0]));
  const deadline = timeline.time + MOST_SETTLINGS * SETTLING * Math.max(...timeline.periods);
  for (const player of context.players) player.draining = true;
  while (!settle(engine, () => offers.some(({ value }) => value === 1))) {
    if (timeline.time <= deadline) continue;
    context.notice('some cases never came to rest, so no domain was reset alone in them.');
    return false;
  }
  context.checkEnd();
  pulseLoneReset(variant, given);
  settle(engine);
  return true;
}
