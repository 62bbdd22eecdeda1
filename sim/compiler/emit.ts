// Takes effects through the last passes, from words to code.
import { Code, type ModuleBuilder } from './assembler.js';
import { bytesFor, type Allocator } from './block.js';
import { dropDecided } from './decided.js';
import type { Work } from './dispatch.js';
import { duplicate } from './duplicate.js';
import { FunctionWriter } from './function-writer.js';
import { place } from './place.js';
import type { Body } from './rewrite.js';
import { schedule } from './schedule.js';
import { split } from './split.js';
import { tabulate } from './tabulate.js';
import type { Word } from './words.js';

export interface Addressing {
  /** What offsets count from. Without it, that is each function's argument. */
  readonly base?: number;
  /** For words that pass between the functions, and for tables. */
  readonly scratch: Allocator;
}

/** Code that performs `effects`, for a function whose local 0 is the base. If it is long, it calls new functions. */
export function emitEffects(module: ModuleBuilder, body: Body, { base, scratch }: Addressing): Work {
  const placeTable = (bytes: Uint8Array): number =>
    module.constants(bytes, () => scratch.allocate(bytes.length));
  const simplified = duplicate(tabulate(dropDecided(body), placeTable));
  const { graph, effects } = simplified;
  const ordered = schedule(graph, effects, place(simplified));
  const parts = split(graph, ordered);
  const spills = new Map<Word, number>();
  const spillOf = (word: Word): number => {
    let offset = spills.get(word);
    if (offset === undefined) spills.set(word, (offset = scratch.allocate(bytesFor(graph.width(word)))));
    return offset;
  };
  const writePart = (code: Code, index: number): Code => {
    code.scoped(() => new FunctionWriter(code, graph, ordered.inlined, parts, index, spillOf, base).write());
    return code;
  };
  const called = parts.functions.slice(0, -1).map((_, index) => module.add(writePart(new Code(1), index)));
  module.label(called, 'part of a long function');
  return {
    weight: parts.weight,
    write(code) {
      for (const index of called) code.get(0).call(index);
      writePart(code, called.length);
    },
  };
}
