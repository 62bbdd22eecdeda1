// The `sva` and `expr` templates.
import { lit } from '../language/aggregate.js';
import { fail } from '../language/context.js';
import { conditionNode } from '../language/operands.js';
import { boolValue } from '../language/scalar.js';
import { reg } from '../language/signals.js';
import { bool, isTyped } from '../language/types.js';
import type { Typed } from '../language/typing.js';
import type { UInt } from '../language/values.js';
import { MONITOR, type MonitorRequest, type Property } from './checks.js';
import { evaluateCondition, evaluateExpression } from './expressions.js';
import { buildMonitor } from './monitor.js';
import { parse, SYNTAX } from './parser.js';
import type { Hardware } from './translate.js';

/** What can stand in a template's `${...}`: a signal, a number, or the name of an enumeration's member. */
export type TemplateValue = Typed | number | bigint | boolean | string;

/** A property or sequence in SystemVerilog's syntax, such as sva`${req} |-> ##[1:4] ${ack}`. One can stand inside another. */
export function sva(strings: TemplateStringsArray, ...values: (TemplateValue | Property)[]): Property {
  const syntax = parse(strings, values);
  return Object.freeze({
    [SYNTAX]: syntax,
    [MONITOR]: (request: MonitorRequest) => buildMonitor(syntax, request, IN_MODULE_BODY),
  });
}

const IN_MODULE_BODY: Hardware = {
  condition: (syntax) => conditionNode(evaluateCondition(syntax), 'a property'),
  state() {
    const register = reg(bool, undefined, { name: 'state' });
    return { value: conditionNode(register, 'a property'), set: (next) => register.set(boolValue(next)) };
  },
};

/**
 * An expression with operators, such as expr`${a} + ${b} == 3 && !${c}`. It has the same width rules as the
 * methods, checked at elaboration. For a result that is not unsigned, add `.as(type)`.
 */
export function expr(strings: TemplateStringsArray, ...values: TemplateValue[]): UInt {
  const result = evaluateExpression(parse(strings, values));
  if (typeof result === 'boolean') return lit(bool, result);
  return isTyped(result)
    ? (result as Typed as UInt)
    : fail('this expression has no signal in it, so it has no width. Use lit(type, value).');
}
