// Decides which nodes of a module become wires of their own, and writes the text of the rest in place.
import type { MemoryNetlist, ModuleNetlist, Node, OwnedNode, Signal } from '../netlist/netlist.js';
import { operandsOf } from '../netlist/nodes.js';
import { expression, namedOperands, type Names, type Text } from './expressions.js';
import type { Identifiers } from './identifiers.js';
import { bitRange, literal } from './syntax.js';

/** A node that some statement reads. */
export interface Use {
  readonly node: Node;
  /** What it helps to compute, which lends its name to the wires on the way. */
  readonly purpose: string;
  readonly monitor: boolean;
  /** The statement needs a name, not an expression. */
  readonly named?: boolean;
  /** A wire that the node drives, whose name it can go by. */
  readonly drives?: Signal;
}

const LONGEST_INLINE = 90;

export class Nets implements Names {
  /** Declarations, for synthesis and for monitors only. */
  readonly wires: [design: string[], monitor: string[]] = [[], []];
  readonly constants: [design: string[], monitor: string[]] = [[], []];
  private readonly texts: Text[] = [];
  private readonly definitions = new Map<Signal, Text>();
  private readonly members = new Map<string, string>();

  constructor(
    module: ModuleNetlist,
    uses: readonly Use[],
    private readonly identifiers: Identifiers,
    private readonly names: ReadonlyMap<Signal | MemoryNetlist, string>,
  ) {
    const readers = new Int32Array(module.nodes.length);
    const firstUse: Use[] = [];
    const needsName = new Set<Node>();
    const aliases = new Map<Node, Signal>();
    const note = (node: Node, use: Use): void => {
      if (node.op === 'const') return;
      if (readers[node.id]++ === 0 || (firstUse[node.id].monitor && !use.monitor)) firstUse[node.id] = use;
    };
    for (const use of uses) {
      note(use.node, use);
      if (use.named) needsName.add(use.node);
      if (use.drives && !aliases.has(use.node)) aliases.set(use.node, use.drives);
    }
    for (const node of module.nodes.toReversed()) {
      if (node.op === 'signal' || readers[node.id] === 0) continue;
      for (const operand of node.args) note(operand, firstUse[node.id]);
      for (const operand of namedOperands(node)) needsName.add(operand);
    }

    for (const node of module.nodes) {
      if (node.op === 'signal') this.texts[node.id] = { text: names.get(node) ?? '' };
      if (node.op === 'signal' || readers[node.id] === 0) continue;
      const { purpose, monitor } = firstUse[node.id];
      const written = expression(node, this);
      const alias = aliases.get(node);
      const shared = readers[node.id] > 1 && !isTrivial(node);
      if (alias && alias.monitor === monitor && !isTrivial(node)) {
        this.definitions.set(alias, written);
        this.texts[node.id] = { text: names.get(alias) ?? '' };
      } else if (shared || needsName.has(node) || written.text.length > LONGEST_INLINE) {
        const name = identifiers.claim(`_${nameOfComparison(node, written) ?? purpose}`);
        this.wires[Number(monitor)].push(`wire ${bitRange(node.width)}${name} = ${written.text};`);
        this.texts[node.id] = { text: name };
      } else this.texts[node.id] = written;
    }
  }

  of(node: Node): Text {
    return node.op === 'const' ? { text: literal(node.width, node.value) } : this.texts[node.id];
  }

  /** The right-hand side for a wire, which others may know the driver by. */
  definition(signal: Signal, driver: Node): Text {
    return this.definitions.get(signal) ?? this.of(driver);
  }

  memory(memory: MemoryNetlist): string {
    return this.names.get(memory) ?? '';
  }

  member(signal: Signal, member: string): string {
    const value = literal(signal.width, signal.encoding.members?.get(member) ?? 0n);
    const key = `${member} ${value} ${signal.monitor}`;
    let name = this.members.get(key);
    if (!name) {
      name = this.identifiers.claim(member.replace(/([a-z\d])([A-Z])/g, '$1_$2').toUpperCase());
      this.members.set(key, name);
      this.constants[Number(signal.monitor)].push(`localparam ${bitRange(signal.width)}${name} = ${value};`);
    }
    return name;
  }
}

/** `state == IDLE` reads better as `state_is_IDLE` than under the name of whatever it helps to compute. */
function nameOfComparison(node: OwnedNode, { text }: Text): string | undefined {
  const found = node.op === 'eq' ? /^(\w+) == (?:\d+'d)?(\w+)$/.exec(text) : null;
  return found ? `${found[1].replace(/^_|_$/g, '')}_is_${found[2]}` : undefined;
}

/** Shorter to repeat than to name. */
function isTrivial(node: OwnedNode): boolean {
  return (node.op === 'slice' || node.op === 'not') && operandsOf(node)[0].op === 'signal';
}
