// Plays the other side of every AXI port of a module that has no bench. Loading this file registers the drivers.
import fc, { type Arbitrary } from 'fast-check';
import type { Data, Flipped } from '../../../hdl/index.js';
import { registerDriver } from '../../../sim/index.js';
import type { Agent, BenchContext, DrivenPort, InputHandles } from '../../../sim/index.js';
import { axi4LiteProtocol, axi4Protocol, axi4Stream, axi4StreamProtocol } from '../../index.js';
import type { Axi4, Axi4Lite, Axi4Stream, AxiStreamBeat } from '../../index.js';
import { arbitraryOf } from '../data.js';
import { StreamSink } from '../stream-agents.js';
import { axiPlan, axiTransaction, fuzzedAxiManager, fuzzedAxiMemory } from './arbitraries.js';
import { SparseMemory } from './sparse-memory.js';
import { AxiStreamSource } from './stream-source.js';
import { PAGE_BYTES, showAxiTransaction } from './transactions.js';

/** A design may issue requests for ever, so after this much traffic a memory no longer keeps the case running. */
const MOST_PROGRESS_AWAITED = 500;
/** A receiver may refuse a stream for ever, so after this many still cycles a source gives up. */
const STREAM_PATIENCE = 100;

/** Pages at the bottom of the address space, just above a power of two, and anywhere. */
const page = fc.oneof(
  { withCrossShrink: true },
  { arbitrary: fc.bigInt(0n, 1n), weight: 3 },
  { arbitrary: fc.tuple(fc.nat(19), fc.nat(255)).map(([bit, low]) => BigInt(low | (1 << bit))), weight: 1 },
  { arbitrary: fc.bigInt(0n, 2n ** 52n - 1n), weight: 1 },
);
const access = fc.record({ page, plan: axiPlan });
const fillSeed = fc.nat();
const flag = fc.boolean();

function playManager(
  { handles, path, domain }: DrivenPort<Flipped<Axi4>> | DrivenPort<Flipped<Axi4Lite>>,
  context: BenchContext,
): void {
  const manager = fuzzedAxiManager(context, handles, { domain });
  const transactions = context
    .transactions(path, access, { maxLength: 24 })
    .map(({ page, plan }) => axiTransaction(plan, handles, page * BigInt(PAGE_BYTES)));
  for (const transaction of transactions) manager.push(transaction);
  context.explain(() => transactions.map((transaction) => `${path}: ${showAxiTransaction(transaction)}`));
}

function playMemory(
  { handles, path, domain }: DrivenPort<Axi4> | DrivenPort<Axi4Lite>,
  context: BenchContext,
): void {
  const seed = context.choose(`${path} contents`, fillSeed);
  const contents = new SparseMemory((address) => Math.imul(Number(address & 0xffffffn) + 1, seed) >>> 16);
  const memory = fuzzedAxiMemory(context, handles, { domain, contents });
  awaitOnlyWhile(memory, () => memory.progress < MOST_PROGRESS_AWAITED);
}

function awaitOnlyWhile(agent: Required<Pick<Agent, 'waitingFor'>>, condition: () => boolean): void {
  const waitingFor = agent.waitingFor.bind(agent);
  agent.waitingFor = () => (condition() ? waitingFor() : undefined);
}

const beatsOfPort = new WeakMap<object, Arbitrary<Data<AxiStreamBeat>>>();

function beatTypeOf({ data, strb, keep, last, id, dest, user }: InputHandles<AxiStreamBeat>): AxiStreamBeat {
  return axi4Stream({
    dataBits: data.width,
    strbBits: strb.width,
    keepBits: keep.width,
    lastBits: last.width,
    idBits: id.width,
    destBits: dest.width,
    userBits: user.width,
  }).payload.type;
}

function playTransmitter(
  { handles, path, domain }: DrivenPort<Flipped<Axi4Stream>>,
  context: BenchContext,
): void {
  const { keep, last } = handles.payload;
  const beat = beatsOfPort.get(handles) ?? arbitraryOf(beatTypeOf(handles.payload));
  beatsOfPort.set(handles, beat);

  const items = context.transactions(path, beat).map((item, i, all) => ({
    ...item,
    strb: keep.width > 0 ? BigInt(item.strb) & BigInt(item.keep) : item.strb,
    // No packet is left open, since it could hold an arbiter for ever.
    last: i === all.length - 1 ? last.width : item.last,
  }));
  const { sim } = context;
  const pauses = context.stalls(path);
  let movedAt = sim.cycle;
  const moved = (): void => void (movedAt = sim.cycle);
  const stalls = (): boolean => {
    const stalled = pauses();
    if (stalled) moved();
    return stalled;
  };
  const source = new AxiStreamSource(sim, handles, { domain, items, stalls, onTransfer: moved });
  awaitOnlyWhile(source, () => sim.cycle < movedAt + STREAM_PATIENCE);
}

function playReceiver({ handles, path, domain }: DrivenPort<Axi4Stream>, context: BenchContext): void {
  const waitsForValid = context.choose(`${path} waits for valid`, flag);
  new StreamSink(context.sim, handles, {
    domain,
    stalls: context.stalls(path),
    waitsForValid,
    onTransfer() {},
  });
}

registerDriver(axi4Protocol, { initiator: playManager, target: playMemory });
registerDriver(axi4LiteProtocol, { initiator: playManager, target: playMemory });
registerDriver(axi4StreamProtocol, { initiator: playTransmitter, target: playReceiver });
