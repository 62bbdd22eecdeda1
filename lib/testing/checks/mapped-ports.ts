// One view of AXI4, AXI4-Lite and APB ports: managers that send transactions, and memories that answer them.
import { TickwireError, type Flipped, type PortGroup } from '../../../hdl/index.js';
import type { BenchContext, Handles } from '../../../sim/index.js';
import { lacks } from '../../bind/subsets.js';
import type { Apb } from '../../index.js';
import { ApbManager } from '../apb/manager.js';
import { ApbSubordinate } from '../apb/subordinate.js';
import { apbRequestOf, apbShapeOf } from '../apb/transactions.js';
import { fuzzedAxiManager, fuzzedAxiMemory } from '../axi/arbitraries.js';
import { orderOf, watchDirections } from '../axi/drivers.js';
import { AxiManager, type AxiOutcome } from '../axi/manager.js';
import { AxiMemory, type AxiDirection } from '../axi/memory.js';
import { shapeOf, withinSubset, type BusShape } from '../axi/plans.js';
import { directionsOf, type AxiManagerPort, type AxiSubordinatePort } from '../axi/port.js';
import type { SparseMemory } from '../axi/sparse-memory.js';
import { axiBeatAddress, axiRequest, type AxiRequest, type AxiTransaction } from '../axi/transactions.js';
import type { AxiWriteBeat } from '../axi/transactions.js';
import type { Traffic } from '../traffic.js';

/** A bench's context, or a simulation alone, in which nothing stalls. */
export type Host = BenchContext | Pick<BenchContext, 'sim'>;
export type Send = (transaction: AxiTransaction, done: (outcome: AxiOutcome) => void) => void;
export type Refusal = 'SLVERR' | 'DECERR';

export interface MemoryBehaviour {
  readonly contents: SparseMemory;
  /** Whether to refuse a beat that has some of these bytes. A write with such a beat stores nothing. */
  readonly refuses?: (address: bigint, bytes: number) => Refusal | undefined;
  readonly onRequest?: (transaction: AxiTransaction) => void;
}

export const isError = (resp: string): boolean => resp === 'SLVERR' || resp === 'DECERR';

export class MappedPort {
  readonly path: string;
  readonly traffic: Traffic;
  private readonly isApb: boolean;

  constructor(
    readonly group: PortGroup,
    wanted: Traffic = {},
  ) {
    const { path, protocol, ports } = group;
    this.path = path;
    this.isApb = protocol?.name === 'apb';
    const apbLimits = { ...wanted, ...(!('pstrb' in ports) && { strobes: false }) };
    this.traffic = this.isApb ? apbLimits : withinSubset(directionsOf(ports, wanted), protocol);
    const { width } = this.isApb ? (ports as Apb).pwdata.type : { width: 8 };
    if (![8, 16, 32].includes(width))
      throw new TickwireError(
        `${path} has ${width} data bits, but bytes can be followed only on 8, 16 or 32.`,
      );
  }

  get reads(): boolean {
    return this.traffic.reads !== false;
  }

  get writes(): boolean {
    return this.traffic.writes !== false;
  }

  get carriesErrors(): boolean {
    return this.traffic.errors !== false && !lacks(this.group.protocol, this.isApb ? 'pslverr' : 'resp');
  }

  /** The signal that shows a response, for a waveform. */
  responseSignal(isWrite: boolean): string {
    return `${this.path}.${this.isApb ? 'pready' : isWrite ? 'b.valid' : 'r.valid'}`;
  }

  shapeIn({ sim }: Host): BusShape {
    const handles = this.group.within(sim.io);
    return this.isApb ? apbShapeOf(handles as Handles<Apb>) : shapeOf(handles as AxiSubordinatePort);
  }

  /** For a port on which the design is the subordinate. */
  manager(host: Host): Send {
    const context = 'stalls' in host ? host : undefined;
    if (!this.isApb) {
      const handles = this.group.within(host.sim.io) as AxiSubordinatePort;
      const manager = context ? fuzzedAxiManager(context, handles) : new AxiManager(host.sim, handles);
      return (transaction, done) => manager.push(transaction, done);
    }
    const handles = this.group.within(host.sim.io) as Handles<Flipped<Apb>>;
    const waiting: ((outcome: AxiOutcome) => void)[] = [];
    const manager = new ApbManager(host.sim, handles, {
      stalls: context?.stalls(this.path),
      sharesBus: true,
      onTransfer(request, { data, error }) {
        const resp = error ? 'SLVERR' : 'OKAY';
        waiting.shift()?.({ resp, beats: request.data === undefined ? [{ data: BigInt(data), resp }] : [] });
      },
    });
    return (transaction, done) => {
      manager.push(apbRequestOf(transaction, handles));
      waiting.push(done);
    };
  }

  /** For a port on which the design is the manager. */
  memory(host: Host, behaviour: MemoryBehaviour): void {
    if (this.isApb) return this.apbMemory(host, behaviour);
    const { contents, refuses, onRequest } = behaviour;
    const refusalOf = (request: AxiRequest, beat: number): Refusal | undefined => {
      const bytes = 2 ** request.size;
      const address = axiBeatAddress(request, beat);
      return refuses?.(address - (address % BigInt(bytes)), bytes);
    };
    const respond = (request: AxiRequest, direction: AxiDirection, beat: number): Refusal | 'OKAY' => {
      const last = direction === 'write' ? request.len : beat;
      let refusal: Refusal | undefined;
      for (let i = beat; refuses && i <= last; i++) refusal ??= refusalOf(request, i);
      return refusal ?? 'OKAY';
    };
    const options = {
      contents,
      respond,
      onRead: (request: AxiRequest) => onRequest?.({ request }),
      onWrite: (request: AxiRequest, beats: readonly AxiWriteBeat[]) => onRequest?.({ request, beats }),
    };
    const handles = this.group.within(host.sim.io) as AxiManagerPort;
    if ('stalls' in host)
      watchDirections(host, fuzzedAxiMemory(host, handles, { ...options, ...orderOf(this.traffic) }));
    else new AxiMemory(host.sim, handles, options);
  }

  private apbMemory(host: Host, { contents, refuses, onRequest }: MemoryBehaviour): void {
    const handles = this.group.within(host.sim.io) as Handles<Apb>;
    const { lanes } = apbShapeOf(handles);
    const mayWait = 'stalls' in host && !lacks(this.group.protocol, 'pready');
    new ApbSubordinate(host.sim, handles, {
      contents,
      stalls: mayWait ? host.stalls(this.path) : undefined,
      refuses: ({ address }) => refuses?.(BigInt(address - (address % lanes)), lanes) !== undefined,
      onTransfer({ address, data, strobes = 2 ** lanes - 1, prot }) {
        const request = axiRequest({ addr: BigInt(address), size: Math.log2(lanes), prot });
        onRequest?.({
          request,
          beats: data === undefined ? undefined : [{ data: BigInt(data), strb: BigInt(strobes) }],
        });
      },
    });
  }
}
