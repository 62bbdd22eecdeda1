// One view of the handles of AXI4 and AXI4-Lite ports, so that each model serves both.
import { TickwireError, type Flipped } from '../../../hdl/index.js';
import type { Handles, InputHandle, Stalls } from '../../../sim/index.js';
import { axiChannels } from '../../index.js';
import type { Axi4, Axi4Lite, AxiBurst, AxiChannel, AxiResp } from '../../index.js';
import type { Traffic } from '../traffic.js';
import type { AxiRequest } from './transactions.js';

/** The handles of a port on which the design is the subordinate. */
export type AxiSubordinatePort = Handles<Flipped<Axi4>> | Handles<Flipped<Axi4Lite>>;
/** The handles of a port on which the design is the manager. */
export type AxiManagerPort = Handles<Axi4> | Handles<Axi4Lite>;

/** For each channel, the cycles in which a model starts no new offer, or is not ready. */
export type AxiStalls = { readonly [Channel in AxiChannel]?: Stalls };

type Named<V> = InputHandle<V, V>;
type RequestHandles = { readonly [Field in Exclude<keyof AxiRequest, 'burst'>]?: InputHandle } & {
  readonly addr: InputHandle;
  readonly burst?: Named<AxiBurst>;
};
type Response = { readonly id?: InputHandle; readonly resp: Named<AxiResp> };
type Beat = { readonly data: InputHandle; readonly last?: InputHandle };

export interface ChannelHandles<Payload> {
  readonly valid: InputHandle;
  readonly ready: InputHandle;
  readonly payload: Payload;
}

/** Which handles can be set depends on the side. Those that AXI4-Lite lacks are absent. */
export interface PortHandles {
  readonly aw: ChannelHandles<RequestHandles>;
  readonly w: ChannelHandles<Beat & { readonly strb: InputHandle }>;
  readonly b: ChannelHandles<Response>;
  readonly ar: ChannelHandles<RequestHandles>;
  readonly r: ChannelHandles<Beat & Response>;
}

/** A channel on which nothing ever moves, for a port that only reads or only writes. */
function idleChannel<Payload>(path: string, payload: Payload): ChannelHandles<Payload> {
  return { valid: idleHandle(`${path}.valid`, 1), ready: idleHandle(`${path}.ready`, 1), payload };
}

const idleHandle = (path: string, width: number): InputHandle => ({ path, width, value: 0, big: 0n });

export function handlesOf(port: AxiSubordinatePort | AxiManagerPort): PortHandles {
  const given = Object(port) as Partial<PortHandles>;
  const { aw, w, b, ar, r } = given;
  if (aw && w && b && ar && r) return given as PortHandles;
  const pathOf = ({ valid }: ChannelHandles<unknown>, channel: string): string =>
    valid.path.replace(/a[wr]\.valid$/, channel);
  if (aw && w && b && !ar && !r) {
    const beat = { data: w.payload.data, resp: b.payload.resp };
    return { aw, w, b, ar: idleChannel(pathOf(aw, 'ar'), aw.payload), r: idleChannel(pathOf(aw, 'r'), beat) };
  }
  if (ar && r && !aw && !w && !b) {
    const beat = { data: r.payload.data, strb: idleHandle('strb', r.payload.data.width / 8) };
    const writes = { aw: idleChannel(pathOf(ar, 'aw'), ar.payload), w: idleChannel(pathOf(ar, 'w'), beat) };
    return { ...writes, b: idleChannel(pathOf(ar, 'b'), r.payload), ar, r };
  }
  const missing = axiChannels.find((channel) => !given[channel]);
  throw new TickwireError(`expected an AXI port, such as sim.io.axi, but this has no channel '${missing}'.`);
}

/** Adds to some traffic that a port only reads, or only writes. */
export function directionsOf(port: object, traffic: Traffic): Traffic {
  if ('aw' in port && 'ar' in port) return traffic;
  return { ...traffic, writes: 'aw' in port, reads: 'ar' in port };
}

export function domainOf(port: AxiSubordinatePort | AxiManagerPort): string | undefined {
  const { aw, ar } = handlesOf(port);
  return aw.valid.domain ?? ar.valid.domain;
}

export const portName = ({ aw }: PortHandles): string => aw.valid.path.replace(/\.?aw\.valid$/, '') || 'AXI';

export function readRequest(payload: RequestHandles, lanes: number): AxiRequest {
  return {
    id: payload.id?.value ?? 0,
    addr: payload.addr.big,
    len: payload.len?.value ?? 0,
    size: payload.size?.value ?? Math.log2(lanes),
    burst: payload.burst?.value ?? 'INCR',
    lock: payload.lock?.value ?? 0,
    cache: payload.cache?.value ?? 0,
    prot: payload.prot?.value ?? 0,
    qos: payload.qos?.value ?? 0,
    region: payload.region?.value ?? 0,
    user: payload.user?.big ?? 0n,
  };
}

export function driveRequest(payload: RequestHandles, request: AxiRequest): void {
  payload.addr.value = request.addr;
  if (payload.prot) payload.prot.value = request.prot;
  if (!payload.id) return;
  const full = payload as Required<RequestHandles>;
  full.id.value = request.id;
  full.len.value = request.len;
  full.size.value = request.size;
  full.burst.value = request.burst;
  full.lock.value = request.lock;
  full.cache.value = request.cache;
  full.qos.value = request.qos;
  full.region.value = request.region;
  full.user.value = request.user;
}
