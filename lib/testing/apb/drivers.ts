// Legal APB stimulus for the fuzzer, which loads this file when it meets a port of that protocol.
import type { Flipped } from '../../../hdl/index.js';
import { registerDriver, type BenchContext, type DrivenPort } from '../../../sim/index.js';
import { apbProtocol, type Apb } from '../../apb/index.js';
import { lacks } from '../../bind/subsets.js';
import { drawTransactions } from '../axi/drivers.js';
import type { Traffic } from '../traffic.js';
import { ApbManager } from './manager.js';
import { apbRequestOf, apbShapeOf } from './transactions.js';

/** Plays a list of transfers, in which `pstrb` can follow `pwrite`. */
export function playApbTransfers(
  { handles, path }: DrivenPort<Flipped<Apb>>,
  context: BenchContext,
  traffic: Traffic = {},
): void {
  const transactions = drawTransactions(context, path, apbShapeOf(handles), traffic);
  const requests = transactions.map((transaction) => apbRequestOf(transaction, handles));
  new ApbManager(context.sim, handles, { requests, stalls: context.stalls(path), sharesBus: true });
}

function playApbManager(port: DrivenPort<Flipped<Apb>>, context: BenchContext): void {
  const { handles, path, domain } = port;
  const { psel, penable, pwrite, paddr, pwdata, pready, pstrb, pprot } = handles;
  if (pstrb) return playApbTransfers(port, context);
  // Subordinates share `penable`, so it also rises for transfers to others.
  const othersAreBusy = context.stalls(`${path} others`);
  let accessing: 'ours' | 'another' | undefined;
  let transfers = 0;
  context.sim.attach({
    name: path,
    domain,
    drive: () => void (penable.value = accessing !== undefined),
    sample() {
      if (accessing === 'ours' && pready.value === 0) return;
      if (accessing === 'ours') transfers++;
      if (accessing) accessing = undefined;
      else if (psel.value === 1) accessing = 'ours';
      else if (othersAreBusy()) accessing = 'another';
    },
  });
  context.watch(path, {
    progress: () => transfers,
    waitingFor: () => (accessing === 'ours' ? 'pready' : undefined),
  });
  const inputs = [psel, pwrite, paddr, pwdata, ...(pprot ? [pprot] : [])];
  context.randomize(inputs, { hold: () => accessing !== undefined });
}

export function playApbSubordinate(
  { handles: { pready, prdata, pslverr }, path, domain, protocol }: DrivenPort<Apb>,
  context: BenchContext,
  { errors = true }: Traffic = {},
): void {
  const waits = !lacks(protocol, 'pready');
  if (!waits) context.sim.attach({ name: path, domain, drive: () => void (pready.value = 1) });
  context.randomize([...(waits ? [pready] : []), prdata, ...(errors ? [pslverr] : [])]);
}

registerDriver(apbProtocol, { initiator: playApbManager, target: playApbSubordinate });
