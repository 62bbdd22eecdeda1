// `$readmemh` and `$readmemb`.
import { dirname, resolve } from 'node:path';
import { ElaborationError } from '../../errors.js';
import { textOfBits } from '../../netlist/format.js';
import { kindOf } from '../../yosys/disk-paths.js';
import { constant, isConstant } from '../circuit/logic.js';
import { readMemoryFile } from '../memory-file.js';
import { Unsupported, type Block } from './context.js';
import { Words, type Place } from './places.js';
import { BLOCKING } from './store.js';
import { nameOf, type Expression, type ExpressionOf } from './tree.js';
import { isUnpacked, lengthOf, type SvType } from './types.js';
import { wordOf } from './variables.js';

/** The word that comes `offset` words after an array's first in a file, where each dimension runs upwards. */
function wordAt(place: Place, type: SvType, offset: number): Place {
  if (type.kind !== 'array' || !isUnpacked(type)) return place;
  const { element, range } = type;
  const words = element.width / wordOf(element).width;
  const nth = Math.floor(offset / words);
  const position = place instanceof Words || range.left >= range.right ? nth : lengthOf(range) - 1 - nth;
  return wordAt(place.part(position * element.width, element.width), element, offset % words);
}

export function loadMemory(block: Block, call: ExpressionOf<'Call'>): void {
  const [file, argument, ...bounds] = call.arguments ?? [];
  const target = argument.kind === 'Assignment' ? argument.left : argument;
  const type = block.typeOf(target);
  const constantOf = (expression: Expression): bigint => {
    const value = block.value(expression);
    if (isConstant(value))
      return block.typeOf(expression).signed ? BigInt.asIntN(value.width, value.value) : value.value;
    throw new Unsupported(`${call.subroutine} with an argument that is not constant`, call);
  };
  if (block.store.mode !== 'initial' || !isConstant(block.state.guard) || type.kind !== 'array')
    throw new Unsupported(`${call.subroutine} after the start`, call);

  const { location } = block.siteOf(call);
  const name = textOfBits(constantOf(file));
  if (name === '') return block.notice(call, `${call.subroutine} is given no file name, and loads nothing.`);
  const folders = [dirname(location.file), ...block.design.folders];
  const path = folders
    .map((folder) => resolve(folder, name))
    .find((candidate) => kindOf(candidate) === 'file');
  if (!path) {
    const problem = `${call.subroutine} cannot find '${name}' beside the source, in an include folder or in the working directory.`;
    throw new ElaborationError(problem, location);
  }

  const { width } = wordOf(type);
  const lowest = Math.min(type.range.left, type.range.right);
  const wordsInElement = type.element.width / width;
  const [start = lowest, finish = lowest + lengthOf(type.range) - 1] = bounds.map((bound) =>
    Number(constantOf(bound)),
  );
  if ([start, finish].some((bound) => bound < lowest || bound >= lowest + lengthOf(type.range)))
    throw new ElaborationError(
      `${call.subroutine} is told to load ${start} to ${finish}, which lies beyond the memory.`,
      location,
    );

  const place = block.place(target);
  const shape = {
    name: 'symbol' in target ? nameOf(target.symbol) : 'it',
    width,
    start,
    finish,
    wordsInElement,
  };
  const count = readMemoryFile(path, call.subroutine === '$readmemh' ? 16 : 2, shape, (address, nth, word) =>
    wordAt(place, type, (address - lowest) * wordsInElement + nth).write(constant(width, word), BLOCKING),
  );
  if (count === 0) block.notice(call, `'${name}' holds no word, so nothing is loaded.`);
}
