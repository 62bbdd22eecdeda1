// Where a directory's sharers are.
import { checkParameter, range } from '../../hdl/index.js';

/** A grid of tiles, numbered row by row. */
export interface HyveMesh {
  readonly columns: number;
  readonly rows: number;
  /** The tile that holds the directory. Defaults to 0. */
  readonly home?: number;
}

/** The XY distance from the home to each tile. */
export function hopsFromHome({ columns, rows, home = 0 }: HyveMesh): number[] {
  const tiles = checkParameter('columns', columns, 1, 32) * checkParameter('rows', rows, 1, 32);
  const [homeX, homeY] = [checkParameter('home', home, 0, tiles - 1) % columns, Math.floor(home / columns)];
  return range(tiles).map(
    (tile) => Math.abs((tile % columns) - homeX) + Math.abs(Math.floor(tile / columns) - homeY),
  );
}
