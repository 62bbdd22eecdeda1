// Agents: the race-free way to model what is outside the design.
import { TickwireError } from '../../hdl/errors.js';
import type { ClockDomain } from '../../hdl/language/clocks.js';
import type { Handle } from './handles.js';

/** In every cycle all agents drive, logic settles, all agents sample, and then the clock rises. */
export interface Agent {
  /** For messages. */
  readonly name?: string;
  /** The clock that it runs on. Defaults to the default domain. */
  readonly domain?: ClockDomain | string;
  /** Sets inputs for this cycle. */
  drive?(): void;
  /** Reads the settled values of this cycle. It must not set inputs. */
  sample?(): void;
  /** Called when `sim.reset()` starts. Agents neither drive nor sample during reset. */
  reset?(): void;
  /** Any count that rises when it gets something done. The fuzzer's watchdog fires when no agent's does. */
  readonly progress?: number;
  /** What it is waiting for, or nothing if it is idle. Cycle limits and the fuzzer's watchdog report it. */
  waitingFor?(): string | undefined;
}

const nameOf = (agent: Agent): string => (agent.name ? `'${agent.name}'` : 'an unnamed agent');

export class Agents {
  /** Replaced, never changed, so that an agent can attach another in mid-cycle. */
  list: readonly { readonly agent: Agent; readonly clock: number; hasDriven: boolean }[] = [];
  private driving: Agent | undefined = undefined;
  private sampling: Agent | undefined = undefined;
  private readonly owned = new Set<Handle>();

  add(agent: Agent, clock: number): void {
    if (this.list.some((entry) => entry.agent === agent))
      throw new TickwireError(`${nameOf(agent)} is attached already.`);
    this.list = [...this.list, { agent, clock, hasDriven: false }];
  }

  /** Removes one agent, or all of them. */
  remove(agent?: Agent): void {
    this.list = agent ? this.list.filter((entry) => entry.agent !== agent) : [];
    for (const handle of this.owned) if (!agent || handle.owner === agent) handle.owner = undefined;
  }

  get busy(): boolean {
    return this.driving !== undefined || this.sampling !== undefined;
  }

  /** Refuses a write that would race with another. */
  claim(handle: Handle): void {
    if (this.sampling !== undefined || this.driving !== handle.owner) this.claimAnew(handle);
  }

  private claimAnew(handle: Handle): void {
    const { driving, sampling } = this;
    if (sampling)
      throw new TickwireError(`${nameOf(sampling)} set '${handle.path}' in sample(). Set inputs in drive().`);
    if (!driving) return;
    if (handle.owner)
      throw new TickwireError(
        `two agents drive '${handle.path}': ${nameOf(handle.owner)} and ${nameOf(driving)}.`,
      );
    handle.owner = driving;
    this.owned.add(handle);
  }

  /** Lets each agent whose cycle has begun drive, once. */
  drive(): void {
    const { list } = this;
    try {
      for (let i = 0; i < list.length; i++) {
        if (list[i].hasDriven) continue;
        list[i].hasDriven = true;
        (this.driving = list[i].agent).drive?.();
      }
    } finally {
      this.driving = undefined;
    }
  }

  sample(firing: readonly boolean[]): void {
    const { list } = this;
    try {
      for (let i = 0; i < list.length; i++) {
        if (!firing[list[i].clock] || !list[i].hasDriven) continue;
        list[i].hasDriven = false;
        (this.sampling = list[i].agent).sample?.();
      }
    } finally {
      this.sampling = undefined;
    }
  }

  /** Makes the agents of some clocks drive this cycle again. */
  redrive(): void {
    for (const entry of this.list) entry.hasDriven = false;
  }

  get progress(): number {
    return this.list.reduce((sum, { agent }) => sum + (agent.progress ?? 0), 0);
  }

  get idle(): boolean {
    return this.list.every(({ agent }) => agent.waitingFor?.() === undefined);
  }

  waiting(): string[] {
    return this.list.flatMap(({ agent }) => {
      const what = agent.waitingFor?.();
      return what === undefined ? [] : `${agent.name ?? 'an agent'} waits for ${what}`;
    });
  }
}
