// Finds out why compiled code asked for attention: a failed property, or a trace statement.
import { pathOf, type Scope } from '../../hdl/netlist/flatten.js';
import { formatPart } from '../../hdl/netlist/format.js';
import type { Check, Clock, Print, Shown } from '../../hdl/netlist/netlist.js';
import { memberName } from '../../hdl/netlist/semantics.js';
import type { CallSite } from '../../hdl/source/call-site.js';
import { CheckFailure } from '../failure.js';
import { Observer, type Machine } from './machine.js';

export interface PlacedCheck {
  readonly scope: Scope;
  readonly check: Check;
}

/** Only at the top is an assumption the environment's to keep. Below, it is an assertion on the parent. */
export const bindsEnvironment = ({ scope, check }: PlacedCheck): boolean =>
  check.kind === 'assumption' && !scope.parent;

/** A protocol's rule is written in a library. The line that matters is the one with the port or instance. */
export function siteToBlame({ scope, check }: PlacedCheck): CallSite {
  if (!check.protocol) return check.site;
  return ((check.kind === 'assumption' && scope.instance) || scope.module.ports.at(-1) || check).site;
}

export class Monitors {
  readonly checks: PlacedCheck[];
  private readonly firing: Observer;
  private readonly prints: { scope: Scope; print: Print; values: Observer }[];

  constructor(private readonly machine: Machine) {
    const { scopes } = machine.program.design.flat;
    const checks = scopes.flatMap((scope) =>
      scope.module.checks
        .filter((check) => check.kind !== 'cover' && machine.layout.running.includes(scope, check))
        .map((check) => ({ scope, check })),
    );
    // Once the environment has broken its side, whatever else fails is no fault of the design.
    this.checks = [
      ...checks.filter(bindsEnvironment),
      ...checks.filter((placed) => !bindsEnvironment(placed)),
    ];
    this.prints = scopes.flatMap((scope) =>
      scope.module.prints.map((print) => ({ scope, print, values: observerOf(machine, scope, print.parts) })),
    );
    this.firing = new Observer(machine, [
      ...this.checks.map(({ scope, check }) => ({ scope, node: check.fires })),
      ...this.prints.map(({ scope, print }) => ({ scope, node: print.enable })),
    ]);
  }

  /** The lines that trace statements print at this edge. */
  traceLines(
    fires: (clock: Clock) => boolean,
    cycleOf: (clock: Clock) => number,
  ): { path: string; clock: Clock; text: string }[] {
    return this.prints.flatMap(({ scope, print, values }, i) => {
      if (!fires(print.clock) || this.firing.read(this.checks.length + i) === 0n) return [];
      return {
        path: scope.path,
        clock: print.clock,
        text: textOf(print.parts, values, cycleOf(print.clock)),
      };
    });
  }

  firstBroken(
    fires: (clock: Clock) => boolean,
    ignores?: (placed: PlacedCheck) => boolean,
  ): PlacedCheck | undefined {
    return this.checks.find(
      (placed, i) => fires(placed.check.clock) && this.firing.read(i) === 1n && !ignores?.(placed),
    );
  }

  describe(placed: PlacedCheck, cycle: number): CheckFailure {
    const { scope, check } = placed;
    const observer = new Observer(
      this.machine,
      check.values.map(({ node }) => ({ scope, node })),
    );
    const values = check.values.map((shown, i) => [
      pathOf(scope, shown.label),
      formatValue(shown, observer.read(i)),
    ]);
    const culprit = bindsEnvironment(placed) ? 'the testbench' : `the module around ${scope.path}`;
    const site = siteToBlame(placed);
    const { message = [] } = check;
    const said = textOf(message, observerOf(this.machine, scope, message), cycle).trim();
    const blamed = check.kind === 'assumption' ? culprit : check.protocol && scope.module.name;
    return new CheckFailure(check.name, {
      kind: bindsEnvironment(placed) ? 'assumption' : 'assertion',
      detail: [said, blamed && `${blamed} is at fault`].filter(Boolean).join('; ') || undefined,
      cycle,
      instance: scope.path,
      location: site.location,
      values: Object.fromEntries(values) as Record<string, string>,
    });
  }
}

function observerOf(machine: Machine, scope: Scope, parts: Print['parts']): Observer {
  const points = parts.flatMap((part) => (typeof part === 'string' ? [] : [{ scope, node: part.node }]));
  return new Observer(machine, points);
}

function textOf(parts: Print['parts'], values: Observer, cycle: number): string {
  let next = 0;
  return parts
    .map((part) => (typeof part === 'string' ? part : formatPart(part, values.read(next++), cycle)))
    .join('');
}

function formatValue({ node, encoding }: Shown, bits: bigint): string {
  const decimal = encoding.signed ? BigInt.asIntN(node.width, bits) : bits;
  return (
    memberName(encoding, bits) ??
    (encoding.signed || bits < 256n ? String(decimal) : `0x${bits.toString(16)}`)
  );
}
