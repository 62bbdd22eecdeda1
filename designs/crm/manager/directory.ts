// The sparse directory's memory: for some lines, a bit for each tile of their region that may hold a copy.
//
// A lookup shows its set from the next cycle until the next lookup. `write` then replaces one way with the line
// that was looked up, and an entry without bits is free. After reset it clears one set a cycle.
import {
  any,
  assign,
  bool,
  cat,
  checkOptions,
  checkParameter,
  defineModule,
  flip,
  indexType,
  log2Ceil,
  memory,
  mux,
  output,
  priorityEncode,
  range,
  reg,
  struct,
  uint,
  vec,
  when,
} from '../../../hdl/index.js';
import type { Module } from '../../../hdl/index.js';
import { flow } from '../../../lib/index.js';
import { clearAfterReset } from '../clearing.js';
import { checkPowerOfTwo } from '../options.js';

/** An entry has `flagBits + tagBits + sharerBits` bits. */
export interface CrmDirectoryOptions {
  readonly sets: number;
  readonly ways: number;
  /** The bits of a line's number above its set. */
  readonly tagBits: number;
  /** One less than the most tiles in a region. */
  readonly sharerBits: number;
  /** The valid bit, and spare ones. Defaults to 1. */
  readonly flagBits?: number;
}

function portsOf({ sets, ways, tagBits, sharerBits }: CrmDirectoryOptions) {
  const [line, way, bits] = [uint(tagBits + log2Ceil(sets)), indexType(ways), uint(sharerBits)];
  return {
    ready: output(bool),
    lookup: flip(flow(line)),
    ways: output(vec(struct({ valid: bool, line, bits }), ways)),
    hit: output(bool),
    hitWay: output(way),
    write: flip(flow(struct({ way, bits }))),
  };
}

/** The ports of `crmDirectory`. */
export type CrmDirectoryPorts = ReturnType<typeof portsOf>;

/** The memory of a sparse directory, alone. */
export function crmDirectory(options: CrmDirectoryOptions): Module<CrmDirectoryPorts> {
  checkOptions('crmDirectory()', options, ['sets', 'ways', 'tagBits', 'sharerBits', 'flagBits']);
  const sets = checkPowerOfTwo('sets', options.sets, 1, 2 ** 24);
  const ways = checkParameter('ways', options.ways, 1, 16);
  const setBits = log2Ceil(sets);
  const entryType = struct({
    spare: uint(checkParameter('flagBits', options.flagBits ?? 1, 1, 8) - 1),
    valid: bool,
    tag: uint(checkParameter('tagBits', options.tagBits, 0, 64)),
    bits: uint(checkParameter('sharerBits', options.sharerBits, 1, 1024)),
  });
  const ports = portsOf(options);

  return defineModule('Directory', ports, (io) => {
    const clearing = clearAfterReset(sets);
    const line = reg(ports.lookup.payload.type);
    when(io.lookup.valid, () => line.set(io.lookup.payload));
    const [set, tag] = [line.trunc(setBits), line.slice(line.width - 1, setBits)];
    const { way: writtenWay, bits } = io.write.payload;

    const found = range(ways).map((way) => {
      const entries = memory(entryType, sets, { name: `entries_${way}` });
      when(clearing.active.or(io.write.valid.and(writtenWay.eq(way))), () =>
        entries.write(mux(clearing.active, clearing.set, set), {
          spare: 0,
          valid: clearing.active.not().and(bits.orR()),
          tag,
          bits,
        }),
      );
      return entries.readSync(io.lookup.payload.trunc(setBits), io.lookup.valid, { name: `entry_${way}` });
    });
    const hits = found.map((entry) => entry.valid.and(entry.tag.eq(tag)));

    assign(
      io.ways,
      found.map((entry) => ({ valid: entry.valid, line: cat(entry.tag, set), bits: entry.bits })),
    );
    io.hit.set(any(...hits));
    io.hitWay.set(priorityEncode(hits));
    io.ready.set(clearing.active.not());
  });
}
