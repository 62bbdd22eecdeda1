// Times in a waveform. They can be fractional and can pass 2^53, so those are kept as decimal text.
import { TickwireError } from '../../hdl/errors.js';

/** A number if it is a safe integer, and otherwise decimal text without needless zeros. */
export type Time = number | string;

const LONGEST_TIME = 60;
const EXPONENTS: Record<string, number> = {
  s: 0,
  ms: -3,
  us: -6,
  ns: -9,
  ps: -12,
  fs: -15,
  as: -18,
  zs: -21,
};

/** Nothing if the text is no time. `shift` multiplies it by that power of ten. */
export function parseTime(text: string, shift = 0): Time | undefined {
  const [, whole, fraction = '', exponent = '0'] =
    (text.length <= LONGEST_TIME && /^(\d+)(?:\.(\d*))?(?:e([+-]?\d\d?))?$/i.exec(text)) || [];
  if (whole === undefined) return undefined;
  const point = whole.length + Number(exponent) + shift;
  const digits = '0'.repeat(Math.max(0, 1 - point)) + (whole + fraction).padEnd(point, '0');
  const [before, after] = [
    digits.slice(0, Math.max(1, point)).replace(/^0+(?=\d)/, ''),
    digits.slice(Math.max(1, point)).replace(/0+$/, ''),
  ];
  if (after) return `${before}.${after}`;
  return Number.isSafeInteger(Number(before)) ? Number(before) : before;
}

/** `a - b`, exact in its sign and as close as a number can be. */
export function timeBetween(a: Time, b: Time): number {
  if (typeof a === 'number' && typeof b === 'number') return a - b;
  const [[aWhole, aFraction = ''], [bWhole, bFraction = '']] = [a, b].map((time) => String(time).split('.'));
  const places = Math.max(aFraction.length, bFraction.length);
  return Number(
    `${BigInt(aWhole + aFraction.padEnd(places, '0')) - BigInt(bWhole + bFraction.padEnd(places, '0'))}e-${places}`,
  );
}

/** A time that a user gave, such as `1500` or `1.5us`, in the units of a file. */
export function timeInUnits(given: number | bigint | string, timescale: string): Time {
  const [, amount = '', unit] =
    /^\s*([\d.]+(?:e[+-]?\d+)?)\s*([a-zµ]*)\s*$/.exec(String(given).toLowerCase()) ?? [];
  let time = parseTime(amount);
  if (time !== undefined && unit) {
    const [, factor, fileUnit] = /^([\d.]+)([a-z]+)$/.exec(timescale) ?? [];
    const shift = EXPONENTS[unit.replace('µ', 'u')] - EXPONENTS[fileUnit];
    if (unit.replace('µ', 'u') in EXPONENTS && Number.isNaN(shift))
      throw new TickwireError(`the file has no timescale, so give '${given}' without a unit.`);
    const decades = Math.log10(Number(factor));
    if (Number.isNaN(shift)) time = undefined;
    else
      time = Number.isInteger(decades)
        ? parseTime(amount, shift - decades)
        : parseTime((Number(parseTime(amount, shift)) / Number(factor)).toFixed(6));
  }
  if (time === undefined)
    throw new TickwireError(
      `'${given}' is not a time. Write a number in the file's own unit, or one with a unit such as 20ns.`,
    );
  return time;
}
