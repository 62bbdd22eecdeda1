// The options of a mesh, and their defaults and limits.
import { checkParameter, log2Ceil, TickwireError } from '../../hdl/index.js';

/** The widths of the packets' fields. Every block of one mesh needs the same. */
export interface MeshFormatOptions {
  /** Defaults to 4, or in a whole mesh to as many more as `columns - 1` needs. */
  readonly xBits?: number;
  /** Defaults to 4, or in a whole mesh to as many more as `rows` needs. */
  readonly yBits?: number;
  /** A multiple of 8. Defaults to 32. */
  readonly dataBits?: number;
  /** The address counts words. Defaults to 20. */
  readonly addressBits?: number;
  /** A reply echoes the tag of its request. Defaults to 5. */
  readonly tagBits?: number;
}

/** The options of `meshEndpoint`. */
export interface MeshEndpointOptions extends MeshFormatOptions {
  /** Entries in the FIFO of incoming requests. Defaults to 4. */
  readonly endpointDepth?: number;
  /** Requests that may be sent and not yet answered. Defaults to 32. */
  readonly maxCredits?: number;
  /** Requests that the core may have taken and not yet answered. Defaults to 4. */
  readonly pending?: number;
  /** The value of `freeze` after reset. Defaults to true. */
  readonly freezeInit?: boolean;
  /** False passes addresses with the top bit set to the core, like any other. Defaults to true. */
  readonly configSpace?: boolean;
}

/** The options of `mesh`. */
export interface MeshOptions extends MeshEndpointOptions {
  /** Defaults to 4. */
  readonly columns?: number;
  /** Defaults to 4. */
  readonly rows?: number;
  /** Entries in each FIFO of a router, from 2 up. Defaults to 2. */
  readonly routerDepth?: number;
  /** The columns that have an I/O device below the last row. Defaults to none. */
  readonly southDevices?: readonly number[];
}

export const MESH_OPTIONS = [
  'columns',
  'rows',
  'routerDepth',
  'southDevices',
  'endpointDepth',
  'maxCredits',
  'pending',
  'freezeInit',
  'configSpace',
  'xBits',
  'yBits',
  'dataBits',
  'addressBits',
  'tagBits',
] as const;

const LONGEST_SIDE = 64;

/** Fills in the defaults of a whole mesh's shape, and refuses one that its coordinates cannot hold. */
export function meshShape(
  options: MeshOptions,
): Required<Pick<MeshOptions, 'columns' | 'rows' | 'xBits' | 'yBits' | 'southDevices'>> {
  const { columns = 4, rows = 4, southDevices = [] } = options;
  const xNeeds = Math.max(1, log2Ceil(checkParameter('columns', columns, 1, LONGEST_SIDE)));
  const yNeeds = log2Ceil(checkParameter('rows', rows, 1, LONGEST_SIDE) + 1);
  const { xBits = Math.max(4, xNeeds), yBits = Math.max(4, yNeeds) } = options;
  checkParameter(`xBits, for ${columns} columns,`, xBits, xNeeds, 16);
  checkParameter(`yBits, for ${rows} rows and the I/O below them,`, yBits, yNeeds, 16);
  southDevices.forEach((column, i) => {
    checkParameter('a column in southDevices', column, 0, columns - 1);
    if (southDevices.indexOf(column) < i) throw new TickwireError(`southDevices has column ${column} twice.`);
  });
  return { columns, rows, xBits, yBits, southDevices };
}
