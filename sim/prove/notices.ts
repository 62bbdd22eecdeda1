// Says what a proof rests on, and what it leaves out.
import { pathOf } from '../../hdl/netlist/flatten.js';
import { formatLocation } from '../../hdl/source/location.js';
import type { Consistency } from './consistency.js';
import { idOf } from './examples.js';
import { WORDS_FOLLOWED } from './model/memories.js';
import type { Model, ModelCheck } from './model/model.js';
import { counted, type PropertyResult } from './report.js';

const MOST_NAMED = 6;

function firstFew(items: readonly string[]): string {
  const more = items.length > MOST_NAMED ? ` and ${items.length - MOST_NAMED} more` : '';
  return items.slice(0, MOST_NAMED).join(', ') + more;
}

export const listed = (names: readonly string[]): string => firstFew(names.map((name) => `'${name}'`));

export function noticesOfModel({ environment, circuit, start, claims }: Model): string[] {
  const waiting = claims.filter(({ waitsForReset }) => waitsForReset).map(idOf);
  const empty = circuit.memories
    .filter(({ item }) => item.writes.length === 0 && item.init.length === 0)
    .map(({ scope, item }) => pathOf(scope, item.name));
  return [
    empty.length > 0 &&
      `the proof reads only zeros from ${listed(empty)}, since nothing in the design fills it.`,
    environment.clocks.length > 1 &&
      'the clocks tick in any order, but a value that crosses between them arrives whole, and all resets come together. ' +
        'The fuzzer also lets a crossing bit arrive late.',
    ...circuit.followed.map(
      ({ scope, item }) =>
        `the memory '${pathOf(scope, item.name)}' is large, so only the first ${WORDS_FOLLOWED} words that a run touches are followed. ` +
        'Any other may read as anything. That can leave a verdict open, and cannot make it wrong.',
    ),
    waiting.length > 0 &&
      `not judged during the first reset, when they read state that is still unknown: ${listed(waiting)}.`,
    start.twins.size > 0 &&
      `state without a reset value is taken to start alike in both designs: ${listed([...start.twins])}.`,
  ].filter((notice) => notice !== false);
}

/** Why a failure may not be one in the user's system. */
export function noticesOfFailures(
  results: readonly PropertyResult[],
  needShortResets: readonly string[],
): string[] {
  const runs = results.flatMap(({ failure }) => failure?.case.exact ?? []);
  const unknown = [...new Set(runs.flatMap(({ start }) => Object.keys(start)))];
  return [
    unknown.length > 0 &&
      `a failure depends on the value at power-up of ${listed(unknown)}. To start such state at 0, use --no-random-init.`,
    needShortResets.length > 0 &&
      `the run that breaks ${listed(needShortResets)} has a short reset, and passes with a long one. If the design needs that, use --reset-cycles.`,
  ].filter((notice) => notice !== false);
}

const withLine = (assumption: ModelCheck): string =>
  `'${idOf(assumption)}' (${formatLocation(assumption.check.site.location)})`;

export function describeConsistency(
  { assumptions, design }: Model,
  { verdict, lasts, endsBy, culprits }: Consistency,
): string | undefined {
  if (verdict === 'kept') return undefined;
  const afterReset = design.source.resets.size > 0 ? ' after reset' : '';
  if (verdict === 'unknown') {
    return (
      'it is not known whether the assumptions can be kept for ever, or contradict each other at some point. ' +
      `They can be kept for ${counted(lasts, 'cycle')}${afterReset}.`
    );
  }
  const extent = (ends: number): string =>
    ends === 1 ? 'even one cycle' : `more than ${counted(ends - 1, 'cycle')}`;
  const howLong = endsBy === undefined ? 'ever' : extent(endsBy) + afterReset;
  const named = firstFew((culprits.length > 0 ? culprits : assumptions).map(withLine));
  return `the assumptions contradict each other: no inputs keep them for ${howLong}. See ${named}.`;
}
