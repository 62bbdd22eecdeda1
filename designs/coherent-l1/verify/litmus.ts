// The classic litmus tests, and the outcomes that sequential consistency allows them.
import type { Random } from '../../../sim/index.js';
import { accessTo, BLOCK_BYTES, type Access } from './access.js';
import type { Chip } from './chip.js';
import type { Step } from './core.js';
import { idle } from './programs.js';

/** For each core its accesses: `x=1` stores, and `x` loads. An outcome is every load's value, and then the final x and y. */
export const LITMUS_TESTS: Readonly<Record<string, readonly string[]>> = {
  'message passing': ['x=1 y=1', 'y x'],
  'store buffering': ['x=1 y', 'y=1 x'],
  'load buffering': ['x y=1', 'y x=1'],
  'read-read coherence': ['x=1', 'x x'],
  '2+2W': ['x=1 y=2', 'y=1 x=2'],
  R: ['x=1 y=1', 'y=2 x'],
  S: ['x=2 y=1', 'y x=1'],
  'write-to-read causality': ['x=1', 'x y=1', 'y x'],
  'independent reads of independent writes': ['x=1', 'y=1', 'x y', 'y x'],
};

interface Instruction {
  readonly variable: number;
  readonly stores?: number;
}

const parse = (threads: readonly string[]): Instruction[][] =>
  threads.map((thread) =>
    thread.split(' ').map((text) => ({
      variable: 'xy'.indexOf(text[0]),
      stores: text.includes('=') ? Number(text.slice(2)) : undefined,
    })),
  );

/** The outcomes of every interleaving. */
export function allowedOutcomes(threads: readonly string[]): Set<string> {
  const outcomes = new Set<string>();
  const explore = (left: Instruction[][], memory: number[], loaded: number[][]): void => {
    if (left.every((thread) => thread.length === 0)) outcomes.add([...loaded.flat(), ...memory].join(' '));
    left.forEach((thread, id) => {
      if (thread.length === 0) return;
      const { variable, stores } = thread[0];
      explore(
        left.map((rest, i) => (i === id ? rest.slice(1) : rest)),
        memory.map((value, i) => (i === variable ? (stores ?? value) : value)),
        loaded.map((values, i) =>
          i === id && stores === undefined ? [...values, memory[variable]] : values,
        ),
      );
    });
  };
  explore(
    parse(threads),
    [0, 0],
    threads.map(() => []),
  );
  return outcomes;
}

/** Runs a test once, from a random state of the caches and with random delays, and gives its outcome. */
export function runLitmus(chip: Chip, threads: readonly string[], random: Random): string {
  const addresses = [0, random.chance(0.2) ? 8 : BLOCK_BYTES];
  const onOneCore = (accesses: Access[]): void => {
    chip.cores[random.below(threads.length)].start(accesses);
    chip.run();
  };
  for (const address of addresses) onOneCore([accessTo('store', address, 0n)]);
  chip.run(
    ...threads.map(() =>
      addresses.filter(() => random.chance(0.6)).map((address) => accessTo('load', address)),
    ),
  );

  const programs = parse(threads).map((thread) =>
    thread.map(({ variable, stores }) =>
      accessTo(stores === undefined ? 'load' : 'store', addresses[variable], BigInt(stores ?? 0)),
    ),
  );
  const longestPause = random.pick([2, 30, 40 * threads.length]);
  const paced = (accesses: Access[]): Step[] =>
    accesses.flatMap((access) => [...idle(random.below(longestPause)), access]);
  chip.run(...programs.map(paced));

  const finals = addresses.map((address) => accessTo('load', address));
  onOneCore(finals);
  return [...programs.flat().filter(({ op }) => op === 'load'), ...finals]
    .map(({ result }) => result)
    .join(' ');
}
