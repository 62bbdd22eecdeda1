// Registers and memories that nothing ever changes.
import type { MemoryNetlist, ModuleNetlist, Signal } from '../../netlist/netlist.js';
import { finding, listNames, type LintFinding } from '../findings.js';
import { Tally } from './tally.js';

export function findNeverAssigned(modules: readonly ModuleNetlist[]): LintFinding[] {
  const registers = new Tally<Signal>();
  const memories = new Tally<MemoryNetlist>();
  for (const module of modules) {
    // Without a reset, `r.set(r)` says that the register is to keep its random start, as a free constant.
    const changes = module.assignments.filter(({ target, value }) => value !== target || !target.reset);
    const assigned = new Set(changes.map(({ target }) => target));
    for (const signal of module.signals) {
      if (signal.kind !== 'register' || signal.monitor) continue;
      registers.add(signal.site, signal.name, assigned.has(signal) ? undefined : signal);
    }
    for (const memory of module.memories) {
      const isFilled = memory.writes.length > 0 || memory.init.length > 0;
      memories.add(memory.site, memory.name, isFilled ? undefined : memory);
    }
  }
  return [...registers.dead().map(aboutRegisters), ...memories.dead().map(aboutMemories)];
}

function aboutRegisters(registers: Signal[]): LintFinding {
  const names = listNames(registers.map(({ name }) => name));
  return finding(
    'never-assigned',
    registers[0].site.location,
    registers.length === 1
      ? `the register ${names} is never assigned, so it never changes.`
      : `the registers ${names} are never assigned, so they never change.`,
    'Give it its next value with .set() or assign(). For a constant, use lit().',
  );
}

function aboutMemories(memories: MemoryNetlist[]): LintFinding {
  return finding(
    'never-assigned',
    memories[0].site.location,
    `nothing writes the memory ${listNames(memories.map(({ name }) => name))}, and it has no init.`,
    'Write it with .write(address, data), or give its words with rom().',
  );
}
