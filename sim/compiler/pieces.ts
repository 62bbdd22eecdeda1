// A value as runs of bits in machine words. Joining and slicing only rearrange the runs, so a struct that is
// packed and unpacked again costs nothing, and fields that travel together stay in the word that they came in.
import { limbCount, limbWidth, type Limbs } from './limbs.js';
import { Op, type Word, type WordGraph } from './words.js';

/** `width` bits of `word`, from bit `low` up. They end by bit 64. */
export interface Piece {
  readonly word: Word;
  readonly low: number;
  readonly width: number;
}

/** Least significant first. */
export type Pieces = readonly Piece[];

const MOST_LOOSE_PIECES = 64;

export const fromLimbs = (limbs: Limbs, width: number): Pieces =>
  limbs.map((word, i) => ({ word, low: 0, width: limbWidth(width, i) }));

export class PieceMath {
  constructor(private readonly g: WordGraph) {}

  /** A piece as a word of its own. */
  alone({ word, low, width }: Piece): Word {
    return this.g.truncate(this.g.shr(word, low), width);
  }

  /** A computed value as pieces. One that folded to a field of another word is seen as that again. */
  of(limbs: Limbs, width: number): Pieces {
    const { g } = this;
    if (limbs.length !== 1) return fromLimbs(limbs, width);
    const isMasked = g.op(limbs[0]) === Op.And && g.value(g.b(limbs[0])) === (1n << BigInt(width)) - 1n;
    const word = isMasked ? g.a(limbs[0]) : limbs[0];
    const low = g.op(word) === Op.Shr ? g.value(g.b(word)) : undefined;
    const isField = low !== undefined && Number(low) + width <= 64;
    return [isField ? { word: g.a(word), low: Number(low), width } : { word, low: 0, width }];
  }

  pack(pieces: Pieces, width: number): Limbs {
    if (pieces.length === 1) return [this.alone(pieces[0])];
    const { g } = this;
    const limbs = new Array<Word>(limbCount(width)).fill(g.zero);
    let at = 0;
    for (const piece of pieces) {
      const limb = at >> 6;
      const shift = at & 63;
      const size = limbWidth(width, limb);
      const placed =
        piece.low === shift && shift > 0
          ? g.and(piece.word, g.shl(g.ones(piece.width), shift, size))
          : g.shl(this.alone(piece), shift, size);
      limbs[limb] = g.or(limbs[limb], placed);
      if (shift + piece.width > 64) limbs[limb + 1] = this.alone(this.slice([piece], 64 - shift, 64)[0]);
      at += piece.width;
    }
    return limbs;
  }

  slice(pieces: Pieces, from: number, width: number): Piece[] {
    const result: Piece[] = [];
    for (let i = 0, at = 0; i < pieces.length && at < from + width; at += pieces[i++].width) {
      const start = Math.max(from, at);
      const end = Math.min(from + width, at + pieces[i].width);
      if (start >= end) continue;
      const piece = { word: pieces[i].word, low: pieces[i].low + start - at, width: end - start };
      const isKnown = this.g.value(piece.word) !== undefined || piece.low >= this.g.width(piece.word);
      result.push(isKnown ? { word: this.alone(piece), low: 0, width: piece.width } : piece);
    }
    return result;
  }

  join(parts: readonly Pieces[], width: number): Pieces {
    const pieces: Piece[] = [];
    for (const piece of parts.flat()) {
      const last = pieces.at(-1);
      if (last?.word === piece.word && last.low + last.width === piece.low)
        pieces[pieces.length - 1] = { word: last.word, low: last.low, width: last.width + piece.width };
      else pieces.push(piece);
    }
    return pieces.length > MOST_LOOSE_PIECES + limbCount(width)
      ? fromLimbs(this.pack(pieces, width), width)
      : pieces;
  }

  isZero(pieces: Pieces): Word {
    const { g } = this;
    const inPlace = ({ word, low, width }: Piece): Word => g.and(word, g.shl(g.ones(width), low, 64));
    return g.isZero(pieces.reduce((any, piece) => g.or(any, inPlace(piece)), g.zero));
  }

  /**
   * Does a bitwise operation on the whole words that some values are fields of, if they lie alike in them. The
   * fields beside them then share its result.
   */
  alike(values: readonly Pieces[], width: number, operate: (words: Word[]) => Word): Pieces | undefined {
    const { g } = this;
    const isBlank = (value: Pieces): boolean => value.every(({ word }) => word === g.zero);
    const isField = ({ word, low, width }: Piece): boolean => low > 0 || g.width(word) > width;
    const given = values.filter((value) => !isBlank(value));
    const model = given.at(0);
    if (!model || model.length > limbCount(width) + 1) return undefined;
    const matches = (value: Pieces): boolean =>
      value.length === model.length &&
      value.some(isField) &&
      value.every(({ low, width }, i) => low === model[i].low && width === model[i].width);
    if (!given.every(matches)) return undefined;
    return model.map(({ low, width }, i) => ({
      word: operate(values.map((value) => (isBlank(value) ? g.zero : value[i].word))),
      low,
      width,
    }));
  }
}
