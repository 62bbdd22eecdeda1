// Gives a memory the words of one of Yosys's `$meminit` cells.
import type { Memory } from '../circuit/circuit.js';
import { bitsValue, parameterOf, siteOf, type Bit, type YosysCell } from './yosys-json.js';

/** `first` is the address of word 0. */
export function fillMemory(memory: Memory, first: number, fill: YosysCell): void {
  const { width, depth, init, name } = memory.netlist;
  const { ADDR, DATA, EN } = fill.connections as Record<string, readonly Bit[] | undefined>;
  const valueOf = (bits: readonly Bit[]): bigint => bitsValue(bits.toReversed().join(''));
  if ([ADDR, DATA, EN].some((bits) => bits?.some((bit) => typeof bit === 'number'))) {
    memory.problem ??= {
      text: `read_verilog cannot work out what the memory '${name}' starts with`,
      site: siteOf(fill.attributes),
    };
    return;
  }
  const address = valueOf(ADDR ?? []);
  const start = Number(first < 0 ? BigInt.asIntN(ADDR?.length ?? 32, address) : address) - first;
  const mask = EN ? valueOf(EN) : -1n;
  for (let word = Math.max(0, -start); word < parameterOf(fill, 'WORDS') && start + word < depth; word++) {
    const data = valueOf(DATA?.slice(word * width, (word + 1) * width) ?? []);
    init[start + word] = ((init[start + word] ?? 0n) & ~mask) | (data & mask);
  }
}
