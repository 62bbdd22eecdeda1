// Makes a new case from ones that reached something.
import type { Random } from '../random.js';
import { spliced, withColumns, withLane, withoutRows, withStalls, type FuzzCase } from './case.js';
import { drawCell, drawCells, type Column } from './columns.js';
import { generateStalls } from './stalls.js';
import { generateLane } from './transactions.js';
import type { Variant } from './variant.js';

const MOST_ROWS = 10_000;

/** `other` lends pieces. */
export function mutateCase(variant: Variant, parent: FuzzCase, other: FuzzCase, random: Random): FuzzCase {
  const [clocks, lanes, channels] = [parent.inputs, parent.transactions, parent.stalls].map((part) =>
    Object.keys(part),
  );
  const weights = [clocks.length > 0 ? 4 : 0, lanes.length > 0 ? 4 : 0, channels.length > 0 ? 2 : 0];
  let child = parent;
  for (let left = random.scale(lanes.length > 0 ? 8 : 3); left > 0; left--) {
    const roll = random.below(weights[0] + weights[1] + weights[2]);
    if (roll < weights[0]) child = mutateTable(variant, child, random.pick(clocks), random);
    else if (roll < weights[0] + weights[1])
      child = mutateLane(variant, child, other, random.pick(lanes), random);
    else if (channels.length > 0) child = mutateStalls(child, random.pick(channels), random);
  }
  return child;
}

function mutateTable({ columns }: Variant, from: FuzzCase, clock: string, random: Random): FuzzCase {
  const { rows, columns: cells } = from.inputs[clock];
  const names = Object.keys(cells);
  const fresh = (name: string, count: number): number[] =>
    columns.has(name) ? drawCells(columns.get(name) as Column, count, random) : [];
  const start = random.below(rows);
  const count = Math.min(rows - start, random.scale(16));
  const kind = rows >= MOST_ROWS ? 5 : random.below(8);

  // A kept case ends where it reached something new, so what comes next is the most promising change.
  if (kind === 0 && rows > 0) {
    const turn = Math.max(0, rows - random.below(3));
    const anyCell = (name: string): number => random.below(columns.get(name)?.bound ?? 1);
    return withColumns(from, clock, turn + 2, (column, name) =>
      spliced(column, turn, rows, [anyCell(name), anyCell(name)]),
    );
  }
  if (kind < 3 || rows === 0) {
    const [kept, added] = [Math.max(0, rows - random.below(3)), 1 + random.scale(48)];
    return withColumns(from, clock, kept + added, (column, name) =>
      spliced(column, kept, rows, fresh(name, added)),
    );
  }
  if (kind === 3)
    return withColumns(from, clock, rows + count, (column, name) =>
      spliced(column, start, 0, fresh(name, count)),
    );
  if (kind === 4) {
    const times = random.scale(Math.floor(256 / count));
    const repeated = (column: readonly number[]): number[] =>
      Array.from({ length: count * times }, (_, i) => column[start + (i % count)]);
    return withColumns(from, clock, rows + count * times, (column) =>
      spliced(column, start, 0, repeated(column)),
    );
  }
  if (kind === 5) return withoutRows(from, clock, start, count);
  const chosen = random.pick(names);
  return withColumns(from, clock, rows, (column, name) => {
    if (name !== chosen || !columns.has(name)) return column;
    return kind === 6
      ? spliced(column, start, count, fresh(name, count))
      : spliced(column, start, 1, [drawCell(columns.get(name) as Column, random)]);
  });
}

function mutateLane(
  { lanes }: Variant,
  from: FuzzCase,
  other: FuzzCase,
  name: string,
  random: Random,
): FuzzCase {
  const shape = lanes.get(name);
  if (!shape) return from;
  const { items, minLength, maxLength } = shape;
  const lane = from.transactions[name];
  const { length } = lane.items;
  const start = random.below(length);
  const room = maxLength - length;
  const kind = minLength === maxLength ? 0 : length === 0 ? 1 : random.below(6);

  if (kind === 0) return withLane(from, name, start, 1, generateLane(items, 1, random));
  if (kind === 1 && room > 0)
    return withLane(
      from,
      name,
      random.below(length + 1),
      0,
      generateLane(items, random.scale(Math.min(room, 8)), random),
    );
  if (kind <= 3 && room > 0) {
    const source = kind === 3 && Object.hasOwn(other.transactions, name) ? other.transactions[name] : lane;
    const first = random.below(source.items.length);
    const end = first + random.scale(Math.min(room, 8));
    return withLane(from, name, random.below(length + 1), 0, {
      items: source.items.slice(first, end),
      origins: source.origins.slice(first, end),
    });
  }
  if (kind === 4 && typeof lane.items[start] === 'object') {
    // One field from another item: the same address with another operation, say.
    const donor = (
      random.chance(0.5) ? random.pick(lane.items) : generateLane(items, 1, random).items[0]
    ) as Record<string, unknown> | null;
    const field = random.pick(Object.keys(donor ?? {}));
    const mixed = { ...lane.items[start], [field]: donor?.[field] };
    if (items.canShrinkWithoutContext(mixed))
      return withLane(from, name, start, 1, { items: [mixed], origins: [-1] });
  }
  return withLane(from, name, start, random.scale(4));
}

function mutateStalls(from: FuzzCase, name: string, random: Random): FuzzCase {
  const runs = from.stalls[name];
  if (runs.length === 0 || random.chance(0.5))
    return withStalls(from, name, random.chance(0.2) ? [] : generateStalls(random, 20 + random.scale(600)));
  const at = random.below(runs.length);
  return withStalls(
    from,
    name,
    spliced(runs, at, 1, [Math.max(0, runs[at] + random.pick([-2, -1, 1, 2, random.scale(40)]))]),
  );
}
