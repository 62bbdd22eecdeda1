// One view of AXI4-Stream ports and plain streams: a beat is a set of named fields.
import { decode, encode } from '../../../hdl/index.js';
import type { Data, EnumType, Flipped, PortGroup, StructType, Type, VecType } from '../../../hdl/index.js';
import type { BenchContext, Handles, Random, Stalls } from '../../../sim/index.js';
import { lacks } from '../../bind/subsets.js';
import type { AxiStreamBeat, Stream } from '../../index.js';
import { AxiStreamSource } from '../axi/stream-source.js';
import { StreamMonitor, StreamSink, type StreamSource } from '../stream-agents.js';
import type { Traffic } from '../traffic.js';
import { hex } from './declared.js';

/** The bits of each field. A payload that has no field `data` is all data. */
export type Beat = Record<string, bigint>;

/** The fields that say which bytes a beat has. Every other is a side band. */
const FRAMING = ['data', 'keep', 'strb', 'last'];

export class StreamPort {
  readonly path: string;
  /** The fields that have bits, and that no parameter switches off. */
  readonly fields = new Map<string, Type>();
  readonly switchedOff: string[] = [];
  private readonly type: Type;
  /** Nothing if the payload is all data. */
  private readonly members: Readonly<Record<string, Type>> | undefined;

  constructor(
    readonly group: PortGroup,
    readonly traffic: Traffic = {},
  ) {
    this.path = group.path;
    this.type = (group.ports as Stream<Type>).payload.type;
    const members = this.type.kind === 'struct' ? (this.type as StructType).fields : undefined;
    this.members = members && 'data' in members ? members : undefined;
    for (const [name, type] of Object.entries(this.members ?? { data: this.type })) {
      if (lacks(group.protocol, name)) this.switchedOff.push(name);
      else if (type.width > 0) this.fields.set(name, type);
    }
  }

  widthOf(field: string): number {
    return this.fields.get(field)?.width ?? 0;
  }

  /** How many bits of `keep`, or of `strb`, divide its data. 0 if it has neither. */
  get marks(): number {
    const marks = this.widthOf('keep') || this.widthOf('strb');
    return marks > 0 && this.widthOf('data') % marks === 0 ? marks : 0;
  }

  get hasLast(): boolean {
    return this.widthOf('last') === 1;
  }

  get sideBands(): string[] {
    const framing = FRAMING.filter((name) =>
      name === 'last' ? this.hasLast : name === 'data' || this.marks > 0,
    );
    return [...this.fields.keys()].filter((name) => !framing.includes(name));
  }

  show(beat: Beat): string {
    return [...this.fields.keys()].map((name) => `${name} ${hex(beat[name])}`).join(' ');
  }

  /** Sends beats. A field that is switched off gets its default. */
  source(context: BenchContext, beats: readonly Beat[], stalls: Stalls): StreamSource<Type> {
    const handles = this.group.within(context.sim.io) as Handles<Flipped<Stream<AxiStreamBeat>>>;
    const items = beats.map((beat) => this.itemOf(beat) as Data<AxiStreamBeat>);
    return new AxiStreamSource(context.sim, handles, { items, stalls });
  }

  sink(
    context: BenchContext,
    stalls: Stalls,
    waitsForValid: boolean,
    take: (beat: Beat) => void,
  ): StreamMonitor<Type> {
    const handles = this.group.within(context.sim.io) as Handles<Stream<Type>>;
    const onTransfer = (item: unknown): void => take(this.beatOf(item));
    return 'ready' in handles
      ? new StreamSink(context.sim, handles, { stalls, waitsForValid, onTransfer })
      : new StreamMonitor<Type>(context.sim, handles, { onTransfer });
  }

  private itemOf(beat: Partial<Beat>): unknown {
    if (!this.members) return decode(this.type, beat.data ?? 0n);
    const item: Record<string, unknown> = {};
    for (const [name, type] of Object.entries(this.members)) {
      const bits =
        beat[name] ?? (name === 'strb' ? beat.keep : undefined) ?? (FRAMING.includes(name) ? -1n : 0n);
      item[name] = decode(type, BigInt.asUintN(type.width, bits));
    }
    return item;
  }

  private beatOf(item: unknown): Beat {
    const beat: Beat = { data: 0n };
    for (const [name, type] of this.fields) {
      const value = this.members ? (item as Record<string, unknown>)[name] : item;
      beat[name] = type.kind === 'uint' ? BigInt(value as number) : encode(type, value);
    }
    return beat;
  }
}

/** Whether every pattern of bits is a value of a type, which it is not with an enumeration inside. */
export function takesAnyBits(type: Type): boolean {
  if (type.kind === 'struct') return Object.values((type as StructType).fields).every(takesAnyBits);
  return type.kind === 'vec' ? takesAnyBits((type as VecType).element) : type.kind !== 'enum';
}

/** The bits of any value of a type. */
export function randomBits(type: Type, random: Random): bigint {
  if (takesAnyBits(type)) return random.bits(type.width);
  if (type.kind === 'enum') return encode(type as EnumType, random.pick((type as EnumType).members));
  const { element, length } = type as VecType;
  const parts =
    type.kind === 'vec' ? Array<Type>(length).fill(element) : Object.values((type as StructType).fields);
  return parts.reduce((bits, part) => (bits << BigInt(part.width)) | randomBits(part, random), 0n);
}
