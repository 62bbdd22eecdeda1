// An L2 that is fed a list of requests back to back, for exact timing.
import { simulate, type Simulation } from '../../../sim/index.js';
import { l2Cache, l2Ops, type L2Op, type L2Options, type L2Ports } from '../index.js';
import { DmaMemory } from './dma-memory.js';

export type Command = readonly [op: L2Op, addr: number, data?: number];

export interface Reply {
  /** Counted from the cycle in which the first request is offered. */
  readonly cycle: number;
  readonly data: number;
  readonly err: number;
}

export class ScriptedCache {
  readonly sim: Simulation<L2Ports>;
  readonly memory: DmaMemory;

  /** It is ready for requests once this returns. */
  constructor(options: L2Options = {}, latency = 1) {
    this.sim = simulate(l2Cache(options));
    this.memory = new DmaMemory(this.sim, this.sim.io.dma, { blockWords: options.blockWords ?? 8, latency });
    this.sim.io.resp.ready.value = 1;
    while (!this.sim.io.req.ready.value) this.sim.tick();
  }

  /** Runs until two cycles after the last response. `onCycle` sees each settled cycle. */
  run(commands: readonly Command[], onCycle?: () => void): Reply[] {
    const { req, resp } = this.sim.io;
    const replies: Reply[] = [];
    for (let [cycle, sent, idle] = [0, 0, 0]; idle < 3; cycle++) {
      const command = commands.at(sent);
      req.valid.value = command !== undefined;
      if (command)
        this.sim.write(req.payload, {
          op: l2Ops[command[0]],
          addr: command[1],
          data: command[2] ?? 0,
          mask: 15,
          sigext: 0,
        });
      if (command && req.ready.value) sent++;
      if (resp.valid.value)
        replies.push({ cycle, data: resp.payload.data.value, err: resp.payload.err.value });
      if (replies.length === commands.length) idle++;
      onCycle?.();
      this.sim.tick();
    }
    return replies;
  }
}
