// Reads and writes the signals of a running design.
import { inspect } from 'node:util';
import { TickwireError } from '../../hdl/errors.js';
import { NUMBER_BITS, scalarBits, shapeProblem } from '../../hdl/language/data.js';
import type { Interface, Port } from '../../hdl/language/ports.js';
import { isScalarType, partsOf, typeName } from '../../hdl/language/types.js';
import { TYPE } from '../../hdl/language/typing.js';
import type { EnumType, ScalarType, StructType, Type, VecType } from '../../hdl/language/typing.js';
import { memberName } from '../../hdl/netlist/semantics.js';
import { NOWHERE } from '../compiler/layout.js';
import type { Agents } from './agents.js';
import type { Machine, Observer } from './machine.js';

export declare const DRIVABLE: unique symbol;

/** Any handle on a value of type `T`. */
export interface Readable<T extends Type = Type> {
  readonly [TYPE]: T;
}

/** Any handle on an input of type `T`. */
export interface Drivable<T extends Type = Type> extends Readable<T> {
  readonly [DRIVABLE]: true;
}

/** A signal that can be read. */
export interface Probe<V = number> {
  /** Its dotted name below the top. */
  readonly path: string;
  readonly width: number;
  /** For a port of the top that is `clockedBy` a domain, the name of that domain. */
  readonly domain?: string;
  /** A number, negative if signed, or an enumeration's member. It is an error on a signal over 53 bits. */
  readonly value: V;
  /** The value as a bigint, at any width. */
  readonly big: bigint;
}

/** An input. A value that does not fit is refused. */
export interface InputHandle<V = number, Given = number | bigint | boolean> {
  readonly path: string;
  readonly width: number;
  /** If the port is `clockedBy` a domain, the name of that domain. */
  readonly domain?: string;
  /** A number, negative if signed, or an enumeration's member. Reading it is an error on a signal over 53 bits. */
  get value(): V;
  set value(value: Given);
  /** The value as a bigint, at any width. */
  big: bigint;
}

/** Handles on the scalars of a value that can be read. */
export type Probes<T extends Type> = Readable<T> &
  (T extends StructType<infer F>
    ? { readonly [K in keyof F]: Probes<F[K]> }
    : T extends VecType<infer E>
      ? readonly Probes<E>[]
      : T extends EnumType<infer M>
        ? Probe<M>
        : Probe);

/** Handles on the scalars of an input. */
export type InputHandles<T extends Type> = Drivable<T> &
  (T extends StructType<infer F>
    ? { readonly [K in keyof F]: InputHandles<F[K]> }
    : T extends VecType<infer E>
      ? readonly InputHandles<E>[]
      : T extends EnumType<infer M>
        ? InputHandle<M, M>
        : InputHandle);

/** Handles on the ports `P`. */
export type Handles<P> =
  P extends Port<'input', infer T>
    ? InputHandles<T>
    : P extends Port<'output', infer T>
      ? Probes<T>
      : P extends undefined
        ? undefined
        : readonly Interface[] extends P
          ? readonly unknown[]
          : { readonly [K in keyof P]: Handles<P[K]> };

/** Where a handle's bits are: in the state, or at `point` of an observer. Width 0 needs neither. */
export interface Source {
  readonly offset?: number;
  readonly observer?: Observer;
  readonly point?: number;
  /** The bits are at `offset` only once logic has settled. */
  readonly settles?: boolean;
  /** Only for an input. They hear of each write, and may refuse it. */
  readonly agents?: Agents;
  readonly domain?: string;
}

/** An enumeration's codes as numbers, both ways. */
interface Members {
  readonly names: ReadonlyMap<number, string>;
  readonly codes: ReadonlyMap<string, number>;
}

function membersOf({ codes }: EnumType): Members {
  const pairs = [...codes].map(([name, code]) => [name, Number(code)] as const);
  return { codes: new Map(pairs), names: new Map(pairs.map(([name, code]) => [code, name])) };
}

