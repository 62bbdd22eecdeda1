// Deterministic automata over named events.
import type { SourceText, Transition, Word } from './syntax.js';

/** It starts in state 0. Events that it does not list leave it as it is. */
export interface Machine {
  readonly events: readonly string[];
  /** The states that verdicts go by are called `pass` and `fail`. */
  readonly states: readonly string[];
  /** By state, and then by the index of the event. */
  readonly next: readonly (readonly number[])[];
}

/** No setting of `stateBits` gives more. */
export const MOST_STATES = 256;

const isVerdict = (state: string): boolean => state === 'pass' || state === 'fail';
const stateName = ({ text }: Word): string => (isVerdict(text.toLowerCase()) ? text.toLowerCase() : text);

export const indexes = (names: Iterable<string>): Map<string, number> =>
  new Map([...new Set(names)].map((name, i) => [name, i]));

/** An automaton as the user wrote it. Dead ends and islands are refused, since they are usually misspelt names. */
export function machineOf(source: SourceText, name: Word, transitions: readonly Transition[]): Machine {
  const mentions = transitions.flatMap(({ from, to }) => [from, to]);
  const states = indexes(mentions.map(stateName));
  const events = indexes(transitions.flatMap(({ events }) => events.map(({ text }) => text)));
  const indexOf = (state: Word): number => states.get(stateName(state)) ?? 0;
  if (states.size > MOST_STATES)
    source.fail(
      name,
      `out of states: '${name.text}' has ${states.size}, and no automaton has more than ${MOST_STATES}.`,
    );

  const targets = [...states].map(() => new Map<string, number>());
  for (const { from, to, events } of transitions) {
    if (isVerdict(stateName(from)))
      source.fail(from, `'${from.text}' is final, so no transition can leave it.`);
    for (const event of events) {
      const row = targets[indexOf(from)];
      if ((row.get(event.text) ?? indexOf(to)) !== indexOf(to))
        source.fail(event, `state '${from.text}' already goes elsewhere on '${event.text}'.`);
      row.set(event.text, indexOf(to));
    }
  }

  const reached = new Set([0]);
  for (const state of reached) for (const target of targets[state].values()) reached.add(target);
  for (const state of mentions) {
    if (!isVerdict(stateName(state)) && targets[indexOf(state)].size === 0)
      source.fail(state, `no transition leaves state '${state.text}'. To end here, go to 'pass' or 'fail'.`);
    if (!reached.has(indexOf(state)))
      source.fail(
        state,
        `state '${state.text}' cannot be reached from '${mentions[0].text}', where '${name.text}' starts.`,
      );
  }
  if (![...states.keys()].some(isVerdict))
    source.fail(name, `'${name.text}' never reaches 'pass' or 'fail'.`);
  return {
    events: [...events.keys()],
    states: [...states.keys()],
    next: targets.map((row, state) => [...events.keys()].map((event) => row.get(event) ?? state)),
  };
}

/**
 * Merges states that no sequence of events tells apart (Moore's algorithm). All that can no longer fail become
 * `pass`. It gives nothing once more than `MOST_STATES` are needed.
 */
export function minimized(
  events: readonly string[],
  next: Machine['next'],
  fail: number,
): Machine | undefined {
  let classes = next.map((_, state) => Number(state === fail));
  for (let count = 0; ;) {
    const signatures = next.map(
      (row, state) => `${classes[state]} ${row.map((target) => classes[target]).join()}`,
    );
    const numbers = indexes(signatures);
    classes = signatures.map((signature) => numbers.get(signature) ?? 0);
    if (numbers.size > MOST_STATES) return undefined;
    if (numbers.size === count) break;
    count = numbers.size;
  }
  const merged = [...new Set(classes)].map((group) =>
    next[classes.indexOf(group)].map((target) => classes[target]),
  );
  const states = merged.map((row, state) => {
    if (state === classes[fail]) return 'fail';
    return row.every((target) => target === state) ? 'pass' : `s${state}`;
  });
  return { events, states, next: merged };
}
