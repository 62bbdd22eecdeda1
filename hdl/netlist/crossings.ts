// Refuses state that samples another clock domain without saying so.
import { ElaborationError } from '../errors.js';
import type { CallSite } from '../source/call-site.js';
import { pathOf, type FlatDesign, type Scope } from './flatten.js';
import type { Clock, Node } from './netlist.js';

interface Origin {
  readonly clock: string;
  readonly description: string;
}

export function checkCrossings(flat: FlatDesign, order: Int32Array): void {
  const { clocks, home } = flat.top.module;
  if (clocks.size < 2) return;

  // For each node, one origin for each clock that reaches it.
  const origins = new Array<readonly Origin[]>(flat.size);
  for (const id of order) {
    const scope = flat.scopeOf(id);
    const node = flat.nodeOf(id);
    let found: readonly Origin[] = [];
    if (node.op === 'signal' && (node.kind === 'register' || (node.kind === 'input' && !scope.parent))) {
      origins[id] = [
        { clock: (node.clock ?? home).name, description: `${node.kind} '${pathOf(scope, node.name)}'` },
      ];
      continue;
    }
    if (node.op === 'read' && !node.memory.crossing && node.memory.writes.length > 0) {
      found = [{ clock: node.memory.clock.name, description: `memory '${pathOf(scope, node.memory.name)}'` }];
    }
    for (let nth = 0, from; (from = flat.dependency(id, nth)) !== undefined; nth++) {
      if (from < 0) continue;
      if (found.length === 0) found = origins[from];
      const fresh = origins[from].filter(({ clock }) => !found.some((known) => known.clock === clock));
      if (fresh.length > 0) found = [...found, ...fresh];
    }
    origins[id] = found;
  }

  const check = (
    scope: Scope,
    what: string,
    clock: Clock,
    site: CallSite,
    inputs: (Node | undefined)[],
  ): void => {
    for (const input of inputs) {
      if (!input || input.op === 'const') continue;
      const foreign = origins[scope.base + input.id].find((origin) => origin.clock !== clock.name);
      if (!foreign) continue;
      const remedy = foreign.description.startsWith('input')
        ? 'If the input belongs to that domain, declare it with clockedBy(); otherwise pass it through synchronize()'
        : 'Pass it through synchronize() or asyncFifo()';
      throw new ElaborationError(
        `clock crossing without a synchroniser: ${what} on clock '${clock.name}' depends on ` +
          `${foreign.description} on clock '${foreign.clock}'. ${remedy} from tickwire/lib. ` +
          'In a synchroniser of your own, declare the first register with { crossing: true }.',
        site.location,
      );
    }
  };
  for (const scope of flat.scopes) {
    for (const signal of scope.module.signals) {
      const { kind, clock, reset, crossing, monitor, name, site } = signal;
      if (kind !== 'register' || !clock || crossing || monitor) continue;
      const inputs = [scope.drivers.get(signal), reset?.async ? undefined : reset?.condition];
      check(scope, `register '${pathOf(scope, name)}'`, clock, site, inputs);
    }
    for (const { name, clock, writes } of scope.module.memories) {
      for (const { address, data, mask, enable, site } of writes.filter((write) => !write.clock)) {
        check(scope, `memory '${pathOf(scope, name)}'`, clock, site, [address, data, mask, enable]);
      }
    }
  }
}
