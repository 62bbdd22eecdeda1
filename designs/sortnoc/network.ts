// SortNoC: merges the tiles' timestamped elements into one sorted stream, and broadcasts it to every tile.
//
// Each tile must offer its elements in order: a fixed, system-wide number of cycles after their stamps or, when
// it is backlogged, back to back. Unloaded, an element reaches a tile `h` hops from the root after
// `diameter + 2 + h` cycles. The whole network carries one element a cycle.
import {
  assign,
  bool,
  connect,
  defineModule,
  flip,
  instance,
  memoize,
  output,
  portArray,
} from '../../hdl/index.js';
import type { Flipped, Module, Output, UIntType } from '../../hdl/index.js';
import { flow, stream, type Flow, type Stream } from '../../lib/index.js';
import type { TraceElement } from './element.js';
import { orderCheck } from './order-check.js';
import { router } from './router.js';
import { sortNocTopology, type SortNocOptions } from './topology.js';

/** The ports of `sortNoc`. */
export type SortNocPorts = {
  /** One for each tile, row by row. */
  readonly in: readonly Flipped<Stream<TraceElement>>[];
  readonly out: readonly Flow<TraceElement>[];
  /** Sticky: a tile broke the contract, and an element went out after a later one. */
  readonly orderError: Output<UIntType<1>>;
};

/** A tree network that sorts timestamped elements from every tile into one stream, and broadcasts it. */
export function sortNoc(options: SortNocOptions = {}): Module<SortNocPorts> {
  const { element, tiles, root, diameter, linkDepth } = sortNocTopology(options);
  const ports = {
    in: portArray(flip(stream(element)), tiles.length),
    out: portArray(flow(element), tiles.length),
    orderError: output(bool),
  };
  const routerFor = memoize((hops: number, children: number) =>
    router({ element, delay: diameter + 1 - hops, children, linkDepth }),
  );

  return defineModule('SortNoc', ports, (io) => {
    const routers = tiles.map(({ x, y, hops, children }) =>
      instance(routerFor(hops, children.length), { name: `router_${x}_${y}` }),
    );
    tiles.forEach(({ children }, tile) => {
      connect(io.in[tile], routers[tile].local);
      connect(routers[tile].broadcast, io.out[tile]);
      children.forEach((child, i) => {
        connect(routers[child].toParent, routers[tile].fromChildren[i]);
        connect(routers[tile].broadcast, routers[child].fromParent);
      });
    });

    // The root is never blocked: its winner turns straight round into the broadcast.
    const { toParent: winner, fromParent: turnaround } = routers[root];
    const order = instance(orderCheck(element));
    winner.ready.set(1);
    for (const listener of [turnaround, order.winner]) {
      listener.valid.set(winner.valid);
      assign(listener.payload, winner.payload);
    }
    io.orderError.set(order.error);
  });
}
