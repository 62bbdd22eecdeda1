// The `sva` and `expr` templates.
import { lit } from '../language/aggregate.js';
import { fail } from '../language/context.js';
import { bool, isTyped } from '../language/types.js';
import type { Typed } from '../language/typing.js';
import type { UInt } from '../language/values.js';
import { or } from '../netlist/nodes.js';
import { MONITOR, type Monitor, type MonitorRequest, type Property } from './checks.js';
import { evaluateExpression } from './expressions.js';
import { failureOf } from './monitor.js';
import { parse, SYNTAX } from './parser.js';
import type { Syntax } from './syntax.js';
import { Translation } from './translate.js';

/** What can stand in a template's `${...}`: a signal, a number, or the name of an enumeration's member. */
export type TemplateValue = Typed | number | bigint | boolean | string;

/** A property or sequence in SystemVerilog's syntax, such as sva`${req} |-> ##[1:4] ${ack}`. One can stand inside another. */
export function sva(strings: TemplateStringsArray, ...values: (TemplateValue | Property)[]): Property {
  const syntax = parse(strings, values);
  return Object.freeze({
    [SYNTAX]: syntax,
    [MONITOR]: (request: MonitorRequest) => buildMonitor(syntax, request),
  });
}

function buildMonitor(syntax: Syntax, { start, disable: inReset, cover }: MonitorRequest): Monitor {
  const translation = new Translation();
  const { terms, conditions } = translation;
  const body = syntax.kind === 'disable' ? syntax.right : syntax;
  const property = translation.property(body, cover);
  const disable =
    syntax.kind === 'disable' ? or(inReset, conditions[translation.condition(syntax.left)]) : inReset;

  const fires = failureOf(translation, cover ? terms.not(property) : property, start, disable);
  const isImplication = !cover && (body.kind === '|->' || body.kind === '|=>');
  const triggered = isImplication
    ? failureOf(translation, terms.implies(translation.sequence(body.left), terms.failed), start, disable)
    : undefined;
  return { fires, triggered, reads: conditions };
}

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
