// The reference model: what must become of a transaction. It knows nothing of cycles.
import { range } from '../../../hdl/index.js';
import type { AxiResp } from '../../../lib/index.js';
import type { AxiRequest, AxiTransaction, AxiWriteBeat } from '../../../lib/testing/index.js';
import { PAGE, type Entry, type Network } from './network.js';

/** It must reach this subordinate once, exactly so. */
export interface Delivery {
  readonly kind: 'delivery';
  readonly subordinate: number;
  readonly request: AxiRequest;
  readonly beats?: readonly AxiWriteBeat[];
  /** The last crossbar on its way merged it from several writes. */
  readonly merged: boolean;
}

export type Fate =
  | Delivery
  /** It reaches nobody. `together`: the error waits for every member of a reduction. */
  | { readonly kind: 'error'; readonly resp: AxiResp; readonly together: boolean }
  | { readonly kind: 'fan-out'; readonly parts: readonly Fate[] };

/** One manager's part in an operation. */
export interface Issue {
  readonly manager: number;
  readonly transaction: AxiTransaction;
}

interface Hop extends Entry {
  readonly kind: 'hop';
  readonly request: AxiRequest;
  readonly beats?: readonly AxiWriteBeat[];
}

export const [UNICAST, MULTICAST, AND, ADD] = [0n, 1n, 2n, 3n];
const opOf = ({ request, beats }: Hop): bigint => (beats ? request.user % 4n : UNICAST);
const error = (resp: AxiResp, together = false): Fate => ({ kind: 'error', resp, together });

/** The downstream port of an address, if it has one. */
export const portFor = ({ at, port }: Entry, addr: bigint): number | undefined =>
  at.regions.findLast(({ start, end }) => start <= addr && addr < end)?.port ?? at.defaultPorts[port];

export const identityOf = ({ at, port }: Entry): bigint | undefined =>
  port < at.reducers ? at.regions[port].start : undefined;

/** The managers that must join `manager` in a reduction with this mask, itself included, lowest first. */
export function membersOf({ entries }: Network, manager: number, mask: bigint): number[] {
  const own = identityOf(entries[manager]);
  if (own === undefined) return [manager];
  return range(entries.length).filter((other) => {
    const theirs = identityOf(entries[other]);
    return theirs !== undefined && (theirs | mask) === (own | mask);
  });
}

function leave({ at, port, request, beats }: Hop, exit: number, merged = false): Hop | Delivery {
  const next = at.exits[exit];
  const id = port * 2 ** at.idBits + request.id;
  if (typeof next === 'number')
    return { kind: 'delivery', subordinate: next, request: { ...request, id }, beats, merged };
  return { kind: 'hop', ...next, request: { ...request, id: id % 2 ** next.at.idBits }, beats };
}

function fanOut(hop: Hop): Fate {
  const { at, request } = hop;
  const mask = request.user / 4n;
  if (!at.multicast || request.lock || mask % PAGE !== 0n) return error('SLVERR');
  const parts = at.regions.flatMap(({ start, end, port, multicast }) => {
    // If any address of the set is in the region, this one is.
    const nearest = (request.addr & ~mask) | (start & mask);
    if (!multicast || nearest < start || nearest >= end) return [];
    const rest = mask % (end - start);
    const addr = start + (request.addr % (end - start));
    const user = 4n * rest + (rest > 0n ? MULTICAST : UNICAST);
    return follow([leave({ ...hop, request: { ...request, addr, user } }, port)]);
  });
  return parts.length > 0 ? { kind: 'fan-out', parts } : error('DECERR');
}

function combine(beats: readonly AxiWriteBeat[], op: bigint, lanes: number): AxiWriteBeat {
  const strb = beats.reduce((common, beat) => common & beat.strb, -1n);
  const kept = range(lanes).reduce(
    (bits, lane) => bits + ((strb >> BigInt(lane)) & 1n) * (255n << BigInt(8 * lane)),
    0n,
  );
  const data = beats.map((beat) => beat.data & kept).reduce((a, b) => (op === ADD ? a + b : a & b));
  return { data: BigInt.asUintN(8 * lanes, data), strb };
}

/** One crossbar's work on a lone request, or on its members of a reduction. */
function cross(hops: readonly Hop[], lanes: number): Hop | Fate {
  const [leader] = hops;
  const { request } = leader;
  const op = opOf(leader);
  if (op === MULTICAST) return fanOut(leader);
  if (op !== UNICAST && (identityOf(leader) === undefined || request.lock || request.len > 0))
    return error('SLVERR');
  const exit = portFor(leader, request.addr);
  if (exit === undefined) return error('DECERR');
  if (hops.length === 1) return leave(leader, exit);

  const terms = ({ request: { addr, size, burst, user } }: Hop): string => [addr, size, burst, user].join();
  if (hops.some((hop) => terms(hop) !== terms(leader))) return error('SLVERR', true);
  return leave(
    {
      ...leader,
      beats: [
        combine(
          hops.flatMap(({ beats = [] }) => beats),
          op,
          lanes,
        ),
      ],
    },
    exit,
    true,
  );
}

function follow(steps: readonly (Hop | Fate)[], lanes = 0): Fate {
  const ended = steps.find((step) => step.kind !== 'hop');
  if (ended) return ended;
  const hops = steps.filter((step) => step.kind === 'hop');
  const switches = [...new Set(hops.map(({ at }) => at))];
  return follow(
    switches.map((at) =>
      cross(
        hops.filter((hop) => hop.at === at),
        lanes,
      ),
    ),
    lanes,
  );
}

/** The fate of one transaction, or the shared fate of all the writes of a reduction, on a bus of `lanes` bytes. */
export function fateOf({ entries }: Network, issues: readonly Issue[], lanes: number): Fate {
  const hops = issues.map(({ manager, transaction: { request, beats } }): Hop => ({
    kind: 'hop',
    ...entries[manager],
    request,
    beats,
  }));
  return follow(hops, lanes);
}

export const deliveriesOf = (fate: Fate): Delivery[] =>
  fate.kind === 'delivery' ? [fate] : fate.kind === 'fan-out' ? fate.parts.flatMap(deliveriesOf) : [];
