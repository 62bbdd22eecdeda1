// Each instance is emitted as a module of its own. Those that came out alike become one, so that they share their code.
import { createHash } from 'node:crypto';
import { modulesOf, type ModuleNetlist } from '../../netlist/netlist.js';

/** Equal for two modules exactly if they are alike in everything. What lies outside them counts by its identity. */
function fingerprintOf(module: ModuleNetlist, identityOf: (shared: object) => number): string {
  const hash = createHash('sha256');
  const places = new Map<unknown, number>(
    [...module.memories, ...module.instances].map((part, i) => [part, i]),
  );

  const textOf = (value: unknown): string => {
    if (typeof value === 'string') return JSON.stringify(value);
    if (typeof value !== 'object' || value === null) return String(value);
    if (Array.isArray(value)) return `[${value.map(textOf).join()}]`;
    if (value instanceof Map) return textOf([...value]);
    if ('owner' in value && 'id' in value) return `node ${String(value.id)}`;
    if (places.has(value)) return `part ${places.get(value)}`;
    return 'location' in value || 'nodes' in value ? `shared ${identityOf(value)}` : fieldsOf(value);
  };
  const fieldsOf = (value: object): string =>
    `{${Object.entries(value)
      .map(([key, field]) => (key === 'owner' ? '' : textOf(field)))
      .join()}}`;

  const { name, nodes, ports, assignments, memories, instances, checks, prints } = module;
  hash.update(textOf([name, ports]));
  for (const list of [nodes, assignments, memories, instances, checks, prints]) {
    for (const item of list) hash.update(fieldsOf(item));
    hash.update(';');
  }
  return hash.digest('hex');
}

export function shareModules(top: ModuleNetlist): void {
  const modules = [...modulesOf(top)];
  const counts = new Map<string, number>();
  for (const { name } of modules) counts.set(name, (counts.get(name) ?? 0) + 1);
  const identities = new Map<object, number>();
  const identityOf = (shared: object): number =>
    identities.get(shared) ?? identities.set(shared, identities.size).size - 1;
  const firstAlike = new Map<string, ModuleNetlist>();
  const replacements = new Map<ModuleNetlist, ModuleNetlist>();

  for (const module of modules) {
    for (const instance of module.instances) {
      const shared = replacements.get(instance.module);
      if (!shared) continue;
      Object.assign(instance, { module: shared });
      instance.ports.forEach((outer, i) => Object.assign(outer, { port: shared.ports[i] }));
    }
    if (module === top || counts.get(module.name) === 1) continue;
    const fingerprint = fingerprintOf(module, identityOf);
    const earlier = firstAlike.get(fingerprint);
    if (earlier) replacements.set(module, earlier);
    else firstAlike.set(fingerprint, module);
  }
}
