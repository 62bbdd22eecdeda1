// Holds one tile's lock to the level of its home queue, and to the LOCKs that it has received.
import type { Handles } from '../../../sim/index.js';
import type { CrmShape, CrmSystemPorts } from '../index.js';
import { fail, type Message } from './events.js';

type Observed = Handles<CrmSystemPorts>['tiles'][number]['observe'];
type State = Observed['lockState']['value'];

export class LockModel {
  private wasLocked = false;
  /** The states that it may be in now. */
  private next: readonly State[] = OPEN;
  private recorded: readonly number[] = [];
  private readonly lockedBy = new Set<number>();

  constructor(
    private readonly shape: CrmShape,
    private readonly tile: number,
    private readonly observed: Observed,
    private readonly exports: () => readonly number[],
    private readonly owe: (kind: 'lock' | 'unlock', dst: number) => void,
  ) {}

  get idle(): boolean {
    return this.next === OPEN && this.lockedBy.size === 0;
  }

  /** Call it in every cycle, before that cycle's commit and messages. It returns whether the last cycle was locked. */
  step(level: number): boolean {
    const { observed, tile, wasLocked } = this;
    const locked = (this.wasLocked = observed.locked.value === 1);
    if (!locked && this.idle && level < this.shape.criticalLevel) return wasLocked;

    const state = observed.lockState.value;
    if (!this.next.includes(state))
      fail('locking', tile, `the lock of tile ${tile} is in ${state}, not ${this.next.join(' or ')}`);
    if (locked !== (state === 'sendLock' || state === 'locked' || this.lockedBy.size > 0))
      fail('locking', tile, `the bus of tile ${tile} is ${locked ? 'locked for no reason' : 'not locked'}`);

    if (state === 'open' && level >= this.shape.criticalLevel) {
      this.recorded = this.exports();
      for (const dst of this.recorded) this.owe('lock', dst);
      this.next = ['sendLock'];
    } else if (state === 'locked' && level <= this.shape.safeLevel) {
      for (const dst of this.recorded) this.owe('unlock', dst);
      this.next = ['sendUnlock'];
    } else this.next = FOLLOWS[state];
    return wasLocked;
  }

  received({ kind, src }: Message): void {
    if (kind === 'lock') this.lockedBy.add(src);
    else if (kind === 'unlock') this.lockedBy.delete(src);
  }
}

const OPEN: readonly State[] = ['open'];
const FOLLOWS: Record<State, readonly State[]> = {
  open: OPEN,
  sendLock: ['sendLock', 'locked'],
  locked: ['locked'],
  sendUnlock: ['sendUnlock', 'open'],
};
