// What a design's outputs depend on, after any number of cycles. A module has one answer for all of its instances.
import { driversOf } from './design.js';
import { modulesOf, type MemoryNetlist, type ModuleNetlist, type Node } from './netlist.js';
import { operandsOf } from './nodes.js';

export type Live = ReadonlySet<Node | MemoryNetlist>;

/** With `checks`, also what properties and trace statements depend on. */
export function liveParts(top: ModuleNetlist, checks: boolean): Live {
  const modules = [...modulesOf(top)];
  const outerPorts = new Map<Node | undefined, Node[]>();
  for (const { ports, monitor } of modules.flatMap(({ instances }) => instances)) {
    for (const outer of checks || !monitor ? ports : []) {
      if (!outerPorts.has(outer.port)) outerPorts.set(outer.port, []);
      outerPorts.get(outer.port)?.push(outer);
    }
  }
  const sourcesOf = (part: Node | MemoryNetlist): readonly (Node | MemoryNetlist | undefined)[] => {
    if ('writes' in part)
      return part.writes.flatMap(({ address, data, mask, enable }) => [address, data, mask, enable]);
    if (part.op === 'read') return [...part.args, part.memory];
    if (part.op !== 'signal') return operandsOf(part);
    if (part.kind === 'input') return outerPorts.get(part) ?? [];
    return part.kind === 'instanceOutput'
      ? [part.port]
      : [driversOf(part.owner).get(part), part.reset?.condition];
  };

  const live = new Set<Node | MemoryNetlist>(top.ports.filter(({ kind }) => kind === 'output'));
  for (const node of checks ? modules.flatMap(watchedIn) : []) live.add(node);
  for (const part of live) for (const source of sourcesOf(part)) if (source) live.add(source);
  return live;
}

const watchedIn = ({ checks, prints }: ModuleNetlist): Node[] => [
  ...checks.flatMap(({ fires, triggered = fires, values }) => [
    fires,
    triggered,
    ...values.map(({ node }) => node),
  ]),
  ...prints.flatMap(({ enable, parts }) => [
    enable,
    ...parts.flatMap((part) => (typeof part === 'string' ? [] : part.node)),
  ]),
];
