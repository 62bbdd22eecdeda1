// One tile: cores' ports with their L1s, a DMA port, the tile's memory, the L2 with its miss register and the
// network adapter on one bus, and the manager beside it. Memories are read at a grant and written at its commit.
import {
  any,
  assign,
  bool,
  connect,
  defineModule,
  flip,
  input,
  instance,
  lit,
  memory,
  mux,
  output,
  portArray,
  select,
  typeOf,
  when,
} from '../../../hdl/index.js';
import type { Bool, Module } from '../../../hdl/index.js';
import { stream } from '../../../lib/index.js';
import { transactionKind, type CrmShape } from '../formats.js';
import { crmManager } from '../manager/manager.js';
import { channelsOf } from '../network.js';
import { networkAdapter } from './adapter.js';
import { tileBus } from './bus.js';
import { corePort } from './core-port.js';
import { dmaPort } from './dma-port.js';
import { arrivalFits, coreFits, dmaFits, flushFits, missFits, type Resources } from './eligibility.js';
import { l2Cache } from './l2.js';
import { missRegister } from './miss-register.js';
import { count, countMessages, observerPorts, showTraffic } from './observer.js';

const outsideOf = (shape: CrmShape, { types } = shape) => ({
  cores: portArray({ req: flip(stream(types.coreRequest)), resp: stream(types.coreResponse) }, shape.cores),
  dma: { req: flip(stream(types.dmaRequest)), resp: stream(types.dmaResponse) },
  /** An interrupt: an entry with too many sharers was rejected here. STATUS clears it. */
  overflow: output(bool),
  observe: observerPorts(shape),
});

/** The ports of a tile that the system passes on. */
export type TileOutside = ReturnType<typeof outsideOf>;
export const tileOutside = (shape: CrmShape): TileOutside => outsideOf(shape);

const portsOf = (shape: CrmShape) => ({
  id: input(shape.types.tile),
  ...outsideOf(shape),
  send: channelsOf(shape),
  receive: flip(channelsOf(shape)),
});

