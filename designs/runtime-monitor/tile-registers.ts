// A tile's own registers, and the way to its image memory.
//
// `load` waits for room in the loader's queue. `sync` and a write to the image memory wait until every load has ended.
import { assign, cat, cover, match, reg, uint, when } from '../../hdl/index.js';
import type { Bool, Flipped, Ports, UInt } from '../../hdl/index.js';
import type { ImageLoaderPorts } from './image-loader.js';
import type { MonitorShape } from './options.js';
import { checkerSizes, IMAGE_WORDS, probeSizes, TILE_REGISTERS as REGISTERS } from './registers.js';
import type { TileBus } from './tile-bus.js';

interface TileState {
  readonly loader: Ports<Flipped<ImageLoaderPorts>>;
  readonly irq: Bool;
  readonly lost: UInt;
}

/** Gives the cluster that the tile listens to. */
export function tileRegisters(bus: TileBus, { loader, irq, lost }: TileState, shape: MonitorShape): UInt {
  const { offset, writeData, readData } = bus;
  const cluster = reg(shape.element.fields.cluster, 0);
  const imageTag = reg(uint(4), 0);

  const storesWord = bus.selects('image').and(bus.writes);
  loader.store.valid.set(storesWord.and(loader.busy.not()));
  assign(loader.store.payload, { index: offset.slice(11, 2), word: { tag: imageTag, data: writeData } });
  when(storesWord, () => {
    bus.accepted.set(1);
    bus.waits.set(loader.busy);
  });

  const [probe, length, base] = [writeData.slice(31, 24), writeData.slice(23, 12), writeData.slice(11, 0)];
  const isSoundLoad = probe.lt(shape.probes).and(base.addWide(length).le(IMAGE_WORDS));
  loader.load.valid.set(0);
  assign(loader.load.payload, { probe: probe.trunc(5), base: base.trunc(10), length: length.trunc(11) });

  const refuse = (): void => bus.accepted.set(0);
  const queueLoad = (): void => {
    loader.load.valid.set(1);
    bus.waits.set(loader.load.ready.not());
    cover('a load waits for room', loader.load.ready.not());
  };
  const writes = {
    [REGISTERS.cluster]: () => cluster.set(writeData.trunc(cluster.width)),
    [REGISTERS.imageTag]: () => imageTag.set(writeData.trunc(4)),
    [REGISTERS.load]: () => when(isSoundLoad, queueLoad).otherwise(refuse),
    [REGISTERS.sync]: () => bus.waits.set(loader.busy),
  };
  const reads = {
    [REGISTERS.cluster]: () => readData.set(cluster.zext(32)),
    [REGISTERS.status]: () => readData.set(cat(irq, loader.busy).zext(32)),
    [REGISTERS.lost]: () => readData.set(lost.zext(32)),
    [REGISTERS.imageTag]: () => readData.set(imageTag.zext(32)),
    [REGISTERS.probeSizes]: () => readData.set(probeSizes(shape)),
    [REGISTERS.checkerSizes]: () => readData.set(checkerSizes(shape)),
  };
  when(bus.selects('tile'), () => {
    bus.accepted.set(1);
    when(bus.writes, () => match(offset, writes, refuse)).otherwise(() => match(offset, reads, refuse));
  });
  return cluster;
}
