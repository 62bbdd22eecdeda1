// Lets the managers take turns at one subordinate, and sends each response back to the manager that its ID names.
//
// It adds no latency to requests or responses. Write data follows in the order of the grants, from the cycle after
// each. A grant does not wait for AWREADY, since a subordinate may wait for the data first.
import {
  all,
  any,
  assertion,
  assign,
  bool,
  cat,
  checkerLogic,
  cover,
  defineModule,
  delayed,
  flip,
  indexType,
  input,
  instance,
  portArray,
  reg,
  uint,
  when,
  wire,
} from '../../hdl/index.js';
import type { Bool, Flipped, Input, Module, Ports, UInt, UIntType, Value } from '../../hdl/index.js';
import {
  axi4,
  fifo,
  fires,
  upDownCounter,
  type Axi4,
  type AxiAddress,
  type Sender,
} from '../../lib/index.js';
import { fairArbiter } from './arbiter.js';
import type { Shape } from './options.js';
import { reductionUnit } from './reduction-unit.js';
import { selectBy } from './select-by.js';

export type MuxPorts = {
  readonly links: readonly Flipped<Axi4>[];
  /** For each link's AW, the members of its reduction, or 0 if it is an ordinary write. */
  readonly groups: readonly Input<UIntType>[];
  readonly down: Axi4;
};

/** Offers a request with its manager's number above its ID. */
function offer(channel: Sender<AxiAddress>, valid: Bool, manager: UInt, request: Value<AxiAddress>): void {
  const { id } = channel.payload;
  channel.valid.set(valid);
  assign(channel.payload, { ...request, id: cat(manager, request.id).zext(id.width) });
}

const managerOf = (id: UInt, { idBits }: Shape): UInt => id.slice(id.width - 1, idBits);

function serveReads({ links, down }: Ports<MuxPorts>, shape: Shape): void {
  const requests = links.map(({ ar }) => ar.valid);
  const reader = fairArbiter(requests, down.ar.ready);
  const request = selectBy(reader.index, links, ({ ar }) => ar.payload);
  offer(down.ar, reader.valid, reader.index, request);

  const owner = managerOf(down.r.payload.id, shape);
  down.r.ready.set(selectBy(owner, links, ({ r }) => r.ready));
  links.forEach(({ ar, r }, i) => {
    ar.ready.set(all(down.ar.ready, reader.index.eq(i)));
    r.valid.set(all(down.r.valid, owner.eq(i)));
    assign(r.payload, { ...down.r.payload, id: down.r.payload.id.trunc(shape.idBits) });
  });
}

interface Grants {
  /** An ordinary write asks for the port. */
  readonly wanted: Bool;
  /** One is granted in this cycle. */
  readonly grants: Bool;
}

function serveWrites({ links, groups, down }: Ports<MuxPorts>, stopsGrants: Bool, shape: Shape): Grants {
  const order = instance(fifo(indexType(shape.managers), { depth: shape.writeQueueDepth, revocable: true }));
  const granted = reg(bool, 0);
  const ordinary = links.map(({ aw }, i) => all(aw.valid, groups[i].eq(0)));
  const offers = wire(bool);
  const addressed = all(offers, down.aw.ready);
  const writer = fairArbiter(ordinary, addressed);
  order.in.valid.set(all(writer.valid, granted.not(), stopsGrants.not()));
  order.in.payload.set(writer.index);
  offers.set(any(granted, fires(order.in)));
  granted.set(all(offers, down.aw.ready.not()));
  const request = selectBy(writer.index, links, ({ aw }) => aw.payload);
  offer(down.aw, offers, writer.index, request);

  const sender = order.out.payload;
  const sends = selectBy(sender, links, ({ w }) => w.valid);
  const beat = selectBy(sender, links, ({ w }) => w.payload);
  down.w.valid.set(all(order.out.valid, sends));
  assign(down.w.payload, beat);
  order.out.ready.set(all(fires(down.w), down.w.payload.last));

  const owner = managerOf(down.b.payload.id, shape);
  down.b.ready.set(selectBy(owner, links, ({ b }) => b.ready));
  links.forEach(({ aw, w, b }, i) => {
    aw.ready.set(all(addressed, writer.index.eq(i)));
    w.ready.set(all(down.w.ready, order.out.valid, sender.eq(i)));
    b.valid.set(all(down.b.valid, owner.eq(i)));
    assign(b.payload, { ...down.b.payload, id: down.b.payload.id.trunc(shape.idBits) });
  });

  cover('the write queue is full', all(order.in.valid, order.in.ready.not()));
  cover('all of the data goes before its address', all(granted, order.out.valid.not()));
  return { wanted: writer.valid, grants: fires(order.in) };
}

/** Adds the reduction unit, which takes the write channels over once they have drained. Returns when it stops grants. */
function addReduction(
  { links, groups, down }: Ports<MuxPorts>,
  { wanted, grants }: Grants,
  shape: Shape,
): Bool {
  const unit = instance(reductionUnit(shape), { name: 'reduction' });
  const { merged, ownsPort } = unit;
  const mostWrites = shape.managers * 2 ** shape.idClassBits * shape.maxInFlight;
  const unanswered = upDownCounter(mostWrites, { up: grants, down: all(fires(down.b), ownsPort.not()) });
  unit.drained.set(unanswered.eq(0));
  unit.ordinaryWaits.set(wanted);

  unit.sources.forEach((source, i) => {
    const { aw, w, b } = links[i];
    source.group.set(groups[i]);
    source.aw.valid.set(aw.valid);
    source.w.valid.set(w.valid);
    source.b.ready.set(b.ready);
    assign(source.aw.payload, aw.payload);
    assign(source.w.payload, w.payload);
    when(ownsPort, () => {
      aw.ready.set(source.aw.ready);
      w.ready.set(source.w.ready);
      b.valid.set(source.b.valid);
      assign(b.payload, source.b.payload);
    });
  });

  merged.aw.ready.set(down.aw.ready);
  merged.w.ready.set(down.w.ready);
  merged.b.valid.set(down.b.valid);
  assign(merged.b.payload, { ...down.b.payload, id: down.b.payload.id.trunc(shape.idBits) });
  when(ownsPort, () => {
    offer(down.aw, merged.aw.valid, unit.leader, merged.aw.payload);
    down.w.valid.set(merged.w.valid);
    assign(down.w.payload, merged.w.payload);
    down.b.ready.set(merged.b.ready);
  });

  checkerLogic(() => {
    const ownedPort = delayed(ownsPort, 0);
    when(all(ownedPort, ownsPort.not(), wanted), () =>
      assertion('a waiting write goes right after a reduction', grants),
    );
  });
  return unit.stopsGrants;
}

export function mux(shape: Shape): Module<MuxPorts> {
  const ports = {
    links: portArray(flip(axi4(shape.upstream)), shape.managers),
    groups: portArray(input(uint(shape.reducers)), shape.managers),
    down: axi4(shape.downstream),
  };
  return defineModule<MuxPorts>('Mux', ports, (io) => {
    const stopsGrants = wire(bool, 0);
    serveReads(io, shape);
    const grants = serveWrites(io, stopsGrants, shape);
    if (shape.reducers > 1) stopsGrants.set(addReduction(io, grants, shape));
  });
}
