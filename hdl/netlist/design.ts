// Checks a whole hierarchy and readies it for the simulator and the Verilog writer.
import { ElaborationError, TickwireError } from '../errors.js';
import { LIMITS } from '../limits.js';
import { formatLocation } from '../source/location.js';
import { HierarchyCopy } from './copy.js';
import { checkCrossings } from './crossings.js';
import { resolveDrivers, type Drivers } from './drivers.js';
import { FlatDesign, pathOf } from './flatten.js';
import { modulesOf, type ModuleNetlist, type OwnedNode } from './netlist.js';
import { splitLoops } from './split-loops.js';

/** A hierarchy that has passed every check and has no loop, even between whole words. */
export interface Design {
  /** As elaborated, before any vector was split. */
  readonly source: ModuleNetlist;
  readonly flat: FlatDesign;
  /** Every flat node, after those it depends on. */
  readonly order: Int32Array;
}

const resolved = new WeakMap<ModuleNetlist, Drivers>();

export function driversOf(module: ModuleNetlist, lenient = false): Drivers {
  let drivers = resolved.get(module);
  if (!drivers) resolved.set(module, (drivers = resolveDrivers(module, lenient)));
  return drivers;
}

/** `lenient` is for netlists with injected faults, which may leave a wire undriven. */
export function checkDesign(source: ModuleNetlist, lenient = false): Design {
  const drivers = (module: ModuleNetlist): Drivers => driversOf(module, lenient);
  checkSize(source, drivers);
  let flat = new FlatDesign(source, drivers);
  let { order, loops } = flat.sort();

  if (loops.length > 0) {
    const copy = new FlatDesign(new HierarchyCopy(source).top, drivers);
    const looping = new Set<OwnedNode>(
      copy.sort().loops.flatMap((loop) => loop.map((id) => copy.nodeOf(id))),
    );
    splitLoops([...modulesOf(copy.top.module)], drivers, looping);
    flat = new FlatDesign(copy.top.module, drivers);
    ({ order, loops } = flat.sort());
    if (loops.length > 0) throw loopError(flat, loops[0]);
  }
  checkCrossings(flat, order);
  return { source, flat, order };
}

function checkSize(top: ModuleNetlist, drivers: (module: ModuleNetlist) => Drivers): void {
  const sizes = new Map<ModuleNetlist, number>();
  for (const module of modulesOf(top)) {
    drivers(module);
    const size = module.instances.reduce(
      (sum, child) => sum + (sizes.get(child.module) ?? 0),
      module.nodes.length + 10,
    );
    sizes.set(module, size);
    if (size <= LIMITS.flatNodes) continue;
    throw new TickwireError(
      `module ${module.name} is too large: with its instances it has ${size} nodes, and the limit is ` +
        `${LIMITS.flatNodes}. Check its size parameters.`,
    );
  }
}

function loopError(flat: FlatDesign, component: number[]): ElaborationError {
  // Following dependencies inside a cyclic component must come back to a node already seen.
  const members = new Set(component);
  const walked = new Map<number, number>();
  let at = component[0];
  while (!walked.has(at)) {
    walked.set(at, walked.size);
    let nth = 0;
    let next = -1;
    while (!members.has(next)) next = flat.dependency(at, nth++) ?? at;
    at = next;
  }
  const hops = [...walked.keys()]
    .slice(walked.get(at))
    .reverse()
    .flatMap((id) => {
      const scope = flat.scopeOf(id);
      const node = flat.nodeOf(id);
      // A port appears on both sides of a module's edge. Keep the side that is assigned.
      if (node.op !== 'signal' || node.kind === 'input' || node.kind === 'instanceOutput') return [];
      if (node.hidden && node.name.startsWith('logic')) return [];
      const whole = node.name.replace(/\[\d+\]$/, '');
      const assignment = scope.module.assignments.findLast(
        ({ target }) => target === node || (target.name.endsWith(whole) && target.site === node.site),
      );
      const name = pathOf(scope, node.instance ? `${node.instance.name}.${node.name}` : node.name);
      return [{ name, location: (assignment ?? node).site.location }];
    });
  const path = hops.map(({ name, location }) => `  ${name} (${formatLocation(location)}) feeds`);
  return new ElaborationError(
    `combinational loop:\n${path.join('\n')}\n  ${hops[0].name} again.\nBreak it with a register.`,
    hops[0].location,
  );
}
