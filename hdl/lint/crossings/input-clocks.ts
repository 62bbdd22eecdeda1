// Which clock each input of the top belongs to.
import type { FlatDesign } from '../../netlist/flatten.js';
import type { Signal } from '../../netlist/netlist.js';
import { isRegister, type Reach } from './reach.js';

export interface InputClock {
  /** Absent if it is not known. */
  readonly clock?: string;
  readonly isReset: boolean;
}

const NAMED_LIKE_A_RESET = /(?<!bu|fi|wo)rst|reset/i;

export function inputClocks(flat: FlatDesign, reach: Reach): Map<Signal, InputClock> {
  const { ports, resets, home, external } = flat.top.module;
  const resetPorts = new Set(resets.values());
  const describe = (port: Signal): InputClock => {
    if (!external) return { clock: (port.clock ?? home).name, isReset: resetPorts.has(port) };
    // Verilog does not say, so a data input is taken to belong to whichever clock samples it.
    const isReset = resetPorts.has(port) || (port.width === 1 && NAMED_LIKE_A_RESET.test(port.name));
    return { clock: isReset ? clockOfImportedReset(flat, reach, port) : undefined, isReset };
  };
  return new Map(ports.filter(({ kind }) => kind === 'input').map((port) => [port, describe(port)]));
}

/** The clock that its name gives, or else that of most of the bits that it resets. */
function clockOfImportedReset(flat: FlatDesign, reach: Reach, port: Signal): string | undefined {
  const { resets, external } = flat.top.module;
  const verilogPorts = external?.ports.filter(({ signals }) => signals?.includes(port.name)) ?? [];
  // Two resets that were both given to one clock can no longer be told apart.
  if (verilogPorts.length > 1) return undefined;

  const bits = new Map<string, number>();
  for (const id of reach.from([port.id])) {
    const node = flat.nodeOf(id);
    if (isRegister(node) && node.clock)
      bits.set(node.clock.name, (bits.get(node.clock.name) ?? 0) + node.width);
  }
  const named = [...resets].find(([, reset]) => reset === port)?.[0];
  if (named !== undefined && (bits.has(named) || resets.size > 1)) return named;
  return [...bits].sort(([, a], [, b]) => b - a).at(0)?.[0];
}
