// How hardware types look to the type checker. Members that start with `$` exist only there.
import type { Bool, Enum, EnumSignal, SInt, SIntSignal, UInt, UIntSignal, Vec, VecSignal } from './values.js';

/** The key under which every hardware value keeps its type. */
export const TYPE: unique symbol = Symbol.for('tickwire.type');
export declare const WRITABLE: unique symbol;

/** Any hardware type. */
export interface Type {
  readonly kind: 'uint' | 'sint' | 'enum' | 'struct' | 'vec';
  /** The number of bits, all fields and elements together. */
  readonly width: number;
  /** @hidden */ readonly $value: unknown;
  /** @hidden */ readonly $signal: unknown;
  /** @hidden */ readonly $literal: unknown;
}

/** Any hardware value of type `T`. */
export declare abstract class Typed<T extends Type = Type> {
  // As a class's accessor it is left out of a spread, so `{ ...packet, last: 1 }` is a plain object of fields.
  get [TYPE](): T;
}

/** Anything of type `T` that can be assigned to. */
export interface Writable<T extends Type = Type> extends Typed<T> {
  readonly [WRITABLE]: true;
}

/** A value of type `T` that can be read. */
export type Value<T extends Type> = T['$value'] & Typed<T>;
/** A wire, register or port of type `T` that can be read and assigned to. */
export type Signal<T extends Type> = T['$signal'] & T['$value'] & Writable<T>;
/** What may stand where a `T` is expected: a value, or a plain number, member name, object or array. */
export type Operand<T extends Type> = Typed<T> | T['$literal'];
/** A value of type `T` as plain JavaScript, as the simulator reads and writes it. Up to 53 bits, an integer is a number. */
export type Data<T extends Type> = T extends { $width(width: infer W): void }
  ? IntegerData<W>
  : T extends { readonly fields: infer F extends Fields }
    ? { -readonly [K in keyof F]: Data<F[K]> }
    : T extends { readonly element: infer E extends Type }
      ? Data<E>[]
      : T extends { $members(member: infer M): void }
        ? M
        : unknown;

type Digit = 0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9;
/** A number holds 53 bits. */
type IntegerData<W> = `${W & number}` extends `${'' | 1 | 2 | 3 | 4}${Digit}` | `5${0 | 1 | 2 | 3}`
  ? number
  : number | bigint;

// The widths below are method parameters, which TypeScript compares both ways. So 8 and 4 do not mix, while a
// width computed at run time, `number`, mixes with both.

/** The type of unsigned integers of `W` bits. */
export interface UIntType<W extends number = number> extends Type {
  readonly kind: 'uint';
  /** @hidden */ $width(width: W): void;
  /** @hidden */ readonly $value: UInt<W>;
  /** @hidden */ readonly $signal: UIntSignal<W>;
  /** @hidden */ readonly $literal: number | bigint | boolean;
}

/** The type of two's-complement integers of `W` bits. */
export interface SIntType<W extends number = number> extends Type {
  readonly kind: 'sint';
  /** @hidden */ $width(width: W): void;
  /** @hidden */ readonly $value: SInt<W>;
  /** @hidden */ readonly $signal: SIntSignal<W>;
  /** @hidden */ readonly $literal: number | bigint;
}

/** The type whose values are the names `M`. */
export interface EnumType<M extends string = string> extends Type {
  readonly kind: 'enum';
  /** The code of each member. */
  readonly codes: ReadonlyMap<string, bigint>;
  readonly members: readonly string[];
  /** @hidden */ $members(member: M): void;
  /** @hidden */ readonly $value: Enum<M>;
  /** @hidden */ readonly $signal: EnumSignal<M>;
  /** @hidden */ readonly $literal: M;
}

/** The type of each field of a struct. */
export type Fields = Readonly<Record<string, Type>>;

/** The type with the named fields `F`. */
export interface StructType<F extends Fields = Fields> extends Type {
  readonly kind: 'struct';
  readonly fields: F;
  /** @hidden */ readonly $keys: string extends keyof F ? unknown : (key: keyof F) => keyof F;
  /** @hidden */ readonly $value: { readonly [K in keyof F]: Value<F[K]> };
  /** @hidden */ readonly $signal: { readonly [K in keyof F]: Signal<F[K]> };
  /** @hidden */ readonly $literal: { readonly [K in keyof F]: Operand<F[K]> } & { readonly [TYPE]?: never };
}

/** The type of `N` elements of type `T`. */
export interface VecType<T extends Type = Type, N extends number = number> extends Type {
  readonly kind: 'vec';
  readonly element: T;
  readonly length: number;
  /** @hidden */ $length(length: N): void;
  /** @hidden */ readonly $value: Vec<T>;
  /** @hidden */ readonly $signal: VecSignal<T>;
  /** @hidden */ readonly $literal: readonly Operand<T>[] & { readonly [TYPE]?: never };
}

/** A condition: a `bool` value, or a plain `true` or `false` for one that is known at elaboration. */
export type Condition = Bool | boolean;

export type ScalarType = UIntType | SIntType | EnumType;
export type AnyType = ScalarType | StructType | VecType;
