// Two levels of crossbars, for more members than one has ports.
//
// Each leaf has a link up to the root, as its default port, and one down from it. Every manager reaches every
// subordinate. A reduction across leaves merges in each leaf and again in the root, so its destination must be
// the root's subordinate. A multicast across leaves must come from the root's manager.
import {
  checkOptions,
  checkParameter,
  connect,
  defineModule,
  flip,
  instance,
  log2Ceil,
  portArray,
  range,
} from '../../hdl/index.js';
import type { Module } from '../../hdl/index.js';
import { axi4, axiChannels, type AxiChannel } from '../../lib/index.js';
import { MAP_BASE, REGION_BYTES, regions } from './address-map.js';
import { blocksOf, crossbarOf, type AxiCrossbarPorts } from './crossbar.js';
import { idNarrower } from './id-narrower.js';
import { MOST_CLASS_BITS, MOST_PORTS, shapeOf, type AxiCrossbarOptions } from './options.js';

/** The shape of a tree. The options that it shares with a crossbar apply to both levels. */
export interface AxiCrossbarTreeOptions extends Pick<
  AxiCrossbarOptions,
  'addressBits' | 'dataBits' | 'idBits' | 'maxInFlight' | 'writeQueueDepth' | 'checked'
> {
  /** 1 to 15. Defaults to 8. */
  readonly leaves?: number;
  /** The managers of each leaf, which has as many subordinates. 1 to 15. Defaults to 4. */
  readonly leafPorts?: number;
  /** The channels that are cut where the root leads down. With fewer than all five, the levels form a loop. */
  readonly rootCuts?: readonly AxiChannel[];
}

const ROOT_REGION = { start: 0x8000_0000, end: 0x1_0000_0000 };

/**
 * A root crossbar over leaf crossbars. `up` and `down` list the ports leaf by leaf, and end with the root's own.
 * Subordinates have 256 KiB each from 0x1000_0000 on, with each leaf padded to a power of two. The root's has the
 * 2 GiB from 0x8000_0000.
 */
export function axiCrossbarTree(options: AxiCrossbarTreeOptions = {}): Module<AxiCrossbarPorts> {
  checkOptions('axiCrossbarTree()', options, [
    'leaves',
    'leafPorts',
    'rootCuts',
    'dataBits',
    'addressBits',
    'idBits',
    'maxInFlight',
    'writeQueueDepth',
    'checked',
  ]);
  const { dataBits, maxInFlight, writeQueueDepth, rootCuts = axiChannels, checked = true } = options;
  const leaves = checkParameter('leaves', options.leaves ?? 8, 1, MOST_PORTS - 1);
  const leafPorts = checkParameter('leafPorts', options.leafPorts ?? 4, 1, MOST_PORTS - 1);
  const idBits = checkParameter('idBits', options.idBits ?? 4, 0, MOST_CLASS_BITS);
  const addressBits = checkParameter('addressBits', options.addressBits ?? 32, 32, 64);
  const leafBytes = REGION_BYTES * 2 ** log2Ceil(leafPorts);
  const common = { addressBits, dataBits, maxInFlight, writeQueueDepth, idClassBits: idBits, checked: false };

  // The last port on each side of a leaf is its link with the root.
  const leafShapes = range(leaves).map((leaf) =>
    shapeOf({
      ...common,
      idBits,
      managers: leafPorts + 1,
      subordinates: leafPorts + 1,
      map: regions(leafPorts, MAP_BASE + leaf * leafBytes),
      defaultPorts: range(leafPorts).map(() => leafPorts),
    }),
  );
  const [{ upstream, downstream }] = leafShapes;
  const rootShape = shapeOf({
    ...common,
    idBits: downstream.idBits,
    managers: leaves + 1,
    subordinates: leaves + 1,
    map: [...regions(leaves, MAP_BASE, leafBytes), { ...ROOT_REGION, port: leaves }],
    reducers: leaves,
    downstreamCuts: rootCuts,
  });
  const leafBlocks = blocksOf(leafShapes[0]);
  const narrower = idNarrower(rootShape.downstream, idBits, rootShape.maxInFlight);
  const ports = {
    up: [
      ...portArray(flip(axi4({ ...upstream, checked })), leaves * leafPorts),
      flip(axi4({ ...rootShape.upstream, checked })),
    ],
    down: [
      ...portArray(axi4({ ...downstream, checked }), leaves * leafPorts),
      axi4({ ...rootShape.downstream, checked }),
    ],
  };

  return defineModule<AxiCrossbarPorts>('AxiCrossbarTree', ports, (io) => {
    const root = instance(crossbarOf(rootShape));
    connect(io.up[leaves * leafPorts], root.up[leaves]);
    connect(root.down[leaves], io.down[leaves * leafPorts]);

    leafShapes.forEach((shape, n) => {
      const leaf = instance(crossbarOf(shape, leafBlocks), { name: `leaf_${n}` });
      const downlink = instance(narrower, { name: `downlink_${n}` });
      for (const k of range(leafPorts)) {
        connect(io.up[n * leafPorts + k], leaf.up[k]);
        connect(leaf.down[k], io.down[n * leafPorts + k]);
      }
      connect(leaf.down[leafPorts], root.up[n]);
      connect(root.down[n], downlink.in);
      connect(downlink.out, leaf.up[leafPorts]);
    });
  });
}
