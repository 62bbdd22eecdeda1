// Plays the other side of every AXI port of a module that has no bench. Loading this file registers the drivers.
import fc from 'fast-check';
import type { Flipped } from '../../../hdl/index.js';
import { registerDriver, type BenchContext, type DrivenPort } from '../../../sim/index.js';
import { lacks } from '../../bind/subsets.js';
import { tiedLowProtocol } from '../../bind/tied-low.js';
import { axi4LiteProtocol, axi4Protocol, axi4StreamProtocol, type Axi4, type Axi4Lite } from '../../index.js';
import { awaitOnlyWhile } from '../stream-agents.js';
import type { Traffic } from '../traffic.js';
import { axiPlan, fuzzedAxiManager, fuzzedAxiMemory } from './arbitraries.js';
import type { AxiMemory, AxiMemoryOptions } from './memory.js';
import { pageAmong, pageAt, shapeOf, transactionIn, type BusShape } from './plans.js';
import { directionsOf } from './port.js';
import { SparseMemory } from './sparse-memory.js';
import { playReceiver, playTransmitter } from './stream-drivers.js';
import { PAGE_BYTES, showAxiTransaction, type AxiTransaction } from './transactions.js';

/** A design may issue requests for ever, so after this much traffic a memory no longer keeps the case running. */
const MOST_PROGRESS_AWAITED = 500;

/** Pages at the bottom of the address space, just above a power of two, and anywhere. */
const page = fc.oneof(
  { withCrossShrink: true },
  { arbitrary: fc.bigInt(0n, 1n), weight: 3 },
  { arbitrary: fc.tuple(fc.nat(19), fc.nat(255)).map(([bit, low]) => BigInt(low | (1 << bit))), weight: 1 },
  { arbitrary: fc.bigInt(0n, 2n ** 52n - 1n), weight: 1 },
);
const access = fc.record({ page, plan: axiPlan });
const fillSeed = fc.nat();

export function drawTransactions(
  context: BenchContext,
  path: string,
  shape: BusShape,
  traffic: Traffic,
): AxiTransaction[] {
  const transactions = context.transactions(path, access, { maxLength: 24 }).map(({ page, plan }) => {
    const region = traffic.address ? pageAmong(traffic.address, page) : pageAt(page * BigInt(PAGE_BYTES));
    return transactionIn(plan, shape, region, traffic);
  });
  context.explain(() => transactions.map((transaction) => `${path}: ${showAxiTransaction(transaction)}`));
  return transactions;
}

export function playManager(
  { handles, path, domain, protocol }: DrivenPort<Flipped<Axi4>> | DrivenPort<Flipped<Axi4Lite>>,
  context: BenchContext,
  wanted: Traffic = {},
): void {
  const traffic = { ...directionsOf(handles, wanted), ...(lacks(protocol, 'len') && { beats: 1 }) };
  const manager = fuzzedAxiManager(context, handles, { domain });
  const transactions = drawTransactions(context, path, shapeOf(handles), traffic);
  let sent = 0;
  const sendNext = (): void => {
    if (sent < transactions.length) manager.push(transactions[sent++], sendNext);
  };
  transactions.slice(0, traffic.outstanding).forEach(sendNext);
}

/** Equal latencies answer in the order of the requests. */
export const orderOf = ({ reorder = true }: Traffic): AxiMemoryOptions =>
  reorder ? {} : { latency: 1, interleave: false };

/** A manager that keeps reading must not hide a write that hangs, nor the reverse. */
export function watchDirections(context: BenchContext, memory: AxiMemory): void {
  awaitOnlyWhile(memory, () => memory.progress < MOST_PROGRESS_AWAITED);
  for (const direction of ['write', 'read'] as const)
    context.watch(`${memory.name}, for its ${direction}s,`, {
      progress: () => memory.handshakes[direction],
      waitingFor: () => memory.waitingIn(direction),
    });
}

export function playMemory(
  { handles, path, domain }: DrivenPort<Axi4> | DrivenPort<Axi4Lite>,
  context: BenchContext,
  traffic: Traffic = {},
): void {
  const seed = context.choose(`${path} contents`, fillSeed);
  const contents = new SparseMemory((address) => Math.imul(Number(address & 0xffffffn) + 1, seed) >>> 16);
  const options = { domain, contents, errors: traffic.errors, ...orderOf(traffic) };
  watchDirections(context, fuzzedAxiMemory(context, handles, options));
}

registerDriver(axi4Protocol, { initiator: playManager, target: playMemory });
registerDriver(axi4LiteProtocol, { initiator: playManager, target: playMemory });
registerDriver(axi4StreamProtocol, { initiator: playTransmitter, target: playReceiver });
registerDriver(tiedLowProtocol, { initiator() {}, target() {} });
