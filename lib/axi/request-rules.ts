// The checker's rules for what AW and AR carry.
import { all, any, log2Ceil, memory, reg, struct, uint, when } from '../../hdl/index.js';
import type { Bool, Rule, UInt, Value } from '../../hdl/index.js';
import { lowOnes, pageOf, resized } from './bursts.js';
import type { AxiAddress } from './types.js';

export function requestRules(name: string, request: Value<AxiAddress>, lanes: number, manager: Rule): void {
  const { len, size, burst, lock } = request;
  const offset = resized(request.addr, 12).zext(16);
  const withinBeat = lowOnes(16, size);
  const withinBurst = len.zext(16).shl(size).or(withinBeat);
  const hasPowerOfTwoBeats = all(len.le(15), len.and(len.add(1)).eq(0));
  const cache = resized(request.cache, 4);

  manager(`AXI rule 8: ${name}BURST is not the reserved code`, burst.ne('RESERVED'));
  manager(`AXI rule 8: ${name}SIZE fits the data bus`, size.le(log2Ceil(lanes)));
  manager(
    `AXI rule 8: an ${name} burst stays within 4 KiB`,
    any(burst.ne('INCR'), offset.and(withinBeat.not()).add(withinBurst).lt(4096)),
  );
  manager(`AXI rule 8: a FIXED ${name} burst has at most 16 beats`, any(burst.ne('FIXED'), len.le(15)));
  manager(
    `AXI rule 8: a WRAP ${name} burst has 2, 4, 8 or 16 beats, and is aligned to its size`,
    any(burst.ne('WRAP'), all(len.ne(0), hasPowerOfTwoBeats, offset.and(withinBeat).eq(0))),
  );
  manager(
    `AXI rule 10: a locked ${name} burst has at most 16 beats and 128 bytes, a power of two to which it is aligned`,
    any(lock.eq(0), all(hasPowerOfTwoBeats, withinBurst.lt(128), offset.and(withinBurst).eq(0))),
  );
  manager(
    `AXI rule 11: ${name}CACHE allocates only if it is modifiable`,
    any(cache.bit(1), cache.slice(3, 2).eq(0)),
  );
}

/** Of the pages whose numbers end in the same bits, only the latest is remembered. */
const PAGE_INDEX_BITS = 4;

export function regionRules(
  channels: readonly { readonly name: string; readonly valid: Bool; readonly payload: Value<AxiAddress> }[],
  manager: Rule,
): void {
  const { addr, region } = channels[0].payload;
  const pages = memory(
    struct({ page: uint(pageOf(addr).width), region: uint(region.width) }),
    2 ** PAGE_INDEX_BITS,
  );
  const used = reg(uint(2 ** PAGE_INDEX_BITS), 0);
  channels.forEach(({ name, valid, payload }, i) =>
    when(valid, () => {
      const ours = { page: pageOf(payload.addr), region: payload.region };
      const differs = (other: { page: UInt; region: UInt }): Bool =>
        all(other.page.eq(ours.page), other.region.ne(ours.region));
      const index = resized(ours.page, PAGE_INDEX_BITS);
      const sameCycle = channels
        .slice(0, i)
        .map((other) =>
          all(other.valid, differs({ page: pageOf(other.payload.addr), region: other.payload.region })),
        );
      manager(
        `AXI rule 14: ${name}REGION is the same throughout 4 KiB`,
        any(all(used.bit(index), differs(pages.read(index))), ...sameCycle).not(),
      );
      pages.write(index, ours);
      used.bit(index).set(1);
    }),
  );
}
