// Hardware types at run time.
import { LIMITS } from '../limits.js';
import type { Encoding } from '../netlist/netlist.js';
import { fail } from './context.js';
import { checkName } from './names.js';
import { checkOptions } from './parameters.js';
import { TYPE } from './typing.js';
import type {
  AnyType,
  EnumType,
  Fields,
  ScalarType,
  SIntType,
  StructType,
  Type,
  Typed,
  UIntType,
  VecType,
} from './typing.js';

const IS_TYPE = Symbol.for('tickwire.isType');

// The `$` members of a type exist only for the checker, hence the cast.
function makeType<T extends Type>(members: Partial<T>, scalars: number): T {
  if (scalars > LIMITS.scalarsPerType) {
    fail(
      `this type has ${scalars} fields and elements, and the limit is ${LIMITS.scalarsPerType}. Use a memory().`,
    );
  }
  return Object.freeze(Object.defineProperty(members, IS_TYPE, { value: scalars })) as T;
}

const scalarCount = (type: Type): number => (type as Type & { [IS_TYPE]: number })[IS_TYPE];

export const isType = (type: unknown): type is AnyType =>
  typeof type === 'object' && type !== null && IS_TYPE in type;

export const isTyped = (value: unknown): value is Typed<AnyType> =>
  typeof value === 'object' && value !== null && TYPE in value;

export function checkType(type: unknown, where: string): AnyType {
  if (isType(type)) return type;
  const hint = isTyped(type) ? ' Use typeOf(value) for the type of a value.' : '';
  return fail(`${where} needs a type such as uint(8) or bool, but got ${describe(type)}.${hint}`);
}

export function checkCount(count: unknown, what: string, most: number, least = 0): number {
  if (typeof count !== 'number' || !Number.isInteger(count) || count < least) {
    fail(`${what} must be a whole number from ${least} up, but is ${describe(count)}.`);
  }
  if (count > most) fail(`${what} is ${count}, and the limit is ${most}.`);
  return count;
}

const integerTypes = { uint: new Map<number, Type>(), sint: new Map<number, Type>() };

function integerType(kind: 'uint' | 'sint', width: number): Type {
  let type = integerTypes[kind].get(width);
  if (!type) {
    checkCount(width, 'a width', LIMITS.width);
    integerTypes[kind].set(width, (type = makeType<Type>({ kind, width }, 1)));
  }
  return type;
}

/** Unsigned integers of `width` bits. */
export const uint = <W extends number>(width: W): UIntType<W> => integerType('uint', width) as UIntType<W>;

/** Two's-complement integers of `width` bits. */
export const sint = <W extends number>(width: W): SIntType<W> => integerType('sint', width) as SIntType<W>;

/** One bit: the same type as `uint(1)`. */
export const bool: UIntType<1> = uint(1);

/** The options of `enumeration`. */
export interface EnumerationOptions {
  /** Defaults to the fewest bits that hold every code. */
  readonly width?: number;
}

/** A type of named values. A list numbers them from 0, and an object gives each its code. */
export function enumeration<const M extends string>(
  members: readonly M[] | Readonly<Record<M, number>>,
  options: EnumerationOptions = {},
): EnumType<M> {
  checkOptions('enumeration()', options, ['width']);
  if (typeof members !== 'object') fail(`enumeration() takes a list of names, but got ${describe(members)}.`);
  const entries = Array.isArray(members)
    ? members.map((name, code): [string, number] => [String(name), code])
    : Object.entries<number>(members as Record<string, number>);
  if (entries.length === 0) fail('an enumeration needs at least one member.');
  const codes = new Map<string, bigint>();
  const used = new Set<number>();
  let needed = 1;
  for (const [name, code] of entries) {
    checkName(name, 'a member');
    checkCount(code, `the code of '${name}'`, Number.MAX_SAFE_INTEGER);
    if (codes.has(name) || used.has(code))
      fail(`the member '${name}' repeats a name or a code of its enumeration.`);
    codes.set(name, BigInt(code));
    used.add(code);
    needed = Math.max(needed, code.toString(2).length);
  }
  const width = checkCount(options.width ?? needed, 'the width of this enumeration', 53, needed);
  return makeType<EnumType<M>>({ kind: 'enum', width, codes, members: [...codes.keys()] }, 1);
}

