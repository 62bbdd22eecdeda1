// Turns any plan into a transaction that is legal on a port, and within the limits of its traffic.
import type { Protocol } from '../../../hdl/index.js';
import { Random } from '../../../sim/index.js';
import { lacks } from '../../bind/subsets.js';
import type { AxiBurst } from '../../index.js';
import type { Region, Traffic } from '../traffic.js';
import type { AxiPlan } from './arbitraries.js';
import { handlesOf, type AxiSubordinatePort } from './port.js';
import { axiBeatStrobes, PAGE_BYTES, type AxiRequest, type AxiTransaction } from './transactions.js';

/** What a port can carry: its byte lanes, and the width of each field of a request. */
export type BusShape = { readonly [Field in Exclude<keyof AxiRequest, 'user'>]: number } & {
  readonly lanes: number;
};

export function shapeOf(port: AxiSubordinatePort): BusShape {
  const { aw, w } = handlesOf(port);
  const { id, addr, len, size, burst, lock, cache, prot, qos, region } = aw.payload;
  const widthOf = (field?: { readonly width: number }): number => field?.width ?? 0;
  return {
    lanes: w.payload.strb.width,
    id: widthOf(id),
    addr: addr.width,
    len: widthOf(len),
    size: widthOf(size),
    burst: widthOf(burst),
    lock: widthOf(lock),
    cache: widthOf(cache),
    prot: widthOf(prot),
    qos: widthOf(qos),
    region: widthOf(region),
  };
}

/** The traffic that a port can tell apart: one without AWSIZE gets no narrow bursts, for one. */
export function withinSubset(traffic: Traffic, protocol: Protocol | undefined): Traffic {
  return {
    ...traffic,
    ...(lacks(protocol, 'len') && { beats: 1 }),
    ...(lacks(protocol, 'size') && { narrow: false }),
    ...(lacks(protocol, 'burst') && { burst: ['INCR'] as const }),
    ...(lacks(protocol, 'strb') && { strobes: false }),
  };
}

const BURSTS: readonly AxiBurst[] = ['INCR', 'WRAP', 'FIXED'];
const powerOfTwoUpTo = (most: number): number => 2 ** Math.floor(Math.log2(most));
const fit = (value: number, width: number): number => value % 2 ** width;

/** Takes out of a plan what the traffic forbids. Without strobes, every beat is whole. */
function limited(plan: AxiPlan, lanes: number, traffic: Traffic): AxiPlan {
  const { burst: kinds = BURSTS, beats = Infinity, ids = Infinity, strobes = true } = traffic;
  const { narrow = true, unaligned = true, exclusive = true, dataFirst = true } = traffic;
  const halvings = narrow && strobes ? plan.narrow % (Math.log2(lanes) + 1) : 0;
  const burst = kinds.includes(BURSTS[plan.burst]) ? plan.burst : BURSTS.indexOf(kinds[0]);
  const mustWrap = BURSTS[burst] === 'WRAP' && !kinds.includes('INCR');
  return {
    ...plan,
    write: traffic.reads === false || (plan.write && traffic.writes !== false),
    id: plan.id % ids,
    offset: unaligned && strobes ? plan.offset : plan.offset - (plan.offset % (lanes >> halvings)),
    len: Math.max(plan.len % beats, Number(mustWrap)),
    narrow: halvings,
    burst,
    lock: exclusive ? plan.lock : 0,
    strobes: strobes ? plan.strobes : 0,
    dataLead: dataFirst ? plan.dataLead : Math.min(plan.dataLead, -1),
  };
}

/** The transaction of a plan, in the 4 KiB at the start of a region, or in all of a smaller one. */
export function transactionIn(
  drawn: AxiPlan,
  shape: BusShape,
  region: Region,
  traffic: Traffic = {},
): AxiTransaction {
  const { lanes } = shape;
  const plan = limited(drawn, lanes, traffic);
  const page = Math.max(lanes, Math.min(PAGE_BYTES, 2 ** shape.addr, Number(region.bytes)));

  const size = Math.log2(lanes) - (shape.size ? plan.narrow : 0);
  const bytes = 2 ** size;
  const lock = fit(plan.lock, shape.lock);
  let burst = BURSTS[shape.burst ? plan.burst : 0];
  let count = Math.min(fit(plan.len, shape.len) + 1, burst === 'INCR' && !lock ? 256 : 16, page / bytes);
  if (lock) count = Math.min(count, 128 / bytes);
  if (lock || burst === 'WRAP') count = powerOfTwoUpTo(count);
  if (burst === 'WRAP' && count === 1) burst = 'INCR';

  let offset = fit(plan.offset, shape.addr) % page;
  if (lock) offset -= offset % (count * bytes);
  else if (burst === 'WRAP' || !shape.size) offset -= offset % bytes;
  // A burst that would cross the boundary ends on it instead.
  else if (burst === 'INCR') offset = Math.min(offset, page - count * bytes + (offset % bytes));

  const { attributes } = plan;
  const addr = BigInt.asUintN(shape.addr, region.start - (region.start % BigInt(page)) + BigInt(offset));
  const request: AxiRequest = {
    id: fit(plan.id, shape.id),
    addr,
    len: count - 1,
    size,
    burst,
    lock,
    cache: fit(attributes & (attributes & 2 ? 15 : 1), shape.cache),
    prot: fit(attributes >> 4, shape.prot),
    qos: fit(attributes >> 7, shape.qos),
    region: fit(Number((addr / BigInt(PAGE_BYTES)) % 16n), shape.region),
    user: 0n,
  };
  const { delay, dataLead } = plan;
  if (!plan.write) return { request, delay };

  const random = new Random(plan.data);
  const beats = Array.from({ length: count }, (_, beat) => {
    const wanted = plan.strobes === 1 ? random.bits(lanes) : plan.strobes === 0 ? -1n : 0n;
    return { data: random.bits(8 * lanes), strb: axiBeatStrobes(request, beat, lanes) & wanted };
  });
  return { request, beats, delay, dataLead };
}

export const pageAt = (address: bigint): Region => ({
  start: address - (address % BigInt(PAGE_BYTES)),
  bytes: BigInt(PAGE_BYTES),
});

/** Some page of some region, picked by any number. */
export function pageAmong(regions: readonly Region[], pick: bigint): Region {
  const count = BigInt(regions.length);
  const { start, bytes } = regions[Number(pick % count)];
  return bytes <= PAGE_BYTES
    ? { start, bytes }
    : pageAt(start + (((pick / count) * BigInt(PAGE_BYTES)) % bytes));
}

/** The legal transaction that a plan stands for on a port, in the 4 KiB that hold `base`. Its `user` is 0. */
export function axiTransaction(
  plan: AxiPlan,
  port: AxiSubordinatePort,
  base: number | bigint = 0,
): AxiTransaction {
  return transactionIn(plan, shapeOf(port), pageAt(BigInt(base)));
}