export function tile(shape: CrmShape): Module<ReturnType<typeof portsOf>> {
  const { types, ...config } = shape;
  const portOfCore = corePort(shape);

  return defineModule('Tile', portsOf(shape), (io) => {
    const cores = io.cores.map((_, i) => instance(portOfCore, { name: `core_${i}` }));
    const dma = instance(dmaPort(shape));
    const adapter = instance(networkAdapter(shape));
    const l2 = instance(l2Cache(shape));
    const miss = instance(missRegister(shape));
    const manager = instance(crmManager(config));
    const bus = instance(tileBus(shape, cores.length + 5));
    for (const block of [dma, adapter, manager]) block.id.set(io.id);

    // The masters, in their order after reset
    const [flush, drop] = bus.masters.slice(-2);
    [...cores.map((core) => core.bus), dma.bus, adapter.arrival, miss.bus].forEach((master, i) =>
      connect(master, bus.masters[i]),
    );
    flush.valid.set(manager.flush.valid);
    assign(flush.payload, {
      kind: 'flush',
      core: 0,
      peer: manager.flush.payload.home,
      line: manager.flush.payload.line,
    });
    manager.flush.ready.set(flush.ready);
    const { fromL1, address: dropped } = manager.drop.payload;
    drop.valid.set(manager.drop.valid);
    assign(drop.payload, {
      kind: mux(fromL1, lit(transactionKind, 'dropL1'), 'dropL2'),
      core: 0,
      peer: dropped.home,
      line: dropped.line,
    });
    manager.drop.ready.set(drop.ready);

    const free: Resources = {
      ...manager.room,
      ...adapter.free,
      unlocked: manager.locked.not(),
      missRegister: miss.idle,
    };
    bus.enabled.set(l2.ready);
    bus.fits.set([
      ...cores.map((core) => coreFits(core.bus.payload, io.id, free)),
      dmaFits(dma.bus.payload, free),
      arrivalFits(adapter.arrival.payload, free),
      missFits(miss.bus.payload, free),
      flushFits(flush.payload, free),
      true,
    ]);

    // What commits now
    const grant = bus.grant.payload;
    const commit = bus.commit.payload;
    const { kind } = commit;
    const commits = (...kinds: Parameters<typeof kind.is>): Bool => bus.commit.valid.and(kind.is(...kinds));
    const arrived = io.receive.vc0.payload;
    const local = commit.peer.eq(io.id);
    const address = lit(types.address, {
      home: mux(kind.is('wbArrives'), io.id, commit.peer),
      line: commit.line,
    });
    const store = select(
      commit.core,
      cores.map((core) => core.store),
    );
    const served = local.or(l2.hit);
    const storesLocally = commits('store').and(local);
    const coreWrites = commits('store').and(served).or(commits('fillStore'));

    // The tile's own memory
    const tileMemory = memory(types.data, shape.memoryBytes / shape.lineBytes);
    const memoryLine = tileMemory.readSync(grant.line, bus.grant.valid);
    const { lineData, byteMask } = io.dma.req.payload;
    const written = mux(
      kind.is('store'),
      store,
      mux(kind.is('dmaWrite'), lit(typeOf(store), { data: lineData, mask: byteMask }), {
        data: arrived.data,
        mask: arrived.byteMask,
      }),
    );
    when(storesLocally.or(commits('dmaWrite', 'wbArrives')), () =>
      tileMemory.write(commit.line, written.data, written.mask),
    );

    // Other tiles' lines
    l2.grant.valid.set(bus.grant.valid);
    assign(l2.grant.payload, { home: grant.peer, line: grant.line });
    l2.commit.valid.set(
      commits('load', 'store', 'evict', 'fillLoad', 'fillStore', 'flush', 'dropL2').and(local.not()),
    );
    assign(l2.commit.payload, { kind, address });
    assign(l2.store, store);
    assign(l2.fill, miss.fill);
    miss.miss.valid.set(commits('load', 'store').and(served.not()));
    assign(miss.miss.payload, {
      core: commit.core,
      isStore: kind.is('store'),
      address,
      evicts: l2.victim.dirty,
      victim: l2.victim.address,
    });
    miss.invalidated.valid.set(commits('dropL2'));
    assign(miss.invalidated.payload, address);

    // Cores and DMA
    const fills = kind.is('fillLoad', 'fillStore');
    const finishes = any(
      commits('load', 'store').and(served),
      commits('cfg', 'status', 'fillLoad', 'fillStore'),
    );
    const result = {
      data: mux(fills, miss.fill.data, mux(local, memoryLine, l2.data)),
      keep: fills.not().or(miss.fill.keep),
      status: manager.status,
    };
    cores.forEach((core, i) => {
      const itsOwn = commit.core.eq(i);
      core.index.set(i);
      connect(io.cores[i].req, core.req);
      connect(core.resp, io.cores[i].resp);
      core.done.valid.set(finishes.and(itsOwn).or(manager.barrierDone.bit(i)));
      assign(core.done.payload, result);
      core.drop.valid.set(coreWrites.and(itsOwn.not()).or(commits('dmaWrite', 'wbArrives', 'dropL1')));
      assign(core.drop.payload, address);
    });
    connect(io.dma.req, dma.req);
    connect(dma.resp, io.dma.resp);
    dma.line.set(memoryLine);

    // The manager
    const hit = any(
      kind.is('load', 'store').and(served),
      kind.is('readArrives').and(arrived.want),
      fills.and(miss.fill.keep),
      kind.is('dropL2').and(l2.held),
      l2.writeBack.valid,
    );
    for (const watcher of [manager.commit, io.observe.commit]) {
      watcher.valid.set(bus.commit.valid);
      assign(watcher.payload, { kind, core: commit.core, peer: commit.peer, line: commit.line, hit });
    }
    assign(manager.config, { index: arrived.index, entry: arrived.entry });
    io.overflow.set(manager.status.overflow);

    // The network
    connect(adapter.send, io.send);
    connect(io.receive, adapter.receive);
    connect(bus.grant, adapter.grant);
    connect(bus.commit, adapter.commit);
    assign(
      adapter.config,
      select(
        commit.core,
        cores.map((core) => core.config),
      ),
    );
    adapter.writeBack.valid.set(l2.writeBack.valid);
    assign(adapter.writeBack.payload, { data: l2.data, mask: l2.writeBack.payload });
    assign(adapter.answer, { data: memoryLine, tracked: manager.tracked });
    adapter.imports.set(manager.imports);
    connect(miss.read, adapter.read);
    connect(adapter.data, miss.data);
    connect(manager.vc1Out, adapter.vc1Out);
    connect(adapter.vc1In, manager.vc1In);
    connect(manager.ackOut, adapter.ackOut);
    connect(adapter.ackIn, manager.ackIn);

    const { observe } = io;
    showTraffic(observe.sent, io.send);
    showTraffic(observe.received, io.receive);
    assign(observe.levels, manager.levels);
    observe.locked.set(manager.locked);
    observe.lockState.set(manager.lockState);
    countMessages(observe);
    count(observe.counters.homePushes, manager.events.homePush, 'homePushes');
    count(observe.counters.writeBackPushes, manager.events.writeBackPush, 'writeBackPushes');
    count(observe.counters.invalidationPushes, manager.events.invalidationPush, 'invalidationPushes');
    count(observe.counters.evictions, manager.events.eviction, 'evictions');
  });
}
