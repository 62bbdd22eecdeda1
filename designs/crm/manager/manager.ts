// The Coherence Region Manager of one tile.
//
// It watches the host's bus from the side. The host runs one transaction at a time, and:
// - grants one only if `room` shows what it might need, and grants none to cores or DMA while `locked`;
// - shows each on `commit` in a later cycle than its grant, and grants the next in a later cycle than that;
// - performs `flush` and `drop` as transactions of their own, with `ready` high as they commit;
// - answers a READ that commits with `tracked`, and sends a WB only to a tile in `room.writeBackTo`.
// Waiting is acyclic: write-back queue, channel 0, home queue, channel 1, invalidation queue, channel 2.
import {
  all,
  assertion,
  assign,
  bool,
  connect,
  cover,
  defineModule,
  flip,
  input,
  instance,
  output,
  pack,
  range,
  struct,
  uint,
  when,
} from '../../../hdl/index.js';
import type { Bool, Flipped, Module, Ports, Type, UInt } from '../../../hdl/index.js';
import {
  fifo,
  fires,
  flow,
  roundRobinArbiter,
  stream,
  type FifoPorts,
  type Flow,
} from '../../../lib/index.js';
import { crmShape, lockState, MOST_PENDING_CONFIGS, type CrmShape } from '../formats.js';
import type { CrmOptions } from '../options.js';
import { ackTracker } from './ack-tracker.js';
import { barrierUnit } from './barrier-unit.js';
import { homeEngine } from './home-engine.js';
import { invalidationEngine } from './invalidation-engine.js';
import { lockController } from './lock-controller.js';
import { pendingCounters, type Pulse } from './pending.js';
import { snoopUnit } from './snoop-unit.js';
import { statusRegister } from './status.js';
import { writeBackEngine } from './write-back-engine.js';

const portsOf = ({ types, cores }: CrmShape) => ({
  /** The tile's number. It must not change. */
  id: input(types.tile),

  commit: flip(flow(types.commit)),
  /** The contents of the CFG that a `cfgArrives` commit delivers. */
  config: input(struct({ index: types.index, entry: types.entry })),
  /** The READ that commits now may be cached. */
  tracked: output(bool),
  /** The homes whose lines this tile may ask to cache. */
  imports: output(types.tileSet),
  room: output(
    struct({
      /** For a local store, a DMA write, a barrier and any message that arrives. */
      homeQueue: bool,
      /** For a remote store and a barrier. */
      writeBackQueue: bool,
      /** For a CFG that arrives. */
      configQueue: bool,
      /** For a CFG that a core sends. */
      cfg: bool,
      writeBackTo: types.tileSet,
    }),
  ),
  locked: output(bool),
  status: output(types.status),
  /** One bit for each core, high for one cycle. */
  barrierDone: output(uint(cores)),

  flush: stream(types.address),
  drop: stream(struct({ fromL1: bool, address: types.address })),

  vc1In: flip(stream(types.vc1)),
  vc1Out: stream(types.vc1),
  ackIn: flip(flow(types.ack)),
  ackOut: stream(types.ack),

  lockState: output(lockState),
  levels: output(struct({ home: types.level, writeBack: types.level, invalidation: types.level })),
  /** Each is high for one cycle when it happens. */
  events: output(struct({ homePush: bool, writeBackPush: bool, invalidationPush: bool, eviction: bool })),
});

/** The ports of `crmManager`. */
export type CrmManagerPorts = ReturnType<typeof portsOf>;

