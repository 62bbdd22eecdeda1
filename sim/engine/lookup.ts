// Finds signals and memories by their dotted paths.
import { TickwireError } from '../../hdl/errors.js';
import { enumeration, sint, uint } from '../../hdl/language/types.js';
import type { ScalarType } from '../../hdl/language/typing.js';
import { pathOf, type FlatDesign, type Scope } from '../../hdl/netlist/flatten.js';
import type { MemoryNetlist, Signal } from '../../hdl/netlist/netlist.js';
import type { Machine } from './machine.js';

/** The signals that a person can see: an instance's ports count once, and the bits of a split vector not at all. */
export function visibleSignals({ module }: Scope): Signal[] {
  return module.signals.filter(({ instance, hidden }) => !instance && !hidden);
}

export function typeOfSignal({ width, encoding }: Signal): ScalarType {
  if (encoding.members)
    return enumeration(
      Object.fromEntries([...encoding.members].map(([name, code]) => [name, Number(code)])),
      { width },
    );
  return encoding.signed ? sint(width) : uint(width);
}

function find<T extends { name: string; alias?: string }>(
  flat: FlatDesign,
  given: string,
  noun: string,
  itemsOf: (scope: Scope) => T[],
): [Scope, T] {
  let [scope, name] = [flat.top, given.replace(/\[(-?\d+)\]/g, '_$1')];
  for (let child; (child = [...scope.children].find(([instance]) => name.startsWith(`${instance.name}.`)));) {
    [scope, name] = [child[1], name.slice(child[0].name.length + 1)];
  }
  const items = itemsOf(scope);
  const found = items.find((item) => item.name === name) ?? items.find((item) => item.alias === name);
  if (found) return [scope, found];

  const names = [...items, ...scope.module.instances].map((item) => item.name);
  const parts = names.filter(
    (other) =>
      other.startsWith(`${name}.`) ||
      new RegExp(`^_\\d`).test(other.startsWith(name) ? other.slice(name.length) : ''),
  );
  const similar = names.filter((other) => other.toLowerCase().includes(name.toLowerCase().slice(0, 3)));
  const listed = [parts, similar, names].find((list) => list.length > 0) ?? [];
  const list =
    listed
      .slice(0, 12)
      .map((other) => pathOf(scope, other))
      .join(', ') + (listed.length > 12 ? ', ...' : '');
  const hint = parts.length > 0 ? `Its parts are ${list}.` : listed.length > 0 ? `Nearby: ${list}.` : '';
  const naming =
    noun === 'signal' && parts.length === 0
      ? ' A computed value has a name only if it is wrapped in named().'
      : '';
  throw new TickwireError(
    `there is no ${noun} '${given}' in ${flat.top.module.name}. ${hint}${naming}`.trimEnd(),
  );
}

const UNNAMED_BLOCK = /(?<=^|\.)genblk\d+\./g;
const MOST_UNNAMED_BLOCKS = 8;

/** Yosys's read_verilog counts each `else if` of a generate chain as a block, and slang does not. Either path will do. */
function spellings(path: string): string[] {
  const blocks = [...path.matchAll(UNNAMED_BLOCK)].slice(0, MOST_UNNAMED_BLOCKS).reverse();
  let paths = [path];
  for (const { index, 0: block } of blocks)
    paths = [...paths, ...paths.map((each) => each.slice(0, index) + each.slice(index + block.length))];
  return paths;
}

function findAnySpelling<R>(path: string, findOne: (spelling: string) => R): R {
  let first: unknown;
  for (const spelling of spellings(path)) {
    try {
      return findOne(spelling);
    } catch (error) {
      first ??= error;
    }
  }
  throw first;
}

export const findSignal = (flat: FlatDesign, path: string): [Scope, Signal] =>
  findAnySpelling(path, (spelling) => find(flat, spelling, 'signal', visibleSignals));

export const findMemory = (flat: FlatDesign, path: string): [Scope, MemoryNetlist] =>
  findAnySpelling(path, (spelling) => find(flat, spelling, 'memory', ({ module }) => module.memories));

export function checkKept({ layout }: Machine, item: Signal | MemoryNetlist, path: string): void {
  if (layout.running.isPruned(item))
    throw new TickwireError(
      `'${path}' was pruned, since no output or check depends on it. Simulate without prune to see it.`,
    );
}
