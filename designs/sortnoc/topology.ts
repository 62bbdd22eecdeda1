// SortNoC's options, and the tree that follows from them.
import { checkOptions, checkParameter, log2Ceil, range, TickwireError } from '../../hdl/index.js';
import { traceElement, type TraceElement } from './element.js';

/** The options of `sortNoc`. */
export interface SortNocOptions {
  /** Defaults to 2. */
  readonly columns?: number;
  /** Defaults to 2. */
  readonly rows?: number;
  /** The root's column. Defaults to the middle. */
  readonly rootX?: number;
  /** The root's row. Defaults to the middle. */
  readonly rootY?: number;
  /** Defaults to 10, or more if the network is so large that 10 would not be safe. */
  readonly timestampBits?: number;
  /** Defaults to 8. */
  readonly eventBits?: number;
  /** The depth of each link's FIFO, from 2 up. Defaults to 2. */
  readonly linkDepth?: number;
  /** Places in which elements can queue before they reach the network. They count toward a safe period. Defaults to 0. */
  readonly sourceSlots?: number;
  /** Accepts a period so short that a backlog could be mistaken for a wrap-around. Defaults to false. */
  readonly allowUnsafeWrap?: boolean;
}

/** A tile's place in the mesh and in the tree. */
export interface SortNocTile {
  readonly x: number;
  readonly y: number;
  /** The distance to the root. */
  readonly hops: number;
  /** The index of the next tile toward the root. */
  readonly parent?: number;
  /** The tiles that send to this one: west, east, north, south. */
  readonly children: readonly number[];
}

/** The tree and the widths that follow from SortNoC's options. */
export interface SortNocTopology {
  readonly element: TraceElement;
  /** Row by row: tile (x, y) has index `y * columns + x`. */
  readonly tiles: readonly SortNocTile[];
  readonly root: number;
  /** The longest path in the mesh. An element reaches the root's arbiter `diameter + 1` cycles after it enters. */
  readonly diameter: number;
  readonly linkDepth: number;
  /** The most elements that can be waiting, which is also the longest extra wait. */
  readonly capacity: number;
  readonly timestampBits: number;
}

/** Checks the options and works out the tree: along the row to the root's column, then along that column. */
export function sortNocTopology(options: SortNocOptions = {}): SortNocTopology {
  checkOptions('SortNoC', options, [
    'columns',
    'rows',
    'rootX',
    'rootY',
    'timestampBits',
    'eventBits',
    'linkDepth',
    'sourceSlots',
    'allowUnsafeWrap',
  ]);
  const columns = checkParameter('columns', options.columns ?? 2, 1, 64);
  const rows = checkParameter('rows', options.rows ?? 2, 1, 64);
  const rootX = checkParameter('rootX', options.rootX ?? columns >> 1, 0, columns - 1);
  const rootY = checkParameter('rootY', options.rootY ?? rows >> 1, 0, rows - 1);
  const eventBits = checkParameter('eventBits', options.eventBits ?? 8, 1, 32);
  const linkDepth = checkParameter('linkDepth', options.linkDepth ?? 2, 2, 1024);

  const parentOf = (x: number, y: number): number | undefined => {
    if (x !== rootX) return y * columns + x + Math.sign(rootX - x);
    return y === rootY ? undefined : (y + Math.sign(rootY - y)) * columns + x;
  };
  const tiles = range(columns * rows).map((index): SortNocTile => {
    const [x, y] = [index % columns, Math.floor(index / columns)];
    const children = [
      [x - 1, y],
      [x + 1, y],
      [x, y - 1],
      [x, y + 1],
    ]
      .filter(([cx, cy]) => cx >= 0 && cx < columns && cy >= 0 && cy < rows && parentOf(cx, cy) === index)
      .map(([cx, cy]) => cy * columns + cx);
    return { x, y, hops: Math.abs(x - rootX) + Math.abs(y - rootY), parent: parentOf(x, y), children };
  });

  const diameter = columns + rows - 2;
  const delaySlots = tiles.reduce((sum, { hops }) => sum + diameter + 1 - hops, 0);
  const capacity =
    delaySlots +
    (tiles.length - 1) * linkDepth +
    checkParameter('sourceSlots', options.sourceSlots ?? 0, 0, 2 ** 24);
  const safeBits = log2Ceil(capacity + diameter + 4) + 1;
  const timestampBits = checkParameter(
    'timestampBits',
    options.timestampBits ?? Math.max(10, safeBits),
    2,
    30,
  );
  if (timestampBits < safeBits && !options.allowUnsafeWrap) {
    throw new TickwireError(
      `timestampBits is ${timestampBits}, but an element can be ${capacity + diameter + 3} cycles old, which must be less ` +
        `than half the period. Use at least ${safeBits}, or set allowUnsafeWrap.`,
    );
  }
  const element = traceElement({
    clusterBits: Math.max(1, log2Ceil(tiles.length)),
    eventBits,
    timestampBits,
  });
  return { element, tiles, root: rootY * columns + rootX, diameter, linkDepth, capacity, timestampBits };
}
