// The checker's rule 13, which pairs each locked write with the locked read before it.
//
// IDs share an entry when their low bits agree. Once two have done so, that entry judges nothing until a reset.
import { all, any, bool, memory, reg, struct, uint, when } from '../../hdl/index.js';
import type { Bool, Ports, Rule, UInt, Value } from '../../hdl/index.js';
import { fires } from '../stream/stream.js';
import { pageOf } from './bursts.js';
import { startsOffer } from './handshake-rules.js';
import type { Axi4, AxiAddress } from './types.js';
import type { Exclusivity } from './write-rules.js';

const MOST_INDEX_BITS = 8;

/** A locked burst has at most 16 beats and 128 bytes. A bridge may change its beats, but not its bytes. */
const bytesOf = ({ len, size }: Value<AxiAddress>): UInt<8> => len.add(1).shl(size);

/** `answersLocked` says that R may belong to a locked read, and `writing` that a write is offered or open. */
export function exclusiveRules(
  { aw, ar, r }: Ports<Axi4>,
  manager: Rule,
  { answersLocked, writing }: { readonly answersLocked: Bool; readonly writing: Bool },
): Exclusivity {
  const idBits = ar.payload.id.width;
  const indexBits = Math.min(idBits, MOST_INDEX_BITS);
  const indexOf = (id: UInt): UInt => id.trunc(indexBits);
  const tagOf = (id: UInt): UInt => id.slice(idBits - 1, indexBits);
  const lastRead = struct({
    tag: uint(idBits - indexBits),
    addr: uint(ar.payload.addr.width),
    bytes: uint(8),
    shared: bool,
    /** It has had locked reads in several pages, so other subordinates may still watch theirs. */
    scattered: bool,
  });
  const reads = memory(lastRead, 2 ** indexBits);
  const used = reg(uint(2 ** indexBits), 0);
  const reading = reg(uint(2 ** indexBits), 0);
  const raced = reg(bool, 0);

  when(all(fires(r), r.payload.last, answersLocked), () => reading.bit(indexOf(r.payload.id)).set(0));
  when(writing.not(), () => raced.set(0));
  when(all(fires(ar), ar.payload.lock.orR()), () => {
    const { id, addr } = ar.payload;
    const index = indexOf(id);
    const earlier = reads.read(index);
    reads.write(index, {
      tag: tagOf(id),
      addr,
      bytes: bytesOf(ar.payload),
      shared: all(used.bit(index), any(earlier.shared, earlier.tag.ne(tagOf(id)))),
      scattered: all(used.bit(index), any(earlier.scattered, pageOf(earlier.addr).ne(pageOf(addr)))),
    });
    used.bit(index).set(1);
    reading.bit(index).set(1);
    when(writing, () => raced.set(1));
  });

  const { id, addr, lock } = aw.payload;
  const index = indexOf(id);
  const read = reads.read(index);
  const isOurs = read.tag.eq(tagOf(id));
  when(all(startsOffer(aw), lock.orR()), () =>
    manager(
      'AXI rule 13: a locked write waits until the locked read with its ID has ended',
      all(reading.bit(index), isOurs, read.shared.not()).not(),
    ),
  );
  const matches = all(read.addr.eq(addr), read.bytes.eq(bytesOf(aw.payload)));
  const mayMatchEarlier = all(read.scattered, pageOf(read.addr).ne(pageOf(addr)));
  return {
    reserved: all(used.bit(index), any(read.shared, all(isOurs, any(matches, mayMatchEarlier)))),
    raced,
  };
}
