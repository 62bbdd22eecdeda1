// The tiled system: equal tiles on three virtual channels. An address is its home's number times `memoryBytes`,
// plus an offset.
import { bool, connect, defineModule, input, instance, portArray, vec } from '../../hdl/index.js';
import type { Module } from '../../hdl/index.js';
import { crmShape, type CrmShape } from './formats.js';
import { crossbar } from './network.js';
import type { CrmOptions } from './options.js';
import { tile, tileOutside } from './tile/tile.js';

const portsOf = (shape: CrmShape) => ({
  tiles: portArray(tileOutside(shape), shape.tiles),
  /** For tests: `stall[tile][channel]` stops the messages to that tile. */
  stall: input(vec(vec(bool, 3), shape.tiles)),
});

/** The ports of `crmSystem`. */
export type CrmSystemPorts = ReturnType<typeof portsOf>;

/** Tiles with caches that are coherent inside regions, which software sets up while it runs. */
export function crmSystem(options: CrmOptions = {}): Module<CrmSystemPorts> {
  const shape = crmShape(options);
  const { types } = shape;
  const oneTile = tile(shape);

  return defineModule('CrmSystem', portsOf(shape), (io) => {
    const vc0 = instance(crossbar(types.vc0, shape.tiles, ({ dst }) => dst));
    const vc1 = instance(crossbar(types.vc1, shape.tiles, ({ dst }) => dst));
    const vc2 = instance(crossbar(types.vc2, shape.tiles, ({ dst }) => dst));
    [vc0, vc1, vc2].forEach(({ stall }, vc) => stall.set(io.stall.map((channels) => channels[vc])));

    io.tiles.forEach((outside, id) => {
      const inside = instance(oneTile, { name: `tile_${id}` });
      inside.id.set(id);
      connect(outside.cores, inside.cores);
      connect(outside.dma, inside.dma);
      connect(outside.observe, inside.observe);
      outside.overflow.set(inside.overflow);
      connect(inside.send.vc0, vc0.in[id]);
      connect(inside.send.vc1, vc1.in[id]);
      connect(inside.send.vc2, vc2.in[id]);
      connect(vc0.out[id], inside.receive.vc0);
      connect(vc1.out[id], inside.receive.vc1);
      connect(vc2.out[id], inside.receive.vc2);
    });
  });
}
