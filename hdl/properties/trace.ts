// A statement that prints while the design runs.
import { resetCondition, useClock } from '../language/clocks.js';
import { activeCondition, builder, fail } from '../language/context.js';
import { nodeOf, type ScalarParts } from '../language/operands.js';
import { describe, encodingOf, isScalarType, isTyped, typeOf } from '../language/types.js';
import type { Typed } from '../language/typing.js';
import type { Print } from '../netlist/netlist.js';
import { and, not } from '../netlist/nodes.js';

const RADIXES: Record<string, 2 | 10 | 16 | undefined> = { '%d': 10, '%s': 10, '%x': 16, '%h': 16, '%b': 2 };

/**
 * Prints a line in each cycle outside reset, or under `when` in those in which it holds. `%d` shows a value in
 * decimal or by its member's name, `%x` in hexadecimal and `%b` in binary. `%%` is a percent sign.
 */
export function trace(format: string, ...values: (Typed | number | string)[]): void {
  const from = builder('trace()');
  if (typeof format !== 'string')
    fail(`trace() takes a format first, as in trace('x is %d', x), but got ${describe(format)}.`);
  const left = [...values];
  const parts = format.split(/(%.?)/).flatMap((piece, i): Print['parts'] => {
    if (i % 2 === 0) return [piece];
    if (piece === '%%') return ['%'];
    const radix = RADIXES[piece] ?? fail(`trace() does not know '${piece}'. It has %d, %x, %b, %s and %%.`);
    const value =
      left.shift() ?? fail(`the format of trace() has more placeholders than its ${values.length} values.`);
    return isTyped(value)
      ? partsOf(value, radix)
      : [typeof value === 'number' ? value.toString(radix) : (value as string)];
  });
  if (left.length > 0)
    fail(`trace() got ${values.length} values, and its format has room for ${values.length - left.length}.`);
  const enable = and(not(resetCondition(from, from.clocking)), activeCondition(from));
  from.module.prints.push({ enable, parts, clock: useClock(from, from.clocking.clock) });
}

function partsOf(value: Typed, radix: 2 | 10 | 16): Print['parts'] {
  const type = typeOf(value);
  if (type.width === 0) return ['0'];
  if (isScalarType(type))
    return [{ label: '', node: nodeOf(value as ScalarParts), encoding: encodingOf(type), radix }];
  const isVector = type.kind === 'vec';
  const members = Object.entries(value).flatMap(([key, part], i) => [
    `${i > 0 ? ', ' : ''}${isVector ? '' : `${key}: `}`,
    ...partsOf(part as Typed, radix),
  ]);
  return [isVector ? '[' : '{', ...members, isVector ? ']' : '}'];
}
