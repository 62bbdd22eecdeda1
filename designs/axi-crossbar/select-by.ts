import { select, type Type, type Typed, type UInt, type Value } from '../../hdl/index.js';

/** One part of the item at `index`, or all zeros when that is out of range. */
export function selectBy<Item, T extends Type>(
  index: UInt,
  items: readonly Item[],
  part: (item: Item) => Typed<T>,
): Value<T> {
  return select(index, items.map(part));
}
