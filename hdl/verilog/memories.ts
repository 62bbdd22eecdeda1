// Writes memories in the form that synthesis tools infer as RAM.
import type { MemoryNetlist } from '../netlist/netlist.js';
import { grouped, memoryWord, needsAddressCheck, type Names } from './expressions.js';
import type { Identifiers } from './identifiers.js';
import type { Use } from './nets.js';
import { indent, literal, partSelect } from './syntax.js';

/** Synthesis tools unroll the loop that clears a memory, which takes minutes for a deep one. */
const DEEPEST_CLEARED = 1024;

export function memoryUses(memory: MemoryNetlist): Use[] {
  const shared = { purpose: memory.name, monitor: memory.monitor };
  return memory.writes.flatMap(({ address, data, mask, enable }) => [
    { ...shared, node: enable },
    { ...shared, node: address, named: mask !== undefined || needsAddressCheck(memory, address) },
    { ...shared, node: data, named: mask !== undefined },
    ...(mask ? [{ ...shared, node: mask, named: true }] : []),
  ]);
}

export function writeMemory(
  memory: MemoryNetlist,
  clockName: string,
  names: Names,
  identifiers: Identifiers,
): string[] {
  const { width, depth, init } = memory;
  const name = names.memory(memory);
  const lines: string[] = [];

  let clear: string[] = [];
  if (init.length < depth) {
    const i = identifiers.claim(`${name}_index`);
    lines.push(`integer ${i};`);
    clear = [
      `for (${i} = ${init.length}; ${i} < ${depth}; ${i} = ${i} + 1) ${name}[${i}] = ${literal(width, 0n)};`,
    ];
    if (depth - init.length > DEEPEST_CLEARED) clear = ['`ifndef SYNTHESIS', ...clear, '`endif'];
  }
  const contents = init.map((word, i) => `${name}[${i}] = ${literal(width, word)};`);

  const writes = memory.writes.flatMap(({ address, data, mask, enable }) => {
    const { word, inRange } = memoryWord(memory, address, names);
    const lanes = mask?.width ?? 1;
    const size = width / lanes;
    const part = (node: typeof data, low: number, bits: number): string =>
      node.op === 'const'
        ? literal(bits, BigInt.asUintN(bits, node.value >> BigInt(low)))
        : partSelect(names.of(node).text, node.width, low, bits);
    const stores = Array.from({ length: lanes }, (_, lane) => {
      const store = `${partSelect(word, width, lane * size, size)} <= ${part(data, lane * size, size)};`;
      return mask ? `if (${part(mask, lane, 1)}) ${store}` : store;
    });
    const test = inRange ? `${grouped(names.of(enable))} && ${inRange}` : names.of(enable).text;
    return test === "1'b1" ? stores : [`if (${test}) begin`, ...indent(stores), 'end'];
  });
  const always =
    writes.length > 0 ? ['', `always @(posedge ${clockName}) begin`, ...indent(writes), 'end'] : [];
  return [...lines, 'initial begin', ...indent(contents), ...indent(clear), 'end', ...always];
}
