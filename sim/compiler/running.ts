// Decides which state and which monitors run. A stream that passes through three levels of hierarchy has six ports, each with
// the same checker on the same wires; one of them is enough.
import type { FlatDesign, Scope } from '../../hdl/netlist/flatten.js';
import { liveParts, type Live } from '../../hdl/netlist/live.js';
import type {
  Check,
  InstanceNetlist,
  MemoryNetlist,
  Node,
  PortMonitor,
  Signal,
} from '../../hdl/netlist/netlist.js';

type Item = Signal | MemoryNetlist | Check | InstanceNetlist;

export class Running {
  /** The port monitor that each item belongs to, by its index in its module. */
  private readonly owners = new Map<Item, number>();
  private readonly restingMonitors: (number[] | undefined)[] = [];
  private readonly scopeRests: boolean[] = [];
  private readonly live: Live | undefined;

  constructor(
    private readonly flat: FlatDesign,
    readonly checks: boolean,
    prune: boolean,
  ) {
    this.live = prune ? liveParts(flat.top.module, checks) : undefined;
    const kept = new Map<string, [Scope, PortMonitor]>();
    for (const scope of checks ? flat.scopes : []) {
      for (const monitor of scope.module.portMonitors) {
        const key = `${monitor.protocol} ${monitor.watches.map((id) => this.origin(scope, scope.module.signals[id])).join()}`;
        const rival = kept.get(key);
        // The top's port knows that the testbench is at fault. Failing that, the innermost initiator is the one to blame.
        const wins = !rival || (rival[0].parent !== undefined && !monitor.flipped);
        if (wins) kept.set(key, [scope, monitor]);
        if (rival && scope.parent) this.rest(...(wins ? rival : ([scope, monitor] as const)));
      }
    }
    for (const { index, parent, instance } of flat.scopes) {
      this.scopeRests[index] =
        parent !== undefined && instance !== undefined && !this.includes(parent, instance);
    }
  }

  includes(scope: Scope, item: Item): boolean {
    if (this.scopeRests[scope.index] || ('width' in item && this.isPruned(item))) return false;
    return this.checks
      ? !this.restingMonitors[scope.index]?.includes(this.owners.get(item) ?? -1)
      : 'monitor' in item && !item.monitor;
  }

  /** Whether it was left out because nothing depends on it. The top's inputs are always there. */
  isPruned(item: Signal | MemoryNetlist): boolean {
    const isInput = 'kind' in item && item.kind === 'input' && item.owner === this.flat.top.module;
    return this.live !== undefined && !isInput && !this.live.has(item);
  }

  /** Equal for two instances of a module in which the same things run. */
  signature({ index }: Scope): string {
    return this.scopeRests[index] ? '-' : (this.restingMonitors[index]?.sort().join(' ') ?? '');
  }

  private rest({ index, module }: Scope, monitor: PortMonitor): void {
    const number = module.portMonitors.indexOf(monitor);
    (this.restingMonitors[index] ??= []).push(number);
    for (const list of ['signals', 'memories', 'instances', 'checks'] as const) {
      for (const item of module[list].slice(...monitor.parts[list])) this.owners.set(item, number);
    }
  }

  /** Follows plain connections back to whatever makes the value. */
  private origin(scope: Scope, node: Node): string {
    for (
      let source;
      node.op === 'signal' && node.kind !== 'register' && (source = this.flat.sourceOf(scope, node));
    )
      ({ scope, node } = source);
    return node.op === 'const' ? `=${node.value}` : String(scope.base + node.id);
  }
}
