// HyVE's parameters on the command line.
import fc from 'fast-check';
import { TickwireError, type Module } from '../../../hdl/index.js';
import type { BenchParameter } from '../../../sim/index.js';
import { hyve, hyveCache, hyveCacheFlavours, hyveDirectory, hyveFlavours, hyveVoters } from '../index.js';
import type { HyveFlavourName, HyveMethod, HyveVoterName } from '../index.js';
import type { ModelOptions } from './model.js';
import { traceParameters, type TraceParameters } from './trace-file.js';

export interface HyveParameters extends TraceParameters {
  block: string;
  voters: string;
  method: string;
  sets: number | undefined;
  ways: number | undefined;
  lfuBits: number;
  rrpvBits: number;
  bimodal: number;
  lfsrSeed: number;
  columns: number;
  rows: number;
  home: number;
  lineBytes: number;
}

/** A flavour's name, or voters joined by `+`, in either case. The design refuses a name that it does not know. */
export function votersNamed(text: string): readonly HyveVoterName[] {
  const flavour = text.toLowerCase();
  if (Object.hasOwn(hyveFlavours, flavour)) return hyveFlavours[flavour as HyveFlavourName];
  return text.toUpperCase().split('+') as HyveVoterName[];
}

export function optionsOf(parameters: HyveParameters): ModelOptions {
  const { block, sets, ways, method, lfuBits, rrpvBits, bimodal, lfsrSeed, columns, rows, home } = parameters;
  const voters = votersNamed(parameters.voters);
  const hasMesh =
    block === 'directory' || (block === 'unit' && voters.some((name) => name === 'LNS' || name === 'SDF'));
  const mesh = hasMesh ? { columns, rows, home } : undefined;
  return {
    sets,
    ways,
    voters,
    method: method as HyveMethod,
    lfuBits,
    rrpvBits,
    bimodal,
    seed: lfsrSeed,
    mesh,
  };
}

export function moduleOf(parameters: HyveParameters): Module {
  const { block } = parameters;
  if (block === 'unit') return hyve(optionsOf(parameters));
  if (block === 'cache') return hyveCache(optionsOf(parameters));
  if (block === 'directory') return hyveDirectory(optionsOf(parameters));
  throw new TickwireError(`block must be unit, cache or directory, but is '${block}'.`);
}

const everyVoter = Object.keys(hyveVoters);
const anyVoters = fc.oneof(
  fc.constantFrom(...Object.keys(hyveFlavours), ...hyveCacheFlavours.map((voters) => voters.join('+'))),
  fc.shuffledSubarray(everyVoter, { minLength: 1 }).map((voters) => voters.join('+')),
);
const between = (min: number, max: number): fc.Arbitrary<number> => fc.integer({ min, max });

export const hyveParameters: { [K in keyof HyveParameters]: BenchParameter<HyveParameters[K]> } = {
  block: {
    default: 'unit',
    vary: fc.constantFrom('unit', 'unit', 'unit', 'cache', 'directory'),
    about: 'the bare unit, or its cache or directory host',
  },
  voters: {
    default: 'a',
    vary: anyVoters,
    about: `a flavour, or voters joined by +, from ${everyVoter.join(', ')}`,
  },
  method: {
    default: 'borda',
    vary: fc.constantFrom('borda', 'condorcet', 'plurality'),
    about: 'borda, condorcet or plurality, after reset',
  },
  sets: { default: undefined, vary: between(1, 5), about: 'by default 4, or 64 for a trace' },
  ways: {
    default: undefined,
    vary: fc.oneof({ arbitrary: between(2, 6), weight: 5 }, { arbitrary: between(7, 16), weight: 1 }),
    about: 'from 2 to 16; by default 4, or 8 for a trace',
  },
  lfuBits: { default: 4, vary: between(1, 4), about: "width of LFU's counters" },
  rrpvBits: { default: 2, vary: between(1, 3), about: 'width of the re-reference predictions' },
  bimodal: { default: 32, vary: between(1, 6), about: 'BIP and BRRIP favour one fill in this many' },
  lfsrSeed: { default: 0xace1, vary: between(1, 0xffff), about: 'starts the tie-break' },
  columns: { default: 4, vary: between(1, 4), about: "tiles in a row of a directory's mesh" },
  rows: { default: 4, vary: between(2, 4), about: 'tiles in a column' },
  home: { default: 0, vary: between(0, 5), about: "the directory's tile" },
  lineBytes: { default: 64, about: 'size of a line, for a trace' },
  ...traceParameters('LRU,LIP,BIP,FIFO,LFU,SRRIP,BRRIP,a,b,c,d,e,drrip'),
};
