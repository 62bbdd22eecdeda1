import { getHeapStatistics } from 'node:v8';

/** The sizes past which a design is refused. docs/language.md lists them. */
export const LIMITS = {
  width: 2 ** 20,
  scalarsPerType: 2 ** 20,
  memoryBits: 2 ** 33,
  hierarchyDepth: 200,
  flatNodes: 30_000_000,
} as const;

/** Explains that the heap is nearly full, or returns nothing. V8 would abort with no hint at the cause. */
export function heapShortage(): string | undefined {
  const { used_heap_size: used, heap_size_limit: limit } = getHeapStatistics();
  if (used < limit * 0.7) return undefined;
  return (
    `the design is too large for the ${Math.round(limit / 2 ** 20)} MB that Node may use. ` +
    'Check its size parameters, or raise the limit with NODE_OPTIONS=--max-old-space-size=<MB>.'
  );
}
