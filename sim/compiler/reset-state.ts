// The state that a design starts in. Our own registers say what they reset to. An imported one has its reset
// buried in logic, so its value is found by propagating constants from the reset inputs.
import type { Design } from '../../hdl/netlist/design.js';
import type { Scope } from '../../hdl/netlist/flatten.js';
import type { Node, Signal } from '../../hdl/netlist/netlist.js';
import { operate, UNKNOWN, type Partly } from '../../hdl/netlist/partly-known.js';
import { ones } from '../../hdl/netlist/semantics.js';

/** Enough for a reset to pass through a synchroniser or two. */
const MOST_ROUNDS = 6;

export interface StartValue {
  readonly scope: Scope;
  readonly register: Signal;
  readonly value: bigint;
}

export function startValues(design: Design): StartValue[] {
  const registers = design.flat.scopes.flatMap((scope) =>
    scope.module.signals.filter(({ kind }) => kind === 'register').map((register) => ({ scope, register })),
  );
  const imported = registers.filter(({ register }) => register.imported);
  const found = new Map<number, Partly>();

  if (imported.length > 0 && design.flat.top.module.resets.size > 0) {
    const withoutReset = propagate(design, false, found);
    for (let round = 0, changed = true; changed && round < MOST_ROUNDS; round++) {
      const valueOf = propagate(design, true, found);
      changed = false;
      for (const { scope, register } of imported) {
        const { reset, initial, id, width } = register;
        const next = scope.drivers.get(register) ?? register;
        let [bits, known] =
          reset && valueOf(scope, reset.condition)[0] === 1n
            ? [reset.value, ones(width)]
            : valueOf(scope, next);
        // An initial value stands, unless reset itself overrides it.
        if (initial !== undefined)
          known = round > 0 ? (found.get(scope.base + id)?.[1] ?? 0n) : known & ~withoutReset(scope, next)[1];
        bits &= known;
        changed ||= known !== (found.get(scope.base + id)?.[1] ?? 0n);
        found.set(scope.base + id, [bits, known]);
      }
    }
  }
  return registers.flatMap(({ scope, register }) => {
    const [bits, known] = found.get(scope.base + register.id) ?? UNKNOWN;
    const value = register.imported
      ? bits | ((register.initial ?? 0n) & ~known)
      : (register.reset?.value ?? 0n);
    return value === 0n ? [] : { scope, register, value };
  });
}

function propagate(
  { flat, order }: Design,
  inReset: boolean,
  registers: ReadonlyMap<number, Partly>,
): (scope: Scope, node: Node) => Partly {
  const values = new Array<Partly | undefined>(flat.size);
  const valueOf = (scope: Scope, node: Node): Partly =>
    node.op === 'const' ? [node.value, ones(node.width)] : (values[scope.base + node.id] ?? UNKNOWN);
  for (const reset of flat.top.module.resets.values())
    values[reset.id] = [BigInt(inReset !== reset.clock?.activeLowReset), 1n];
  for (const id of order) {
    const scope = flat.scopeOf(id);
    const node = flat.nodeOf(id);
    if (node.op === 'signal') {
      const source = node.kind === 'register' ? undefined : flat.sourceOf(scope, node);
      values[id] ??= source ? valueOf(source.scope, source.node) : registers.get(id);
    } else if (node.op !== 'read')
      values[id] = operate(
        node,
        node.args.map((arg) => valueOf(scope, arg)),
      );
  }
  return valueOf;
}
