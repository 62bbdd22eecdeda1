// A call of a function or task is run in place.
import type { Node } from '../../netlist/netlist.js';
import { zeros } from '../circuit/logic.js';
import { Unsupported, type Block, type Frame } from './context.js';
import { Bits } from './places.js';
import { localAt, wholeOf } from './selects.js';
import { BLOCKING } from './store.js';
import {
  addressOf,
  nameOf,
  type Expression,
  type ExpressionOf,
  type Member,
  type SubroutineMember,
} from './tree.js';

const DEEPEST_CALL = 200;

/** The variable that an argument names, without the assignment that slang wraps an output in. */
const actualOf = (argument: Expression): Expression =>
  argument.kind === 'Assignment' ? argument.left : argument;

export function callSubroutine(block: Block, call: ExpressionOf<'Call'>): Node {
  const { design, state, store } = block;
  const subroutine = design.members.get(addressOf(call.subroutine)) as SubroutineMember | undefined;
  const name = nameOf(call.subroutine);
  if (subroutine?.kind !== 'Subroutine' || /dpi/i.test(subroutine.flags ?? ''))
    return foreignCall(block, call, name);
  if (block.depth === DEEPEST_CALL)
    throw new Unsupported(`calls of '${name}' that go more than ${DEEPEST_CALL} deep`, call);

  const actuals = call.arguments ?? [];
  const inputs = subroutine.arguments.map(({ direction }, i) => {
    if (direction === 'Out') return undefined;
    return direction === 'In' ? block.value(actuals[i]) : wholeOf(block, actualOf(actuals[i])).read();
  });

  const { frame: caller, current } = block;
  const frame: Frame = { locals: new Map(), named: new Map() };
  block.frame = frame;
  block.depth++;
  const own = ({ addr, type = '' }: Member): Bits => new Bits(store, localAt(block, addr, type));
  const formals = subroutine.arguments.map(own);
  inputs.forEach((input, i) => {
    if (input && input.width !== formals[i].width)
      throw new Unsupported('an inout argument of another width', call);
    if (input) formals[i].write(input, BLOCKING);
  });
  const result = subroutine.members?.find((member) => member.name === name && member.kind === 'Variable');
  frame.result = result && localAt(block, result.addr, subroutine.returnType);
  state.withExit((exit) => {
    frame.onReturn = exit;
    frame.named.set(subroutine.addr, exit);
    block.run(subroutine.body);
  });
  const value = frame.result ? new Bits(store, frame.result).read() : zeros(1);
  const outputs = formals.map((formal, i) =>
    subroutine.arguments[i].direction === 'In' ? undefined : formal.read(),
  );
  for (const { cells } of frame.locals.values()) for (const cell of cells) state.forget(cell);
  block.depth--;
  block.frame = caller;
  block.current = current;

  outputs.forEach((output, i) => output && giveOutput(block, actuals[i], output));
  return value;
}

export function giveOutput(block: Block, argument: Expression, value: Node): void {
  if (argument.kind !== 'Assignment') return wholeOf(block, argument).write(value, BLOCKING);
  const outer = block.implicit;
  block.implicit = () => value;
  block.value(argument);
  block.implicit = outer;
}

/** A function in C, or a method. Whatever it gives back has no known value. */
export function foreignCall(block: Block, call: ExpressionOf<'Call'>, name: string): Node {
  const what = `'${name}', which cannot be simulated`;
  for (const argument of call.arguments ?? [])
    if (argument.kind === 'Assignment')
      wholeOf(block, argument.left).write(block.unknown(argument.left, what), BLOCKING);
  if (call.type === 'void') block.notice(call, `'${name}' cannot be simulated, and is not called.`);
  return block.unknown(call, what);
}
