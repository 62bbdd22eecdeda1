// What each bus transaction needs before it may be granted.
import { all, any, mux } from '../../../hdl/index.js';
import type { Bool, UInt, Value } from '../../../hdl/index.js';
import type { CrmTypes } from '../formats.js';

type Transaction = Value<CrmTypes['transaction']>;

/** What is free in this cycle. */
export interface Resources {
  /** No lock holds the cores and the DMA port. */
  readonly unlocked: Bool;
  readonly missRegister: Bool;
  readonly vc0: Bool;
  readonly vc2: Bool;
  readonly homeQueue: Bool;
  readonly writeBackQueue: Bool;
  readonly configQueue: Bool;
  readonly cfg: Bool;
  readonly writeBackTo: UInt;
}

export function coreFits({ kind, peer }: Transaction, id: UInt, free: Resources): Bool {
  const local = peer.eq(id);
  return free.unlocked.and(
    any(
      kind.is('load').and(local.or(free.missRegister)),
      kind.is('store').and(mux(local, free.homeQueue, free.missRegister.and(free.writeBackQueue))),
      all(kind.is('barrier'), free.homeQueue, free.writeBackQueue),
      all(kind.is('cfg'), free.vc0, free.cfg),
      kind.is('status'),
    ),
  );
}

export const dmaFits = ({ kind }: Transaction, free: Resources): Bool =>
  free.unlocked.and(kind.is('dmaRead').or(free.homeQueue));

export const arrivalFits = ({ kind }: Transaction, free: Resources): Bool =>
  free.homeQueue.and(
    any(
      kind.is('readArrives').and(free.vc2),
      kind.is('wbArrives'),
      kind.is('cfgArrives').and(free.configQueue),
    ),
  );

export const flushFits = ({ peer }: Transaction, free: Resources): Bool =>
  free.vc0.and(free.writeBackTo.bit(peer));

export const missFits = (transaction: Transaction, free: Resources): Bool =>
  any(
    transaction.kind.is('evict').and(flushFits(transaction, free)),
    transaction.kind.is('fillStore').and(free.writeBackQueue),
    transaction.kind.is('fillLoad'),
  );
