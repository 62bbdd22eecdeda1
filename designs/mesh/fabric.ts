// The nodes of a mesh with their edges closed, and a link for each tile and each south device.
//
// Node (0, 0) is in the north-west. Coordinates are unsigned, so nothing leaves to the north or west, and those
// ports are stubs. Tie-offs close the east edge, and the south edge where it has no device. Nodes learn their
// position through ports, so a mesh of any size has at most four kinds.
import {
  assign,
  bool,
  checkOptions,
  connect,
  defineModule,
  instance,
  memoize,
  output,
  pack,
  portArray,
  range,
  zero,
} from '../../hdl/index.js';
import type { Flipped, Module, Output, Ports, UIntType } from '../../hdl/index.js';
import { joinMeshLinks, meshFormat, type MeshLink } from './link.js';
import { meshNode } from './node.js';
import { MESH_OPTIONS, meshShape, type MeshOptions } from './options.js';
import { meshTieOff } from './tie-off.js';

/** The ports of `meshFabric`. */
export type MeshFabricPorts = {
  /** One for each tile, row by row. */
  readonly tiles: readonly MeshLink[];
  /** One for each entry of `southDevices`. */
  readonly south: readonly MeshLink[];
  /** Sticky: some router dropped a packet. */
  readonly routeError: Output<UIntType<1>>;
};

type InnerLink = Ports<Flipped<MeshLink>>;

/** A mesh without endpoints, to which any can be attached with `joinMeshLinks`. */
export function meshFabric(options: MeshOptions = {}): Module<MeshFabricPorts> {
  checkOptions('meshFabric()', options, MESH_OPTIONS);
  const shape = meshShape(options);
  const { columns, rows, southDevices } = shape;
  const shared = { ...options, ...shape };
  const { link, request, reply } = meshFormat(shared);
  const tieOff = meshTieOff(shared);
  const nodeFor = memoize((atWest: boolean, atNorth: boolean) =>
    meshNode({
      ...shared,
      stubs: [...(atWest ? (['west'] as const) : []), ...(atNorth ? (['north'] as const) : [])],
    }),
  );
  const kinds = range(rows).map((y) => range(columns).map((x) => nodeFor(x === 0, y === 0)));
  const ports = {
    tiles: portArray(link, columns * rows),
    south: portArray(link, southDevices.length),
    routeError: output(bool),
  };

  const quieten = (stub: InnerLink): void => {
    for (const { valid } of [stub.in.request, stub.in.reply]) valid.set(0);
    for (const { ready } of [stub.out.request, stub.out.reply]) ready.set(0);
    assign(stub.in.request.payload, zero(request));
    assign(stub.in.reply.payload, zero(reply));
  };
  const close = (edge: InnerLink, name: string): void => joinMeshLinks(edge, instance(tieOff, { name }).link);

  return defineModule('MeshFabric', ports, (io) => {
    const nodes = kinds.map((row, y) => row.map((kind, x) => instance(kind, { name: `node_${x}_${y}` })));
    nodes.forEach((row, y) =>
      row.forEach((node, x) => {
        const { local, west, east, north, south } = node.links;
        node.x.set(x);
        node.y.set(y);
        connect(io.tiles[y * columns + x], local);
        if (x === 0) quieten(west);
        if (y === 0) quieten(north);

        if (x < columns - 1) joinMeshLinks(east, row[x + 1].links.west);
        else close(east, `east_${y}`);

        if (y < rows - 1) joinMeshLinks(south, nodes[y + 1][x].links.north);
        else if (southDevices.includes(x)) connect(io.south[southDevices.indexOf(x)], south);
        else close(south, `south_edge_${x}`);
      }),
    );
    io.routeError.set(pack(nodes.flat().map(({ routeError }) => routeError)).orR());
  });
}
