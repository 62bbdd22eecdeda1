import type { ModuleNetlist } from '../netlist/netlist.js';
import { elaborate, type Module } from './module.js';

/** How many bits a module holds, with everything inside it. */
export interface StateBits {
  readonly registers: number;
  readonly memories: number;
}

/** The bits in the registers and memories of a module and all its instances, without those of checkers. */
export function stateBits(module: Module): StateBits {
  const total = { registers: 0, memories: 0 };
  const add = ({ signals, memories, instances }: ModuleNetlist): void => {
    for (const { kind, monitor, width } of signals)
      if (kind === 'register' && !monitor) total.registers += width;
    for (const { monitor, width, depth } of memories) if (!monitor) total.memories += width * depth;
    for (const instance of instances) if (!instance.monitor) add(instance.module);
  };
  add(elaborate(module).source);
  return total;
}
