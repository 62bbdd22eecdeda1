// Parsers for the values of flags.
import { InvalidArgumentError } from 'commander';
import type { ParameterValue, ParameterValues } from '../sim/fuzz/case.js';

const numberOf = (text: string): number => (text.trim() === '' ? NaN : Number(text.replaceAll('_', '')));

export const wholeNumber =
  (min: number, max = Number.MAX_SAFE_INTEGER) =>
  (text: string): number => {
    const value = numberOf(text);
    if (Number.isInteger(value) && value >= min && value <= max) return value;
    throw new InvalidArgumentError(
      `It must be a whole number from ${min} ${max === Number.MAX_SAFE_INTEGER ? 'up' : `to ${max}`}.`,
    );
  };

export function positiveNumber(text: string): number {
  if (numberOf(text) > 0 && Number.isFinite(numberOf(text))) return numberOf(text);
  throw new InvalidArgumentError('It must be a number above 0.');
}

export const collect = (text: string, earlier: string[] = []): string[] => [...earlier, text];

export function parameter(text: string, earlier: ParameterValues = {}): ParameterValues {
  const [, name, written] = /^([A-Za-z_$][\w$.]*)=(.*)$/s.exec(text) ?? [];
  if (!name) throw new InvalidArgumentError('Write it as name=value.');
  let value: ParameterValue = Number.isNaN(numberOf(written)) ? written : numberOf(written);
  if (/^(true|false)$/i.test(written)) value = written.toLowerCase() === 'true';
  return { ...earlier, [name]: value };
}

export interface Shard {
  readonly index: number;
  readonly count: number;
}

export function shard(text: string): Shard {
  const [index, count] = (/^(\d+)\/(\d+)$/.exec(text) ?? []).slice(1).map(Number);
  if (index >= 1 && index <= count && count <= 100_000) return { index, count };
  throw new InvalidArgumentError('Write it as I/N, with I from 1 to N.');
}
