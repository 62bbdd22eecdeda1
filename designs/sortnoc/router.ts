// One router of the tree.
//
// The local input waits in a delay line that makes up for the router's closeness to the root. Each child's link
// ends in a FIFO. The earliest of all those heads goes up. On the way down, the broadcast takes one register.
import {
  assign,
  connect,
  defineModule,
  delayed,
  flip,
  instance,
  portArray,
  reg,
  when,
} from '../../hdl/index.js';
import type { Flipped, Module } from '../../hdl/index.js';
import { fifo, flow, pipeline, stream, type Flow, type Stream } from '../../lib/index.js';
import type { TraceElement } from './element.js';
import { sortingArbiter } from './sorting-arbiter.js';

export interface RouterShape {
  readonly element: TraceElement;
  readonly delay: number;
  readonly children: number;
  readonly linkDepth: number;
}

type RouterPorts = {
  readonly local: Flipped<Stream<TraceElement>>;
  readonly fromChildren: readonly Flipped<Stream<TraceElement>>[];
  readonly toParent: Stream<TraceElement>;
  readonly fromParent: Flipped<Flow<TraceElement>>;
  readonly broadcast: Flow<TraceElement>;
};

export function router({ element, delay, children, linkDepth }: RouterShape): Module<RouterPorts> {
  const link = stream(element, { revocable: true });
  const linkFifo = fifo(element, { depth: linkDepth, revocable: true });
  const ports = {
    local: flip(stream(element)),
    fromChildren: portArray(flip(link), children),
    toParent: link,
    fromParent: flip(flow(element)),
    broadcast: flow(element),
  };

  return defineModule('Router', ports, (io) => {
    const delayLine = instance(pipeline(element, { stages: delay }));
    const arbiter = instance(sortingArbiter(element, { inputs: 1 + children }));
    connect(io.local, delayLine.in);
    connect(delayLine.out, arbiter.in[0]);
    io.fromChildren.forEach((child, i) => {
      const queue = instance(linkFifo, { name: `link_${i}` });
      connect(child, queue.in);
      connect(queue.out, arbiter.in[1 + i]);
    });
    connect(arbiter.out, io.toParent);

    const passing = delayed(io.fromParent.valid, 0);
    const passed = reg(element);
    when(io.fromParent.valid, () => assign(passed, io.fromParent.payload));
    io.broadcast.valid.set(passing);
    assign(io.broadcast.payload, passed);
  });
}
