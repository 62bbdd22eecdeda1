// The whole mesh: the fabric with a standard endpoint on every tile and every south device.
//
// Through R routers each way and a core that takes L cycles, a load that is accepted in cycle 0 returns in cycle
// 2R + 2 + L. Requests from one source to one destination commit, and are answered, in order. Nothing else is ordered.
import { bool, checkOptions, connect, defineModule, instance, output, portArray } from '../../hdl/index.js';
import type { Flipped, Module, Output, Ports, UIntType } from '../../hdl/index.js';
import { meshCorePorts, meshEndpoint, type MeshCorePorts } from './endpoint.js';
import { meshFabric } from './fabric.js';
import { joinMeshLinks, type MeshLink } from './link.js';
import { MESH_OPTIONS, meshShape, type MeshOptions } from './options.js';

/** The ports of `mesh`. */
export type MeshPorts = {
  /** One for each tile, row by row. */
  readonly tiles: readonly MeshCorePorts[];
  /** One for each entry of `southDevices`. */
  readonly south: readonly MeshCorePorts[];
  /** Sticky: some router dropped a packet, whose credit is lost. */
  readonly routeError: Output<UIntType<1>>;
};

/** A 2-D mesh that gives its tiles one address space, through remote loads, stores and swaps. */
export function mesh(options: MeshOptions = {}): Module<MeshPorts> {
  checkOptions('mesh()', options, MESH_OPTIONS);
  const shape = meshShape(options);
  const { columns, rows, southDevices } = shape;
  const shared = { ...options, ...shape };
  const [fabricModule, endpointModule] = [meshFabric(shared), meshEndpoint(shared)];
  const core = meshCorePorts(shared);
  const ports = {
    tiles: portArray(core, columns * rows),
    south: portArray(core, southDevices.length),
    routeError: output(bool),
  };

  const attach = (port: Ports<MeshCorePorts>, link: Ports<Flipped<MeshLink>>, x: number, y: number): void => {
    const endpoint = instance(endpointModule, { name: `endpoint_${x}_${y}` });
    endpoint.x.set(x);
    endpoint.y.set(y);
    joinMeshLinks(link, endpoint.link);
    connect(port, endpoint.core);
  };

  return defineModule('Mesh', ports, (io) => {
    const fabric = instance(fabricModule);
    io.tiles.forEach((tile, i) => attach(tile, fabric.tiles[i], i % columns, Math.floor(i / columns)));
    io.south.forEach((device, i) => attach(device, fabric.south[i], southDevices[i], rows));
    io.routeError.set(fabric.routeError);
  });
}
