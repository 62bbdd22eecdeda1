// The shapes of the L2's three RAMs.
import { bool, type UIntType } from '../../hdl/index.js';
import type { Geometry, TagEntry } from './geometry.js';
import type { RamShape } from './way-ram.js';

export const tagRam = ({ tagEntry, sets, ways }: Geometry): RamShape<TagEntry> => ({
  entry: tagEntry,
  rows: sets,
  ways,
  parts: 1,
});

/** A dirty bit for each way. That of an invalid line means nothing. */
export const statusRam = ({ sets, ways }: Geometry): RamShape<UIntType<1>> => ({
  entry: bool,
  rows: sets,
  ways,
  parts: 1,
});

/** A row holds the same word of every way. */
export const dataRam = ({ word, sets, blockWords, ways, wordBytes }: Geometry): RamShape<UIntType> => ({
  entry: word,
  rows: sets * blockWords,
  ways,
  parts: wordBytes,
});
