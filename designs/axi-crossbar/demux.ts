// Sends one manager's requests to their targets, and merges the responses.
//
// It adds no latency to requests or responses. Write data passes from the cycle after its address is admitted, and
// is open to one target at a time, so that no two muxes can wait for each other's data. A collective write runs
// alone. Reads and writes never wait for each other.
import {
  all,
  any,
  assertion,
  assign,
  bool,
  connect,
  cover,
  defineModule,
  flip,
  helper,
  input,
  instance,
  pack,
  portArray,
  reg,
  when,
  wire,
} from '../../hdl/index.js';
import type { Bool, Flipped, Input, Module, Ports, Type, UInt, UIntType } from '../../hdl/index.js';
import { axi4, fires, upDownCounter, type Axi4, type Receiver, type Sender } from '../../lib/index.js';
import { fairArbiter } from './arbiter.js';
import { multicastTarget, targetType, writeRouteType, type WriteRoute } from './decoder.js';
import { errorResponder } from './error-responder.js';
import { idTable } from './id-table.js';
import { multicaster, type MulticasterPorts } from './multicaster.js';
import type { Shape } from './options.js';
import { selectBy } from './select-by.js';
import { tokenPort, type TokenPort } from './token.js';

export type DemuxPorts = {
  readonly up: Flipped<Axi4>;
  /** From the decoder, for the requests that wait on `up`. */
  readonly writeRoute: Input<WriteRoute>;
  readonly readTarget: Input<UIntType>;
  readonly links: readonly Axi4[];
  readonly token: TokenPort | undefined;
};

type WriteTarget = Pick<Ports<Axi4>, 'aw' | 'w' | 'b'>;

/** Connects a channel to one of several, while `open` is high. */
function steer<T extends Type>(
  source: Receiver<T>,
  sinks: readonly Sender<T>[],
  target: UInt,
  open: Bool,
): void {
  sinks.forEach((sink, i) => {
    sink.valid.set(all(open, target.eq(i)));
    assign(sink.payload, source.payload);
  });
  const ready = selectBy(target, sinks, (sink) => sink.ready);
  source.ready.set(all(open, ready));
}

/** Lets the sources with an offer take turns on a channel, transfer by transfer. Returns the one whose turn it is. */
const merge = helper(
  <T extends Type>(sources: readonly Receiver<T>[], offers: readonly Bool[], sink: Sender<T>): UInt => {
    const turn = fairArbiter(offers, sink.ready);
    sink.valid.set(turn.valid);
    const chosen = selectBy(turn.index, sources, ({ payload }) => payload);
    assign(sink.payload, chosen);
    sources.forEach(({ ready }, i) => ready.set(all(sink.ready, turn.index.eq(i))));
    return turn.index;
  },
);

function routeReads(
  { up, readTarget }: Ports<DemuxPorts>,
  targets: readonly Ports<Axi4>[],
  shape: Shape,
): void {
  const completes = all(fires(up.r), up.r.payload.last);
  const reads = idTable(shape.idClassBits, shape.maxInFlight, {
    request: up.ar,
    target: readTarget,
    completes,
    completedId: up.r.payload.id,
  });
  const addresses = targets.map(({ ar }) => ar);
  steer(up.ar, addresses, readTarget, reads.offers);

  const beats = targets.map(({ r }) => r);
  const offers = beats.map(({ valid }) => valid);
  const reader = merge(beats, offers, up.r);
  when(up.r.valid, () =>
    assertion(
      'R comes from the target of its ID class',
      reader.zext(readTarget.width).eq(reads.completedTarget),
    ),
  );
}

function routeWrites(
  { up, writeRoute: route }: Ports<DemuxPorts>,
  targets: readonly WriteTarget[],
  responses: readonly Bool[],
  shape: Shape,
): void {
  const dataTarget = reg(targetType(shape));
  const collectiveRuns = reg(bool, 0);
  const admits = wire(bool);
  const dataOpen = upDownCounter(shape.maxInFlight, {
    up: admits,
    down: all(fires(up.w), up.w.payload.last),
  });

  const isCollective = any(shape.multicast && route.target.eq(multicastTarget(shape)), route.group.ne(0));
  const sameDataTarget = dataTarget.eq(route.target);
  const dataCanFollow = any(dataOpen.eq(0), all(sameDataTarget, dataOpen.ne(shape.maxInFlight)));
  const writes = idTable(shape.idClassBits, shape.maxInFlight, {
    request: up.aw,
    target: route.target,
    mayStart: (empty) => all(dataCanFollow, collectiveRuns.not(), any(isCollective.not(), empty)),
    completes: fires(up.b),
    completedId: up.b.payload.id,
  });
  admits.set(writes.admits);
  when(fires(up.b), () => collectiveRuns.set(0));
  when(admits, () => {
    dataTarget.set(route.target);
    collectiveRuns.set(isCollective);
  });

  const addresses = targets.map(({ aw }) => aw);
  const beats = targets.map(({ w }) => w);
  steer(up.aw, addresses, route.target, writes.offers);
  steer(up.w, beats, dataTarget, all(up.w.valid, dataOpen.ne(0)));

  const answers = targets.map(({ b }) => b);
  const writer = merge(answers, responses, up.b);
  when(up.b.valid, () =>
    assertion('B comes from the target of its ID class', writer.eq(writes.completedTarget)),
  );
  cover('a write waits for data to another target', all(up.aw.valid, dataOpen.ne(0), sameDataTarget.not()));
}

/** Lets the multicaster use the links, which carry nothing else while it runs. */
function shareLinks(fork: Ports<Flipped<MulticasterPorts>>, links: readonly Ports<Axi4>[]): void {
  fork.addresses.ready.set(pack(links.map(({ aw }) => aw.ready)));
  fork.beats.ready.set(pack(links.map(({ w }) => w.ready)));
  fork.responses.set(pack(links.map(({ b }) => b.valid)));
  fork.errors.set(pack(links.map(({ b }) => b.payload.resp.ne('OKAY'))));
  when(fork.collects, () =>
    links.forEach(({ aw, w, b }, i) => {
      aw.valid.set(fork.addresses.valid.bit(i));
      w.valid.set(fork.beats.valid.bit(i));
      b.ready.set(1);
    }),
  );
}

export function demux(shape: Shape): Module<DemuxPorts> {
  const bus = axi4(shape.upstream);
  const ports = {
    up: flip(bus),
    writeRoute: input(writeRouteType(shape)),
    readTarget: input(targetType(shape)),
    links: portArray(bus, shape.subordinates),
    token: shape.multicast ? tokenPort : undefined,
  };

  return defineModule<DemuxPorts>('Demux', ports, (io) => {
    const errors = instance(errorResponder(shape));
    errors.illegal.set(io.writeRoute.illegal);
    const targets = [...io.links, errors.axi];
    const responses = targets.map(({ b }) => b.valid);
    routeReads(io, targets, shape);
    if (!io.token) return routeWrites(io, targets, responses, shape);

    const fork = instance(multicaster(shape), { name: 'multicaster' });
    fork.fanOut.set(io.writeRoute.fanOut);
    connect(fork.token, io.token);
    const unicastResponses = responses.map((valid) => all(valid, fork.collects.not()));
    routeWrites(io, [...targets, fork], [...unicastResponses, fork.b.valid], shape);
    shareLinks(fork, io.links);
  });
}
