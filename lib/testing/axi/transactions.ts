// AXI transactions as plain data, and where their bytes lie.
import type { AxiBurst, AxiResp } from '../../index.js';

/** What AW or AR carries. A field that the port lacks is 0, except that an AXI4-Lite request is one whole INCR beat. */
export interface AxiRequest {
  readonly id: number;
  readonly addr: bigint;
  /** The number of beats, less one. */
  readonly len: number;
  /** Each beat has 2 ** size bytes. */
  readonly size: number;
  readonly burst: AxiBurst;
  readonly lock: number;
  readonly cache: number;
  readonly prot: number;
  readonly qos: number;
  readonly region: number;
  readonly user: bigint;
}

/** One beat of W, as wide as the bus. */
export interface AxiWriteBeat {
  readonly data: bigint;
  readonly strb: bigint;
}

/** One beat of R, as wide as the bus. */
export interface AxiReadBeat {
  readonly data: bigint;
  readonly resp: AxiResp;
}

/** A request, with its data if it is a write, and when a manager offers it. */
export interface AxiTransaction {
  readonly request: AxiRequest;
  /** The beats of a write. A read has none. */
  readonly beats?: readonly AxiWriteBeat[];
  /** Idle cycles on its channels before it is offered. Defaults to 0. */
  readonly delay?: number;
  /** How many cycles the first W is offered before AW, or after it if negative. Defaults to 0. */
  readonly dataLead?: number;
}

export const PAGE_BYTES = 4096;

/** A request of one INCR beat of `size`, with some fields replaced. */
export function axiRequest(fields: Partial<AxiRequest> & Pick<AxiRequest, 'addr' | 'size'>): AxiRequest {
  const { id = 0, addr, len = 0, size, burst = 'INCR', lock = 0, cache = 0, prot = 0 } = fields;
  const { qos = 0, region = 0, user = 0n } = fields;
  return { id, addr, len, size, burst, lock, cache, prot, qos, region, user };
}

/** The address of a beat, counted from 0. */
export function axiBeatAddress({ addr, len, size, burst }: AxiRequest, beat: number): bigint {
  if (beat === 0 || burst === 'FIXED') return addr;
  const bytes = 1 << size;
  const start = Number(addr % BigInt(PAGE_BYTES));
  const window = burst === 'WRAP' ? bytes * (len + 1) : Infinity;
  const base = burst === 'WRAP' ? start - (start % window) : 0;
  const offset = base + ((start - (start % bytes) + beat * bytes - base) % window);
  return addr + BigInt(offset - start);
}

/** The strobes of every byte that a beat covers, on a bus of `lanes` bytes. */
export function axiBeatStrobes(request: AxiRequest, beat: number, lanes: number): bigint {
  const bytes = 1 << request.size;
  const first = Number(axiBeatAddress(request, beat) % BigInt(lanes));
  return ((1n << BigInt(bytes - (first % bytes))) - 1n) << BigInt(first);
}

/** A transaction on one line, for a report. */
export function showAxiTransaction({ request, beats, delay, dataLead }: AxiTransaction): string {
  const { id, addr, len, size, burst, lock, user } = request;
  const hex = (value: bigint): string => `0x${value.toString(16)}`;
  const data = beats?.slice(0, 4).map(({ data, strb }) => `${hex(data)}/${hex(strb)}`);
  return [
    `${beats ? 'write' : 'read'} ${hex(addr)}`,
    `id ${id}`,
    `${burst} of ${len + 1} x ${2 ** size} bytes`,
    lock ? 'locked' : '',
    user ? `user ${hex(user)}` : '',
    data ? `data/strb ${data.join(' ')}${len >= data.length ? ' ...' : ''}` : '',
    delay ? `after ${delay} cycles` : '',
    beats && dataLead ? `W ${Math.abs(dataLead)} cycles ${dataLead > 0 ? 'before' : 'after'} AW` : '',
  ]
    .filter(Boolean)
    .join(', ');
}