export class Handle {
  readonly [TYPE]: ScalarType;
  readonly width: number;
  readonly domain: string | undefined;
  /** The agent that drives this input. */
  owner: object | undefined = undefined;
  private readonly offset: number;
  private readonly observer: Observer | undefined;
  private readonly point: number;
  private readonly agents: Agents | undefined;
  private readonly settles: boolean;
  private readonly plain: boolean;
  /** Unsigned, at most 8 bits, and in the state. Most of what agents touch is, so it has the shortest path. */
  private readonly isByte: boolean;
  private readonly limit: number;
  /** The numbers that can be set as they are, from `least` up to but not including `past`. */
  private readonly least: number;
  private readonly past: number;
  private readonly members: Members | undefined;

  constructor(
    private readonly machine: Machine,
    readonly path: string,
    type: ScalarType,
    source: Source,
  ) {
    this[TYPE] = type;
    this.width = type.width;
    this.domain = source.domain;
    this.offset = source.offset ?? NOWHERE;
    this.settles = source.settles ?? false;
    this.observer = source.observer;
    this.point = source.point ?? 0;
    this.agents = source.agents;
    this.plain = type.kind === 'uint' && type.width <= NUMBER_BITS;
    this.isByte = this.plain && type.width <= 8 && !source.observer;
    this.limit = 2 ** type.width;
    this.least = type.kind === 'sint' ? -Math.floor(this.limit / 2) : 0;
    this.past = type.kind === 'enum' || type.width > NUMBER_BITS ? -Infinity : this.least + this.limit;
    this.members = type.kind === 'enum' && type.width <= NUMBER_BITS ? membersOf(type) : undefined;
  }

  private locate(): number {
    if (this.settles) this.machine.settle();
    return this.observer ? this.observer.refresh().offsets[this.point] : this.offset;
  }

  get value(): number | string {
    if (!this.isByte) return this.anyValue();
    if (this.settles) this.machine.settle();
    return this.machine.bytes[this.offset];
  }

  private anyValue(): number | string {
    const bits = this.machine.readNumber(this.locate(), this.width);
    if (this.plain) return bits;
    const type = this[TYPE];
    if (type.width > NUMBER_BITS)
      throw new TickwireError(
        `'${this.path}' has ${type.width} bits, too many for a number. Read it with .big.`,
      );
    if (this.members) return this.members.names.get(bits) ?? bits;
    return 2 * bits >= this.limit ? bits - this.limit : bits;
  }

  set value(value: unknown) {
    if (typeof value === 'boolean' && this.isByte && this.width === 1) this.driveByte(value ? 1 : 0);
    else this.driveAny(value);
  }

  private driveByte(bits: number): void {
    this.claim();
    if (this.machine.bytes[this.offset] !== bits) this.machine.writeNumber(this.offset, 8, bits);
  }

  private driveAny(value: unknown): void {
    const number = this.asNumber(value);
    if (number !== undefined) this.driveNumber(number);
    else {
      const bits = scalarBits(this[TYPE], value);
      if (typeof bits === 'string') throw new TickwireError(`cannot set '${this.path}': ${bits}.`);
      this.bits = bits;
    }
  }

  /** The bits of a value that fits, where they can be had without a bigint. */
  private asNumber(value: unknown): number | undefined {
    if (typeof value === 'string') return this.members?.codes.get(value);
    if (typeof value !== 'number' || !Number.isInteger(value) || value < this.least || value >= this.past)
      return undefined;
    return value < 0 ? value + this.limit : value;
  }

  get big(): bigint {
    return this[TYPE].kind === 'sint' ? BigInt.asIntN(this.width, this.bits) : this.bits;
  }

  set big(value: bigint) {
    const type = this[TYPE];
    this.value = type.kind === 'enum' ? (memberName({ members: type.codes }, value) ?? value) : value;
  }

