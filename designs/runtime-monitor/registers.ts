// The register map of one tile, in bytes. docs/requirements.md describes each register.
import type { MonitorShape } from './options.js';

/** The lower half of a tile's window starts with four pages. */
export const PAGE_BITS = 12;
export const PAGES = { tile: 0, image: 1, automata: 2, timers: 3 } as const;

export const TILE_REGISTERS = {
  cluster: 0x00,
  status: 0x04,
  lost: 0x08,
  imageTag: 0x0c,
  load: 0x10,
  sync: 0x14,
  probeSizes: 0x18,
  checkerSizes: 0x1c,
} as const;

/** Each checker has a block of this many address bits in its page. */
export const CHECKER_BITS = 5;
const CHECKER_REGISTERS = { control: 0x00, verdict: 0x04 } as const;
export const AUTOMATON_REGISTERS = { ...CHECKER_REGISTERS, states: 0x08, state: 0x0c } as const;
export const TIMER_REGISTERS = {
  ...CHECKER_REGISTERS,
  events: 0x08,
  time: 0x0c,
  min: 0x10,
  max: 0x14,
} as const;

/** Bit positions in a checker's `control`. */
export const CONTROL = { enable: 0, clear: 1 } as const;
/** By code. */
export const VERDICTS = ['unknown', 'pass', 'fail'] as const;

export const IMAGE_WORDS = 1024;
export const LOAD_DEPTH = 4;

/** The first five tags set a field aside. The last three make an entry from those fields. Others do nothing. */
export const IMAGE_TAGS = {
  pc: 1,
  minLow: 2,
  minHigh: 3,
  maxLow: 4,
  maxHigh: 5,
  checkpoint: 6,
  range: 7,
  corridor: 8,
} as const;

/** By code. */
export const RESULT_TYPES = ['u32', 's32', 'f32', 'f64'] as const;

/** Four bytes as a word, the least significant first. */
export const packBytes = (bytes: readonly number[]): number =>
  bytes.reduce((word, byte, i) => word + byte * 256 ** i, 0);

export const probeSizes = ({ checkpoints, ranges, corridors, probes }: MonitorShape): number =>
  packBytes([checkpoints, ranges, corridors, probes]);

export const checkerSizes = ({ automata, timers, stateBits, eventBits }: MonitorShape): number =>
  packBytes([automata, timers, stateBits, eventBits]);
