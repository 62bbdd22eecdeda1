// A counter behind a spin lock, as cores would use swaps and fences.
import { CheckFailure } from '../../../sim/index.js';
import type { Core, Step } from './cores.js';
import { commandTo, showPlace, type Place, type Setup } from './setup.js';

/** Addresses that other traffic keeps away from. */
export const [LOCK_ADDRESS, COUNTER_ADDRESS] = [6, 7];

export class LockedCounter {
  private holder: Core | undefined = undefined;
  private increments = 0;

  constructor(
    private readonly setup: Setup,
    private readonly lockAt: Place,
    private readonly counterAt: Place,
    private readonly onContention: () => void,
  ) {}

  *increment(core: Core): Generator<Step> {
    const mask = 2 ** (this.setup.dataBits / 8) - 1;
    const range = 2 ** this.setup.dataBits;
    yield 'fence';
    for (;;) {
      yield commandTo(this.lockAt, 'swapAcquire', LOCK_ADDRESS, 1, mask);
      yield 'fence';
      if (core.lastData === 0) break;
      this.onContention();
    }
    if (this.holder)
      throw new CheckFailure('a lock has one holder', {
        detail: `${showPlace(core.place)} took it from ${showPlace(this.holder.place)}`,
      });
    this.holder = core;

    yield commandTo(this.counterAt, 'load', COUNTER_ADDRESS, 0, mask);
    yield 'fence';
    if (core.lastData !== this.increments % range)
      throw new CheckFailure('a fenced store is visible to everyone', {
        detail: `${showPlace(core.place)} read ${core.lastData} after ${this.increments} increments`,
      });
    yield commandTo(this.counterAt, 'store', COUNTER_ADDRESS, ++this.increments % range, mask);
    yield 'fence';

    this.holder = undefined;
    yield commandTo(this.lockAt, 'swapRelease', LOCK_ADDRESS, 0, mask);
  }
}
