// The thesis's combinations of voters.
import { range } from '../../hdl/index.js';
import type { HyveVoterName } from './voters.js';

/** The name of a ready-made set of voters. */
export type HyveFlavourName = 'a' | 'b' | 'c' | 'd' | 'e' | 'drrip' | 'directory';

/** The flavours that the thesis evaluates, by name. */
export const hyveFlavours: Readonly<Record<HyveFlavourName, readonly HyveVoterName[]>> = {
  a: ['LIP', 'LFU', 'FIFO'],
  b: ['BIP', 'LFU', 'FIFO'],
  c: ['LRU', 'LFU'],
  d: ['LIP', 'SRRIP'],
  e: ['BIP', 'SRRIP'],
  drrip: ['SRRIP', 'BRRIP'],
  directory: ['LRU', 'LNS', 'SDF'],
};

const CACHE_VOTERS: readonly HyveVoterName[] = ['LRU', 'LIP', 'BIP', 'FIFO', 'LFU', 'SRRIP'];
const TOO_ALIKE: readonly (readonly HyveVoterName[])[] = [
  ['BIP', 'LRU'],
  ['BIP', 'LIP'],
  ['LFU', 'SRRIP'],
];

/** The thesis's 23 cache flavours: every set of two or more of its six cache voters in which no two are too alike. */
export const hyveCacheFlavours: readonly (readonly HyveVoterName[])[] = range(2 ** CACHE_VOTERS.length)
  .map((members) => CACHE_VOTERS.filter((_, i) => (members >> i) & 1))
  .filter(
    (voters) => voters.length >= 2 && !TOO_ALIKE.some((pair) => pair.every((name) => voters.includes(name))),
  )
  .sort((a, b) => a.length - b.length);
