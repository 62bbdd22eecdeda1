// Where the workers keep their words, and the addresses at which their probes see them.
import { cat, lit, uint, type Bool, type UInt } from '../../hdl/index.js';

/** Each worker has a page. Rounds use its two halves in turn, so a fast worker cannot overwrite what a slow one still reads. */
export const PAGE_BYTES = 4096;

export const wordAddress = (page: UInt, half: Bool, word: UInt): UInt<32> =>
  cat(page, half, word.zext(9), lit(uint(2), 0)).zext(32);

/** The barrier adds up the workers' sums here, at the end of a half of the first page. */
export const totalAddress = (half: Bool): UInt<32> => wordAddress(lit(uint(1), 0), half, lit(uint(9), 511));

/** The program counter that a worker shows at each step of a round. */
export const MILESTONES = { start: 0x100, arrive: 0x200, leave: 0x300, done: 0x400 } as const;
