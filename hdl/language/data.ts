// Converts between plain JavaScript values and bit patterns.
import { TickwireError } from '../errors.js';
import { memberName } from '../netlist/semantics.js';
import { describe, isScalarType, partsOf, typeName } from './types.js';
import type { AnyType, Data, ScalarType, StructType, Type, VecType } from './typing.js';

/** The widest integer that a JavaScript number holds exactly. */
export const NUMBER_BITS = 53;

/** The bits of a plain value, or the reason why it is no value of the type. */
export function scalarBits(type: ScalarType, value: unknown): bigint | string {
  if (type.kind === 'enum') {
    const code = typeof value === 'string' ? type.codes.get(value) : undefined;
    return code ?? `${describe(value)} is not a member of ${typeName(type)}`;
  }
  if (typeof value === 'boolean') {
    return type.kind === 'uint' && type.width === 1
      ? BigInt(value)
      : `${value} is a bool, not a ${typeName(type)}`;
  }
  if (typeof value === 'number' && !Number.isSafeInteger(value)) {
    return Number.isInteger(value)
      ? `${value} is too large to be exact; write it as a bigint`
      : `${value} is not a whole number`;
  }
  if (typeof value !== 'number' && typeof value !== 'bigint')
    return `${describe(value)} is not a ${typeName(type)}`;
  const number = BigInt(value);
  const bits = BigInt.asUintN(type.width, number);
  if ((type.kind === 'sint' ? BigInt.asIntN(type.width, number) : bits) === number) return bits;
  const half = 2 ** type.width / 2;
  const range = type.kind === 'sint' ? `${-half} to ${half - 1}` : `0 to ${2 * half - 1}`;
  return `${value} does not fit in ${typeName(type)}${type.width > 0 && type.width <= 32 ? `, which holds ${range}` : ''}`;
}

/** Why a plain object or array does not have the parts of the type, if it does not. */
export function shapeProblem(type: StructType | VecType, value: unknown): string | undefined {
  if (type.kind === 'vec') {
    const fits = Array.isArray(value) && value.length === type.length;
    return fits
      ? undefined
      : `expected an array of ${type.length} for ${typeName(type)}, but got ${describe(value)}`;
  }
  if (typeof value !== 'object' || value === null || Array.isArray(value)) {
    return `expected an object for ${typeName(type)}, but got ${describe(value)}`;
  }
  const missing = Object.keys(type.fields).find((key) => !(key in value));
  if (missing !== undefined) return `the field '${missing}' is missing`;
  const extra = Object.keys(value).find((key) => !Object.hasOwn(type.fields, key));
  return extra === undefined ? undefined : `there is no field '${extra}' in ${typeName(type)}`;
}

/** The bit pattern of a plain value. `what` names the value if it does not fit. */
export function encode<T extends Type>(type: T, data: Data<T>, what = 'the value'): bigint {
  const refuse = (problem: string): never => {
    throw new TickwireError(`${what}: ${problem}.`);
  };
  if (isScalarType(type)) {
    const bits = scalarBits(type, data);
    return typeof bits === 'string' ? refuse(bits) : bits;
  }
  const aggregate = type as Type as StructType | VecType;
  const problem = shapeProblem(aggregate, data);
  if (problem) refuse(problem);
  const parts = data as Record<string | number, never>;
  return partsOf(aggregate).reduce(
    (bits, part) => bits | (encode(part.type, parts[part.key], what + part.suffix) << BigInt(part.low)),
    0n,
  );
}

/** The plain value of a bit pattern: numbers up to 53 bits, bigints beyond, and enumerations by name. */
export function decode<T extends Type>(type: T, bits: bigint): Data<T> {
  return plainValue(type, bits) as Data<T>;
}

function plainValue(type: Type, bits: bigint): unknown {
  const known = type as AnyType;
  if (isScalarType(known)) {
    const value = known.kind === 'sint' ? BigInt.asIntN(type.width, bits) : BigInt.asUintN(type.width, bits);
    const name = known.kind === 'enum' ? memberName({ members: known.codes }, value) : undefined;
    return name ?? (type.width <= NUMBER_BITS ? Number(value) : value);
  }
  const entries = partsOf(known).map(
    (part) => [part.key, plainValue(part.type, bits >> BigInt(part.low))] as const,
  );
  return known.kind === 'vec' ? entries.map(([, value]) => value) : Object.fromEntries(entries);
}
