// The plain records that a fuzz case is made of. Every number is taken modulo whatever it selects.
import fc, { type Arbitrary } from 'fast-check';

/** Mostly the first, and in one draw of `odds` the second. */
const mostly = <T>(common: Arbitrary<T>, rare: Arbitrary<T>, odds: number): Arbitrary<T> =>
  fc.oneof({ arbitrary: common, weight: odds - 1 }, { arbitrary: rare, weight: 1 });

const seldom = (odds: number): Arbitrary<boolean> => mostly(fc.constant(false), fc.constant(true), odds);
export const word = fc.noBias(fc.nat(2 ** 32 - 1));
const ofFour = fc.nat(3);
/** A bit to invert, or none. */
const wrongBit = (odds: number): Arbitrary<number> => mostly(fc.constant(-1), fc.noBias(fc.nat(31)), odds);
/** A small number picks a corner of the type, and a large one seeds random bits. */
const bound = mostly(fc.nat(11), word, 2);

export const entry = fc.record({
  kind: fc.constantFrom('checkpoint', 'range', 'range', 'corridor'),
  slot: fc.nat(127),
  site: ofFour,
  event: ofFour,
  otherCluster: seldom(6),
  type: fc.constantFrom('u32', 's32', 'f32', 'f64'),
  bounds: fc.tuple(bound, bound),
});

const cycles = fc.oneof(
  { arbitrary: fc.nat(6), weight: 6 },
  { arbitrary: fc.nat(700), weight: 2 },
  { arbitrary: fc.constantFrom(128, 256, 512), weight: 1 },
  { arbitrary: word, weight: 1 },
);

export const checker = fc.record({
  isTimer: fc.boolean(),
  tile: fc.nat(15),
  slot: fc.nat(127),
  /** Seeds an automaton's table. */
  table: fc.noBias(fc.nat(9999)),
  start: mostly(fc.nat(1), ofFour, 3),
  stop: mostly(fc.nat(1), ofFour, 3),
  min: mostly(fc.nat(2), cycles, 3),
  span: cycles,
});

/** After `gap` cycles, `cores` cores from `core` on, `stride` apart, each show a sample in each of `cycles` cycles. */
export const burst = fc.record({
  gap: mostly(fc.nat(3), fc.nat(40), 4),
  /** Also waits until this many cycles before the stamps wrap. */
  beforeWrap: mostly(fc.constant(-1), mostly(fc.nat(2), fc.nat(12), 2), 12),
  core: fc.nat(63),
  cores: mostly(fc.constant(1), fc.integer({ min: 1, max: 8 }), 2),
  stride: fc.nat(5),
  cycles: mostly(fc.integer({ min: 1, max: 3 }), fc.integer({ min: 1, max: 12 }), 3),
  site: ofFour,
  /** 1 for an address, 2 for a result and 4 for power. */
  shows: mostly(fc.integer({ min: 1, max: 7 }), fc.constant(7), 4),
  wrongBit: wrongBit(8),
  /** Seeds results and power samples. */
  values: fc.noBias(fc.nat(9999)),
  ignoresHalt: seldom(4),
});

export const ACCESSES = ['control', 'checker', 'set up', 'table', 'load', 'image', 'tile'] as const;

/** Something that software does while the cores run, be it allowed or not. */
export const access = fc.record({
  gap: mostly(fc.nat(3), fc.nat(60), 4),
  kind: fc.constantFrom(...ACCESSES),
  /** Picks one of the case's checkers, or a tile and a probe. */
  target: fc.nat(63),
  register: fc.nat(8),
  reads: seldom(3),
  data: word,
  wrongBit: wrongBit(5),
  times: mostly(fc.constant(1), fc.integer({ min: 1, max: 7 }), 3),
});

type Drawn<A> = A extends Arbitrary<infer T> ? T : never;
export type EntryItem = Drawn<typeof entry>;
export type CheckerItem = Drawn<typeof checker>;
export type BurstItem = Drawn<typeof burst>;
export type AccessItem = Drawn<typeof access>;
