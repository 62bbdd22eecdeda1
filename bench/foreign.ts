// Any Verilog as a workload: its inputs get random bits, and its outputs make the checksum.
import {
  assign,
  fromBits,
  instance,
  pack,
  range,
  typeOf,
  withReset,
  type Module,
  type Typed,
  type Writable,
} from 'tickwire';
import { saturatingCounter } from 'tickwire/lib';
import { noise, selfRunning, signature, type SelfRunning } from './workload.js';

const RESET_CYCLES = 8;

export function withRandomInputs(core: Module): SelfRunning {
  return selfRunning('ForeignWorkload', () => {
    // Verilator does not start in the reset state, so both simulators go through a reset first.
    const starting = saturatingCounter(RESET_CYCLES, true).ne(RESET_CYCLES);
    const ports = withReset(starting, () => instance(core)) as object as Record<string, Typed>;
    const isInput = (name: string): boolean =>
      (core.ports[name] as { direction: string }).direction === 'input';
    const inputs = Object.keys(ports)
      .filter(isInput)
      .map((name) => ports[name]);
    const width = inputs.reduce((sum, port) => sum + typeOf(port).width, 0);

    const bits = pack(range(Math.ceil(width / 64)).map(noise));
    let low = 0;
    for (const port of inputs) {
      const type = typeOf(port);
      assign(port as Writable, fromBits(type, bits.slice(low + type.width - 1, low)));
      low += type.width;
    }
    return [
      signature(
        starting.not(),
        pack(
          Object.keys(ports)
            .filter((name) => !isInput(name))
            .map((name) => ports[name]),
        ),
      ),
    ];
  });
}