/** A type with named fields. As bits, the first field is the most significant. */
export function struct<F extends Fields>(fields: F): StructType<F> {
  let [width, scalars] = [0, 0];
  for (const [name, type] of Object.entries(fields)) {
    // JavaScript would move such a key to the front, and with it the field's bits.
    if (/^\d+$/.test(checkName(name, 'a field')))
      fail(`a field cannot be named ${name}. Use vec() for numbered parts.`);
    width += checkType(type, `the field '${name}'`).width;
    scalars += scalarCount(type);
  }
  return makeType<StructType<F>>({ kind: 'struct', width, fields: Object.freeze({ ...fields }) }, scalars);
}

/** A type of `length` equal elements. As bits, element 0 is the least significant. */
export function vec<T extends Type, N extends number>(element: T, length: N): VecType<T, N> {
  checkType(element, 'the first argument of vec(type, length)');
  checkCount(length, 'the length of a vector', LIMITS.scalarsPerType);
  const members = { kind: 'vec', width: element.width * length, element, length } as const;
  return makeType<VecType<T, N>>(members, Math.max(1, scalarCount(element)) * length);
}

/** The type of a value. */
export function typeOf<T extends Type>(value: Typed<T>): T {
  return isTyped(value) ? value[TYPE] : fail(`expected a hardware value, but got ${describe(value)}.`);
}

export const isScalarType = (type: Type): type is ScalarType => type.kind !== 'struct' && type.kind !== 'vec';

/** The fields or elements of an aggregate type, each with what it adds to a name and its lowest bit. */
export function partsOf(
  type: StructType | VecType,
): { key: string | number; suffix: string; type: AnyType; low: number }[] {
  if (type.kind === 'vec') {
    const element = type.element as AnyType;
    return Array.from({ length: type.length }, (_, i) => ({
      key: i,
      suffix: `_${i}`,
      type: element,
      low: i * element.width,
    }));
  }
  let low = type.width;
  return Object.entries(type.fields).map(([key, field]) => ({
    key,
    suffix: `.${key}`,
    type: field as AnyType,
    low: (low -= field.width),
  }));
}

export interface Leaf {
  readonly suffix: string;
  readonly type: ScalarType;
  readonly low: number;
}

const leaves = new WeakMap<Type, readonly Leaf[]>();

/** The scalars of a type, in the order of declaration. */
export function leavesOf(type: Type): readonly Leaf[] {
  let found = leaves.get(type);
  if (found) return found;
  found = isScalarType(type)
    ? [{ suffix: '', type, low: 0 }]
    : partsOf(type as StructType | VecType).flatMap((part) =>
        leavesOf(part.type).map((leaf) => ({
          suffix: part.suffix + leaf.suffix,
          type: leaf.type,
          low: part.low + leaf.low,
        })),
      );
  leaves.set(type, found);
  return found;
}

const UNSIGNED: Encoding = {};
const SIGNED: Encoding = { signed: true };

export function encodingOf(type: ScalarType): Encoding {
  return type.kind === 'enum' ? { members: type.codes } : type.kind === 'sint' ? SIGNED : UNSIGNED;
}

const names = new WeakMap<Type, string>();

/** A type as it would be written. Two types are compatible exactly when they read the same. */
export function typeName(given: Type): string {
  const type = given as AnyType;
  let name = names.get(type);
  if (name) return name;
  if (type.kind === 'vec') name = `vec(${typeName(type.element)}, ${type.length})`;
  else if (type.kind === 'struct') {
    name = `struct({ ${Object.entries(type.fields)
      .map(([key, field]) => `${key}: ${typeName(field)}`)
      .join(', ')} })`;
  } else if (type.kind === 'enum') {
    const members = [...type.codes].map(([member, code], i) =>
      code === BigInt(i) ? member : `${member} = ${code}`,
    );
    name = `enumeration(${members.join(', ')}; ${type.width} bit${type.width === 1 ? '' : 's'})`;
  } else name = type.kind === 'uint' && type.width === 1 ? 'bool' : `${type.kind}(${type.width})`;
  names.set(type, name);
  return name;
}

export const sameType = (a: Type, b: Type): boolean => a === b || typeName(a) === typeName(b);

/** Any JavaScript value, for an error message. */
export function describe(value: unknown): string {
  if (isType(value)) return `the type ${typeName(value)}`;
  if (isTyped(value)) return `a ${typeName(value[TYPE])} value`;
  if (typeof value === 'string') return `'${value}'`;
  if (typeof value === 'function') return 'a function';
  if (Array.isArray(value)) return `an array of ${value.length}`;
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}