/** The manager of one tile, for a bus, caches and network of your own. */
export function crmManager(options: CrmOptions = {}): Module<CrmManagerPorts> {
  const shape = crmShape(options);
  const { types, tiles, cores, queueDepth, configDepth } = shape;
  const barrier = barrierUnit(shape);

  return defineModule('CoherenceRegionManager', portsOf(shape), (io) => {
    const snoop = instance(snoopUnit(shape));
    const homeQueue = instance(fifo(types.homeEvent, { depth: queueDepth }));
    const configQueue = instance(fifo(types.tableChange, { depth: configDepth }));
    const writeBackQueue = instance(fifo(types.writeBackEvent, { depth: queueDepth }));
    const invalidationQueue = instance(fifo(types.address, { depth: queueDepth }));
    const home = instance(homeEngine(shape));
    const writeBack = instance(writeBackEngine(shape));
    const invalidation = instance(invalidationEngine(shape));
    const tracker = instance(ackTracker(shape));
    const lock = instance(lockController(shape));
    const status = instance(statusRegister(shape));
    for (const block of [snoop, home, invalidation, tracker, lock]) block.id.set(io.id);

    // From the bus into the queues
    const commit = io.commit.payload;
    const commits = (...kinds: Parameters<typeof commit.kind.is>): Bool =>
      io.commit.valid.and(commit.kind.is(...kinds));
    connect(io.commit, snoop.commit);
    assign(snoop.config, io.config);
    io.tracked.set(snoop.tracked);
    io.imports.set(snoop.imports);
    io.room.homeQueue.set(feed('home', snoop.home, snoop.bound.home, homeQueue, queueDepth));
    io.room.configQueue.set(
      feed('configuration', snoop.change, snoop.bound.change, configQueue, configDepth),
    );
    io.room.writeBackQueue.set(
      feed('write-back', snoop.writeBack, snoop.bound.writeBack, writeBackQueue, queueDepth),
    );

    // From channel 1
    const isInv = io.vc1In.payload.kind.is('inv');
    invalidationQueue.in.valid.set(io.vc1In.valid.and(isInv));
    assign(invalidationQueue.in.payload, { home: io.vc1In.payload.src, line: io.vc1In.payload.line });
    lock.received.valid.set(io.vc1In.valid.and(isInv.not()));
    assign(lock.received.payload, io.vc1In.payload);
    io.vc1In.ready.set(isInv.not().or(invalidationQueue.in.ready));

    // From channel 2
    const acked = (kind: 'invAck' | 'wbAck' | 'cfgAck'): Pulse => ({
      valid: io.ackIn.valid.and(io.ackIn.payload.kind.is(kind)),
      tile: io.ackIn.payload.src,
    });
    const [invAck, wbAck] = [acked('invAck'), acked('wbAck')];
    const invPending = pendingCounters({
      message: 'INV',
      tiles,
      most: shape.maxInvalidations,
      sent: { valid: fires(home.inv), tile: home.inv.payload.dst },
      acked: invAck,
    });
    const wbPending = pendingCounters({
      message: 'WB',
      tiles,
      most: shape.maxWriteBacks,
      sent: { valid: commits('flush', 'evict').and(commit.hit), tile: commit.peer },
      acked: wbAck,
    });
    io.room.writeBackTo.set(wbPending.credit);

    // The engines
    connect(homeQueue.out, home.event);
    connect(configQueue.out, home.change);
    connect(home.debt, tracker.debt);
    home.credit.set(invPending.credit);
    tracker.pending.set(invPending.counts);
    tracker.invAck.valid.set(invAck.valid);
    tracker.invAck.payload.set(invAck.tile);
    connect(writeBackQueue.out, writeBack.event);
    connect(writeBack.flush, io.flush);
    connect(invalidationQueue.out, invalidation.event);
    connect(invalidation.drop, io.drop);
    invalidation.held.set(commit.hit);

    const barriersDone = range(cores).map((core) => {
      const unit = instance(barrier, { name: `barrier_${core}` });
      unit.arm.set(commits('barrier').and(commit.core.eq(core)));
      unit.homeMarker.set(home.marker.valid.and(home.marker.payload.eq(core)));
      unit.writeBackMarker.set(writeBack.marker.valid.and(writeBack.marker.payload.eq(core)));
      unit.invalidations.set(invPending.remaining);
      unit.writeBacks.set(wbPending.remaining);
      unit.invAck.valid.set(invAck.valid);
      unit.wbAck.valid.set(wbAck.valid);
      for (const { payload } of [unit.invAck, unit.wbAck]) payload.set(io.ackIn.payload.src);
      return unit.done;
    });
    io.barrierDone.set(pack(barriersDone));

    lock.level.set(homeQueue.count);
    lock.exports.set(snoop.exports);
    io.locked.set(lock.locked);
    io.lockState.set(lock.state);

    status.cfgSent.set(commits('cfg'));
    status.cfgAck.valid.set(acked('cfgAck').valid);
    status.cfgAck.payload.set(io.ackIn.payload.err);
    status.overflows.set(snoop.overflows);
    status.read.set(commits('status'));
    assign(io.status, status.status);
    io.room.cfg.set(status.status.cfgPending.ne(MOST_PENDING_CONFIGS));

    // To the network
    const vc1Senders = instance(roundRobinArbiter(types.vc1));
    connect(home.inv, vc1Senders.in[0]);
    connect(lock.send, vc1Senders.in[1]);
    connect(vc1Senders.out, io.vc1Out);
    const ackSenders = instance(roundRobinArbiter(types.ack));
    connect(tracker.ack, ackSenders.in[0]);
    connect(invalidation.ack, ackSenders.in[1]);
    connect(ackSenders.out, io.ackOut);

    assign(io.levels, {
      home: homeQueue.count,
      writeBack: writeBackQueue.count,
      invalidation: invalidationQueue.count,
    });
    assign(io.events, {
      homePush: snoop.home.valid,
      writeBackPush: snoop.writeBack.valid,
      invalidationPush: fires(invalidationQueue.in),
      eviction: home.evicts,
    });
    cover('the invalidation queue holds channel 1 up', all(io.vc1In.valid, io.vc1In.ready.not()));
  });
}

/** Pushes the Snoop Unit's events into a queue. It returns whether one more fits behind the `bound` ones. */
function feed<T extends Type>(
  name: string,
  events: Ports<Flipped<Flow<T>>>,
  bound: UInt,
  queue: Ports<Flipped<FifoPorts<T>>>,
  depth: number,
): Bool {
  queue.in.valid.set(events.valid);
  assign(queue.in.payload, events.payload);
  when(events.valid, () => {
    assertion(`the ${name} queue never overflows`, queue.in.ready);
    cover(`the ${name} queue fills up`, queue.count.eq(depth - 1));
  });
  const width = queue.count.width + 1;
  return queue.count.zext(width).add(bound.zext(width)).lt(depth);
}
