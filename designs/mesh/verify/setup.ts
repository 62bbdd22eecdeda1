// What the model, the cores and the experiments all need to know of a mesh.
import { checkParameter } from '../../../hdl/index.js';
import type { MeshOp, MeshOptions } from '../index.js';

/** Every option, spelled out. */
export type Setup = Required<MeshOptions>;

export const setupOf = (options: MeshOptions): Setup => ({
  columns: 4,
  rows: 4,
  xBits: Math.max(4, Math.ceil(Math.log2(options.columns ?? 4))),
  yBits: Math.max(4, Math.ceil(Math.log2((options.rows ?? 4) + 1))),
  dataBits: 32,
  addressBits: 20,
  tagBits: 5,
  routerDepth: 2,
  endpointDepth: 4,
  maxCredits: 32,
  pending: 4,
  freezeInit: true,
  configSpace: true,
  southDevices: [],
  ...options,
});

/** The model and the cores hold a word in 32 bits. */
export function checkModelled(setup: Setup): Setup {
  checkParameter('dataBits, in the bench,', setup.dataBits, 8, 32);
  return setup;
}

export interface Place {
  readonly x: number;
  readonly y: number;
}

export interface Command extends Place {
  readonly op: MeshOp;
  readonly address: number;
  readonly mask: number;
  readonly data: number;
  readonly tag: number;
}

/** Where the endpoints are: the tiles row by row, and then the south devices. */
export const placesOf = ({ columns, rows, southDevices }: Setup): Place[] => [
  ...Array.from({ length: columns * rows }, (_, i) => ({ x: i % columns, y: Math.floor(i / columns) })),
  ...southDevices.map((x) => ({ x, y: rows })),
];

export const commandTo = (
  { x, y }: Place,
  op: MeshOp,
  address: number,
  data = 0,
  mask = 15,
  tag = 0,
): Command => ({ x, y, op, address, mask, data, tag });

export const showPlace = ({ x, y }: Place): string => `(${x}, ${y})`;