  /** The raw bits. Writing them is not checked. */
  get bits(): bigint {
    return this.machine.read(this.locate(), this.width);
  }

  set bits(bits: bigint) {
    this.claim();
    this.machine.write(this.offset, this.width, bits);
  }

  /** Writes raw bits, up to 53 of them, unchecked. */
  driveNumber(bits: number): void {
    this.claim();
    if (this.machine.readNumber(this.offset, this.width) !== bits)
      this.machine.writeNumber(this.offset, this.width, bits);
  }

  /** Writes the nth 32 bits, unchecked. */
  driveWord(nth: number, bits: number): void {
    if (this.width <= 32) return this.driveNumber(bits);
    this.claim();
    this.machine.writeNumber(this.offset + 4 * nth, 32, bits);
  }

  private claim(): void {
    if (this.agents) this.agents.claim(this);
    else this.refuseWrite();
  }

  private refuseWrite(): never {
    throw new TickwireError(`cannot set '${this.path}': only an input of the top module can be driven.`);
  }

  /** A slip that comes from RTL, where signals have one. */
  set(): never {
    throw new TickwireError(
      `'${this.path}' is a handle on a signal, and has no .set(). Assign to its .value.`,
    );
  }

  /** `assert.equal(handle, 5)` and `handle + 1` lack `.value`. */
  [Symbol.toPrimitive](): never {
    throw new TickwireError(`'${this.path}' is a handle on a signal. Read it with .value or .big.`);
  }

  /** Without it, `console.log` prints the whole machine. */
  [inspect.custom](): string {
    return `<${this.path} = ${this.width > NUMBER_BITS ? this.big : this.value}>`;
  }
}

/** Handles in the shape of `type`. */
export function handlesOf(
  type: Type,
  path: string,
  scalar: (type: ScalarType, path: string) => Handle,
): Readable {
  if (isScalarType(type)) return scalar(type, path);
  const entries = partsOf(type as StructType | VecType).map(
    (part) => [part.key, handlesOf(part.type, path + part.suffix, scalar)] as const,
  );
  const made = type.kind === 'vec' ? entries.map(([, handle]) => handle) : Object.fromEntries(entries);
  return Object.freeze(
    Object.defineProperties(made, { [TYPE]: { value: type }, [PATH]: { value: path } }),
  ) as object as Readable;
}

const PATH = Symbol('path');
type Aggregate = Record<string, Readable> & Readable<StructType | VecType> & { [PATH]: string };

// A loader may have brought a second copy of this class, so `instanceof` will not do.
const isHandle = (handles: Readable): handles is Handle => isScalarType(typeOfHandles(handles));

function typeOfHandles(handles: Readable): Type {
  const type = (handles as Readable | undefined)?.[TYPE];
  if (!type)
    throw new TickwireError(
      'expected a port or probe of the simulation, such as sim.io.count. An interface must be read port by port.',
    );
  return type;
}

export function scalarHandles(handles: Readable): Handle[] {
  return isHandle(handles) ? [handles] : Object.values(handles as Aggregate).flatMap(scalarHandles);
}

export function readData(handles: Readable): unknown {
  if (isHandle(handles)) return handles.width <= NUMBER_BITS ? handles.value : handles.big;
  if (Array.isArray(handles)) return handles.map(readData);
  const data: Record<string, unknown> = {};
  for (const key in handles) data[key] = readData((handles as Aggregate)[key]);
  return data;
}

export function writeData(handles: Readable, data: unknown): void {
  if (isHandle(handles)) handles.value = data;
  else {
    const aggregate = handles as Aggregate;
    const problem = shapeProblem(aggregate[TYPE], data);
    if (problem)
      throw new TickwireError(`cannot set '${aggregate[PATH]}', a ${typeName(aggregate[TYPE])}: ${problem}.`);
    for (const key in aggregate) writeData(aggregate[key], (data as Record<string, unknown>)[key]);
  }
}
