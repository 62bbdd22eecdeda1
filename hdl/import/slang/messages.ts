// `$display` and its kin print. `$error`, `$fatal` and `$stop` fail the run.
import { formatPart, textOfBits } from '../../netlist/format.js';
import type { Formatted, Node, Print } from '../../netlist/netlist.js';
import { instancePath } from '../circuit/circuit.js';
import { and, FALSE, isConstant, isZero, TRUE } from '../circuit/logic.js';
import { numberOf } from './constants.js';
import type { Block } from './context.js';
import { atStart } from './sampled.js';
import type { Expression, ExpressionOf } from './tree.js';
import { encodingOf } from './variables.js';

type Parts = Print['parts'];

const RADIXES: Record<string, Formatted['radix'] | undefined> = {
  b: 2,
  o: 8,
  d: 10,
  t: 10,
  h: 16,
  x: 16,
  p: 10,
  s: 'text',
  c: 'text',
};
const PRINTS = /^\$(f?(display|write|strobe)[bho]?|info|warning)$/;
const FAILS = /^\$(error|fatal|stop)$/;

export const isMessageTask = (name: string): boolean =>
  PRINTS.test(name) || FAILS.test(name) || name === '$finish';

const withoutConversions = (expression: Expression): Expression =>
  expression.kind === 'Conversion' ? withoutConversions(expression.operand) : expression;

/** The characters that a value takes when the format gives no size. */
function naturalSize({ width }: Node, radix: Formatted['radix'], signed: boolean): number {
  if (radix === 10) return String(2n ** BigInt(width - Number(signed))).length + Number(signed);
  return typeof radix === 'number' ? Math.ceil(width / Math.log2(radix)) : 0;
}

function formatOne(block: Block, argument: Expression, letter: string, flags: string): Parts {
  const plain = withoutConversions(argument);
  if (plain.kind === 'Call') {
    const [subject] = plain.arguments ?? [];
    if (/^\$(s|real)?time$/.test(plain.subroutine))
      return [{ label: '', node: FALSE, encoding: {}, radix: 'cycle' }];
    if (/^\$(sformatf|psprintf)$/.test(plain.subroutine))
      return formatArguments(block, plain.arguments ?? []);
    if (plain.subroutine === 'name') return formatOne(block, subject, 'p', '0');
  }
  const type = block.typeOf(argument);
  const node = block.value(argument);
  if (type.kind === 'real' || /[efg]/.test(letter)) {
    const real = numberOf(node, type);
    if (real === undefined) return ['?'];
    return [letter === 'f' ? real.toFixed(Number(/\.(\d+)/.exec(flags)?.[1] ?? 6)) : String(real)];
  }
  const byName = type.kind === 'enum' && /[ps]/.test(letter);
  const radix = byName ? 10 : type.kind === 'string' ? 'text' : (RADIXES[letter] ?? 10);
  const size =
    /\d/.test(flags) || letter === 'p'
      ? Math.abs(parseInt(flags || '0', 10))
      : naturalSize(node, radix, type.signed);
  const padding = flags.startsWith('-')
    ? 'after'
    : (radix === 10 && !flags.startsWith('0')) || radix === 'text'
      ? 'spaces'
      : 'zeros';
  const part: Formatted = {
    label: '',
    node,
    encoding: byName ? encodingOf(type) : { signed: type.signed },
    radix,
    size,
    padding,
  };
  return [isConstant(node) ? formatPart(part, node.value, 0) : part];
}

/** The text of a list of arguments, in which each string is a format for those after it. */
export function formatArguments(block: Block, given: readonly Expression[], letter = 'd'): Parts {
  const left = [...given];
  const parts: Parts[number][] = [];
  for (let argument; (argument = left.shift());) {
    const isFormat =
      withoutConversions(argument).kind === 'StringLiteral' || block.typeOf(argument).kind === 'string';
    const format =
      isFormat && withoutConversions(argument).kind !== 'Call' ? block.value(argument) : undefined;
    if (argument.kind === 'EmptyArgument') parts.push(' ');
    else if (!format || !isConstant(format)) parts.push(...formatOne(block, argument, letter, ''));
    else parts.push(...fillIn(block, textOfBits(format.value), left));
  }
  return parts;
}

function fillIn(block: Block, format: string, values: Expression[]): Parts {
  return format.split(/(%-?[\d.]*[a-z%])/i).flatMap((piece, i): Parts => {
    if (i % 2 === 0) return piece === '' ? [] : [piece];
    const letter = piece.slice(-1).toLowerCase();
    if (letter === '%') return ['%'];
    if (letter === 'm' || letter === 'l') {
      const { instance, prefix } = block.scope;
      return [
        [block.circuit.top.name, instancePath(instance), prefix.slice(0, -1)].filter(Boolean).join('.'),
      ];
    }
    const value = values.shift();
    return value ? formatOne(block, value, letter, piece.slice(1, -1)) : [piece];
  });
}

export const constantText = (parts: Parts): string | undefined =>
  parts.every((part) => typeof part === 'string') ? parts.join('') : undefined;

/** Each statement prints a line of its own. */
function withoutLineEnd(parts: Parts): Parts {
  const last = parts.at(-1);
  return typeof last === 'string' ? [...parts.slice(0, -1), last.replace(/\n+$/, '')] : parts;
}

/** High in the cycles in which the running statement is reached. */
export function reached(block: Block): Node {
  const { guard } = block.state;
  return block.store.mode === 'initial' ? and(guard, atStart(block)) : guard;
}

export function runMessageTask(block: Block, call: ExpressionOf<'Call'>): void {
  const { subroutine: name, arguments: given = [] } = call;
  if (name === '$finish') return block.onMessage ? undefined : block.notice(call, '$finish is ignored.');
  const startsWithNumber =
    name === '$fatal' && given.length > 0 && withoutConversions(given[0]).kind === 'IntegerLiteral';
  const skipped = startsWithNumber || /^\$(stop|f(display|write|strobe))/.test(name) ? 1 : 0;
  const letter = PRINTS.test(name) && name !== '$info' && /[bho]$/.test(name) ? name.slice(-1) : 'd';
  const parts = withoutLineEnd(formatArguments(block, given.slice(skipped), letter));
  if (block.onMessage) return block.onMessage(parts);

  const { instance } = block.scope;
  const { edge } = block.sampling;
  const site = block.siteOf(call);
  const enable = reached(block);
  if (!FAILS.test(name)) return void block.made.prints.push({ enable, parts, edge, instance, site });
  if (isZero(enable)) return;
  // In `$display("why"); $stop;` the line before says why.
  const before = block.made.prints.at(-1);
  const message = parts.length > 0 ? parts : before?.enable === enable ? before.parts : [name];
  const reads = enable === TRUE ? [] : [block.state.guard];
  block.made.checks.push({
    kind: 'assertion',
    name: `line ${site.location.line}`,
    fires: enable,
    atStart: block.store.mode === 'initial',
    message,
    reads,
    edge,
    instance,
    site,
  });
}
