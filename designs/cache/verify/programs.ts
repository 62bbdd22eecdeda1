// Requests for the bench, crowded onto a few words of a few sets.
import fc from 'fast-check';
import { Random } from '../../../sim/index.js';
import { l2Ops, type L2Op } from '../index.js';
import { hex } from './blocks.js';
import { opNames, type L2Model, type Request } from './model.js';

/** Every field is taken modulo what the cache allows. */
export interface Step {
  /** A number is any code, known or not. */
  readonly op: L2Op | number;
  /** Nothing keeps the word of the step before. */
  readonly place: { readonly tag: number; readonly set: number; readonly word: number } | null;
  readonly byte: number;
  readonly misaligned: boolean;
  /** Seeds the data, the mask and the sign extension. */
  readonly data: number;
  /** Repeats it on the following tags of the set. */
  readonly lines: number;
  /** Then flushes the line out and loads it again at once, which races a read against the write-back. */
  readonly reloads: boolean;
}

// prettier-ignore
const WEIGHTS: Record<L2Op, number> = {
  LW: 10, SW: 8, LB: 3, LH: 3, LM: 3, SB: 4, SH: 3, SM: 4,
  AFL: 1, AFLINV: 2, AINV: 1, ALOCK: 2, AUNLOCK: 2, TAGST: 2, TAGFL: 1, TAGLV: 2, TAGLA: 1,
};
const OPS = Object.entries(WEIGHTS).flatMap(([op, weight]) => new Array<L2Op>(weight).fill(op as L2Op));

const mostly = <T>(usual: fc.Arbitrary<T>, rare: fc.Arbitrary<T>, odds: number): fc.Arbitrary<T> =>
  fc.oneof({ arbitrary: usual, weight: odds }, { arbitrary: rare, weight: 1 });

export const step: fc.Arbitrary<Step> = fc.record({
  op: mostly<Step['op']>(fc.noBias(fc.constantFrom(...OPS)), fc.nat(31), 30),
  place: mostly<Step['place']>(
    fc.constant(null),
    fc.record({
      tag: fc.nat(47),
      set: mostly(fc.constant(0), fc.nat(3), 1),
      word: mostly(fc.constant(0), fc.nat(15), 1),
    }),
    1,
  ),
  byte: fc.nat(15),
  misaligned: mostly(fc.constant(false), fc.constant(true), 15),
  data: fc.noBias(fc.nat(9999)),
  lines: mostly(fc.constant(1), fc.integer({ min: 1, max: 18 }), 12),
  reloads: mostly(fc.constant(false), fc.constant(true), 12),
});

export function* randomSteps(random: Random, goesOn: () => boolean): Generator<Step> {
  const accesses = OPS.filter((op) => op.length === 2);
  while (goesOn()) {
    yield {
      op: random.pick(random.chance(0.05) ? OPS : accesses),
      place: random.chance(0.3)
        ? null
        : { tag: random.scale(8) === 8 ? random.below(48) : 0, set: random.below(4), word: random.below(16) },
      byte: random.below(16),
      misaligned: random.chance(0.01),
      data: random.below(10_000),
      lines: 1,
      reloads: random.chance(0.005),
    };
  }
}

/** Which tags a cache may use, so that several caches keep apart and every tag bit is exercised. */
export interface Territory {
  readonly owner: number;
  readonly owners: number;
  /** Some tags differ in this bit alone. */
  readonly tagBit: number;
}

const bare = (op: L2Op, addr: number): Request => ({ op: l2Ops[op], addr, data: 0n, mask: 0, sigext: 0 });

export function* requestsOf(
  steps: Iterable<Step>,
  model: L2Model,
  { owner, owners, tagBit }: Territory,
): Generator<Request> {
  const { addressBits, dataBits, blockWords, sets, ways } = model.shape;
  const tags = 2 ** addressBits / model.addressOf(1, 0);
  const groups = Math.max(1, Math.floor(tags / ways / 2 ** Math.ceil(Math.log2(owners))));
  const highParts = [0, 2 ** (tagBit % Math.max(1, Math.log2(groups))) % groups, groups - 1];
  // The low bits run through the ways, which is how a tag operation names one.
  const tagOf = (n: number): number =>
    (owner * groups + highParts[Math.floor(n / ways) % 3]) * ways + (n % ways);

  let place = { tag: 0, set: 0, word: 0 };
  for (const { op, byte, misaligned, data: seed, lines, reloads, ...rest } of steps) {
    place = rest.place ?? place;
    const random = new Random(seed);
    const set = [0, sets - 1, 0x555 % sets, 0xaaa % sets][place.set];
    const size = misaligned
      ? 1
      : op === 'LH' || op === 'SH'
        ? 2
        : op === 'LW' || op === 'SW'
          ? model.wordBytes
          : 1;
    const offset = (place.word % blockWords) * model.wordBytes + (byte % model.wordBytes) - (byte % size);
    const code = typeof op === 'number' ? op : l2Ops[op];
    for (let i = 0; i < lines; i++) {
      let data = random.bits(dataBits);
      if (code === l2Ops.TAGST) data += BigInt(tagOf(random.below(3 * ways))) - (data % BigInt(tags));
      const addr = model.addressOf(tagOf(place.tag + i), set) + offset;
      yield { op: code, addr, data, mask: random.below(2 ** model.wordBytes), sigext: random.below(2) };
      if (reloads) yield* [bare('AFLINV', addr), bare('LB', addr)];
    }
  }
}

/** `op` on every line of some sets. */
export function* everyLine(
  op: 'TAGST' | 'TAGFL',
  sets: Iterable<number>,
  model: L2Model,
): Generator<Request> {
  for (const set of sets)
    for (let way = 0; way < model.shape.ways; way++) yield bare(op, model.addressOf(way, set));
}

export const showRequest = ({ op, addr, data, mask, sigext }: Request): string => {
  const name = opNames.get(op) ?? `op ${op}`;
  const parts = [
    /^S|TAGST/.test(name) && hex(data),
    /^.M$/.test(name) && `mask ${hex(mask)}`,
    /^L[BH]/.test(name) && sigext === 1 && 'signed',
  ];
  return [name, hex(addr), ...parts.filter(Boolean)].join(' ');
};
