// Puts two designs side by side, and finds for each port of one its twin in the other.
import { assign, connect, defineModule, instance, portGroups, TickwireError } from '../../../hdl/index.js';
import type { Flipped, Module, ModulePorts, Port, PortGroup, Shaped, Writable } from '../../../hdl/index.js';
import { MAPPED, STREAMS } from '../traffic.js';

export interface Pair {
  readonly ours: PortGroup;
  readonly theirs: PortGroup;
}

export interface SideBySide {
  /** It has the ports of the first design, and those of the second below `against`. */
  readonly module: Module;
  readonly pairs: readonly Pair[];
  readonly notices: readonly string[];
}

function kindOf({ protocol, inward }: PortGroup): string | undefined {
  const name = protocol?.name ?? '';
  if (STREAMS.includes(name)) return inward ? 'streams in' : 'streams out';
  if (MAPPED.includes(name)) return `${name} ${inward ? 'subordinate' : 'manager'} ports`;
  return !protocol && inward ? 'plain inputs' : undefined;
}

function bothIn(design: Module, reference: Module, key: string): Module {
  const ports: ModulePorts = { ...design.ports, [key]: reference.ports };
  return defineModule(design.name, ports, (io) => {
    const wireUp = (module: Module, name: string, outside: unknown): void => {
      const inside = instance(module, { name });
      for (const group of portGroups(module.ports)) {
        const outer = group.within(outside);
        const inner = group.within(inside);
        if (group.protocol) connect(outer as Shaped<object>, inner as Shaped<Flipped<object>>);
        else if (group.inward) assign(inner as Writable, outer);
        else assign(outer as Writable, inner);
      }
    };
    wireUp(design, 'design', io);
    wireUp(reference, 'reference', io[key]);
  });
}

/** Ports pair by name. Those that are left pair in their order, within each kind. */
export function sideBySide(design: Module, reference: Module): SideBySide {
  let key = 'against';
  while (key in design.ports) key += '_';
  const module = bothIn(design, reference, key);
  const groups = portGroups(module.ports);
  const theirs = groups.filter(({ path }) => path.startsWith(`${key}.`));
  const ours = groups.filter((group) => !theirs.includes(group));

  const pairs: Pair[] = [];
  const notices: string[] = [];
  for (const kind of new Set(groups.map(kindOf).filter(Boolean))) {
    const left = ours.filter((group) => kindOf(group) === kind);
    const right = theirs.filter((group) => kindOf(group) === kind);
    const twinOf = ({ path }: PortGroup): PortGroup | undefined =>
      right.find((other) => other.path === `${key}.${path}`);
    if (kind === 'plain inputs') {
      const widthOf = (group?: PortGroup): number | undefined =>
        (group?.ports as Port | undefined)?.type.width;
      const shared = left.filter((group) => widthOf(twinOf(group)) === widthOf(group));
      pairs.push(...shared.map((group) => ({ ours: group, theirs: twinOf(group) as PortGroup })));
      const alone = [...left, ...right].filter(
        (group) => !pairs.some((pair) => pair.ours === group || pair.theirs === group),
      );
      if (alone.length > 0)
        notices.push(
          `only one design has ${alone.map(({ path }) => path).join(', ')}, which stayed 0 unless --traffic says otherwise.`,
        );
      continue;
    }
    if (left.length !== right.length)
      throw new TickwireError(
        `${design.name} has ${left.length} ${kind}, but ${reference.name} has ${right.length}, so their transfers cannot be compared.`,
      );
    const unnamed = right.filter((other) => !left.some((group) => twinOf(group) === other));
    for (const group of left) {
      const twin = twinOf(group) ?? unnamed.splice(0, 1)[0];
      if (!twinOf(group)) notices.push(`${group.path} is compared with ${twin.path}, by their order.`);
      pairs.push({ ours: group, theirs: twin });
    }
  }
  const outputs = ours.filter(({ protocol, inward }) => !protocol && !inward).map(({ path }) => path);
  if (outputs.length > 0)
    notices.push(`plain outputs have no transfers, and were not compared: ${outputs.join(', ')}.`);
  return { module, pairs, notices };
}
