// A vector whose bits feed one another looks like a loop to anything that works on whole words. This pass
// gives each bit of such a vector a signal of its own. A loop that remains afterwards is a real one.
import type { Drivers } from './drivers.js';
import type { ModuleNetlist, Node, Operation, OwnedNode, Signal } from './netlist.js';
import { addSignal, cat, constant, FALSE, mux, operation, readMemory, select, slice } from './nodes.js';

/** Changes `modules` (children first, the top last) and their drivers in place. */
export function splitLoops(
  modules: readonly ModuleNetlist[],
  driversOf: (module: ModuleNetlist) => Drivers,
  looping: ReadonlySet<OwnedNode>,
): void {
  const bitsOf = new Map<Node, Node[]>();
  const splitPorts = new Map<Signal | undefined, Signal[]>();

  for (const module of modules) {
    const drivers = driversOf(module);
    const isTop = module === modules.at(-1);
    const nodes = [...module.nodes];
    const split = new Map<Signal, Signal[]>();

    for (const signal of [...module.signals]) {
      const innerBits = splitPorts.get(signal.port);
      if (!innerBits && (!looping.has(signal) || signal.width === 1 || signal.kind === 'register')) continue;
      const bits = Array.from({ length: signal.width }, (_, i) => {
        const kind = isTop && signal.kind === 'output' ? 'wire' : signal.kind;
        return addSignal(module, {
          ...signal,
          kind,
          width: 1,
          name: `${signal.name}[${i}]`,
          encoding: {},
          hidden: true,
          port: innerBits?.[i],
        });
      });
      split.set(signal, bits);
      bitsOf.set(signal, bits);
    }

    const bits = (node: Node): Node[] =>
      bitsOf.get(node) ?? Array.from({ length: node.width }, (_, i) => slice(node, i, 1));
    for (const node of nodes) {
      if (node.op === 'signal' || !looping.has(node)) continue;
      const whole = (arg: Node): Node => (bitsOf.has(arg) ? join(bits(arg)) : arg);
      bitsOf.set(
        node,
        node.op === 'read'
          ? bits(readMemory(module, node.memory, whole(node.args[0])))
          : blast(node, bits, whole),
      );
    }

    for (const [signal, driver] of drivers) {
      if (signal.kind !== 'register' && !split.has(signal) && looping.has(signal))
        drivers.set(signal, bits(driver)[0]);
    }
    for (const [signal, parts] of split) {
      const driver = drivers.get(signal);
      if (driver) bits(driver).forEach((bit, i) => drivers.set(parts[i], bit));
      drivers.set(signal, join(parts));
      const ports = signal.instance?.ports ?? (isTop ? [] : module.ports);
      if (!ports.includes(signal)) continue;
      // The bits cross the module's edge, and the vector stays behind as a wire for everything else to read.
      ports.splice(ports.indexOf(signal), 1, ...parts);
      if (!signal.instance) splitPorts.set(signal, parts);
      const name = signal.instance ? `${signal.instance.name}_${signal.name}` : signal.name;
      Object.assign(signal, { kind: 'wire', name, instance: undefined, port: undefined });
    }
  }
}

const join = (bits: readonly Node[]): Node => cat([...bits].reverse());

/** Each bit of an operation, built from only the operand bits that can affect it. */
function blast(node: Operation, bits: (node: Node) => Node[], whole: (node: Node) => Node): Node[] {
  const { op, width, args } = node;
  const each = (make: (i: number) => Node): Node[] => Array.from({ length: width }, (_, i) => make(i));
  const operands = args.map(bits);
  const [a, b] = operands;
  const fill = op === 'sra' || op === 'sext' ? a[a.length - 1] : FALSE;

  switch (op) {
    case 'not':
    case 'xor':
      return each((i) =>
        operation(
          op,
          1,
          operands.map((operand) => operand[i]),
        ),
      );
    case 'and':
    case 'or': {
      // A masked-off bit depends on nothing.
      const decisive = op === 'or' ? 1n : 0n;
      const decides = (bit: Node): boolean => bit.op === 'const' && bit.value === decisive;
      return each((i) =>
        decides(a[i]) || decides(b[i]) ? constant(1, decisive) : operation(op, 1, [a[i], b[i]]),
      );
    }
    case 'slice':
      return a.slice(node.low, node.low + width);
    case 'cat':
      return operands.reverse().flat();
    case 'sext':
      return each((i) => a[i] ?? fill);
    case 'mux':
      return each((i) => mux(a[0], b[i], operands[2][i]));
    case 'select': {
      const index = whole(args[0]);
      return each((i) =>
        select(
          index,
          operands.slice(1).map((option) => option[i]),
          1,
        ),
      );
    }
    case 'add':
    case 'sub':
    case 'mul':
      return each((i) =>
        slice(operation(op, i + 1, [join(a.slice(0, i + 1)), join(b.slice(0, i + 1))]), i, 1),
      );
    case 'shl':
    case 'shr':
    case 'sra': {
      const amount = whole(args[1]);
      if (amount.op === 'const')
        return each((i) => a[i + (op === 'shl' ? -1 : 1) * Number(amount.value)] ?? fill);
      if (op === 'shl')
        return each((i) => slice(operation(op, i + 1, [join(a.slice(0, i + 1)), amount]), i, 1));
      return each((i) => slice(operation(op, width - i, [join(a.slice(i)), amount]), 0, 1));
    }
    default:
      return bits(operation(op, width, args.map(whole)));
  }
}
