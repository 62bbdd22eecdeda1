// Says what a proof rests on, and what it leaves out.
import { pathOf } from '../../hdl/netlist/flatten.js';
import { formatLocation } from '../../hdl/source/location.js';
import { defaultResetCycles } from '../fuzz/resets.js';
import type { Consistency } from './consistency.js';
import { idOf } from './examples.js';
import { WORDS_FOLLOWED } from './model/memories.js';
import type { Model, ModelCheck } from './model/model.js';
import { counted, type PropertyResult } from './report.js';

const MOST_NAMED = 6;

export function listed(names: readonly string[]): string {
  const more = names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : '';
  return `${names
    .slice(0, MOST_NAMED)
    .map((name) => `'${name}'`)
    .join(', ')}${more}`;
}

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
  { design, environment }: Model,
  results: readonly PropertyResult[],
): string[] {
  const runs = results.flatMap(({ failure }) => failure?.case.exact ?? []);
  const unknown = [...new Set(runs.flatMap(({ start }) => Object.keys(start)))];
  const { resetCycles } = environment;
  const wantsLongerReset =
    runs.length > 0 && design.source.resets.size > 0 && resetCycles < defaultResetCycles(design);
  return [
    unknown.length > 0 &&
      `a failure depends on the value at power-up of ${listed(unknown)}. To start such state at 0, use --no-random-init.`,
    wantsLongerReset &&
      `a reset may be as short as ${counted(resetCycles, 'cycle')} here. If the design needs a longer one, use --reset-cycles.`,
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
  const extent =
    endsBy === undefined
      ? 'for ever'
      : endsBy === 1
        ? `for even one cycle${afterReset}`
        : `for more than ${counted(endsBy - 1, 'cycle')}${afterReset}`;
  const named = culprits.length > 0 ? culprits : assumptions;
  const more = named.length > MOST_NAMED ? ` and ${named.length - MOST_NAMED} more` : '';
  return `the assumptions contradict each other: no inputs keep them ${extent}. See ${named.slice(0, MOST_NAMED).map(withLine).join(', ')}${more}.`;
}
