// Where a variable's value lives: in a cell for each of its scalars, or in a memory.
import type { Encoding } from '../../netlist/netlist.js';
import type { CallSite } from '../../source/call-site.js';
import type { Circuit, Instance, Memory, Net } from '../circuit/circuit.js';
import { cat, slice } from '../circuit/logic.js';
import type { Cell } from './state.js';
import { isIntegral, isTwoState, isUnpacked, scalarsOf, type Scalar, type SvType } from './types.js';

export interface Variable {
  readonly type: SvType;
  readonly scalars: readonly Scalar[];
  /** One for each scalar. */
  readonly cells: readonly Cell[];
}

export interface MemoryVariable {
  readonly type: SvType;
  readonly memory: Memory;
}

export interface Declaration {
  readonly name: string;
  readonly type: SvType;
  readonly instance: Instance;
  readonly site: CallSite;
  readonly hidden?: boolean;
}

/** Our enumerations have up to 53 bits, and no two members with one code. */
export function encodingOf(type: SvType): Encoding {
  const isPlainEnum =
    type.kind === 'enum' && type.width <= 53 && new Set(type.members.values()).size === type.members.size;
  return isPlainEnum ? { members: type.members } : { signed: type.signed };
}

/** read_verilog numbers the words of an array of several dimensions in one run, and probes take those names too. */
function flatNames(name: string, scalars: readonly Scalar[]): Map<Scalar, string> {
  if (!/^(_-?\d+){2,}$/.test(scalars[0].suffix)) return new Map();
  const indexed = scalars.map((scalar) => ({
    scalar,
    indices: scalar.suffix.split('_').slice(1).map(Number),
  }));
  indexed.sort(
    (a, b) => a.indices.map((index, i) => index - b.indices[i]).find((difference) => difference !== 0) ?? 0,
  );
  return new Map(indexed.map(({ scalar }, i) => [scalar, `${name}_${i}`]));
}

export function automaticVariable(type: SvType): Variable {
  const scalars = scalarsOf(type);
  return { type, scalars, cells: scalars.map((scalar) => ({ width: scalar.type.width })) };
}

export function staticVariable(
  circuit: Circuit,
  { name, type, instance, site, hidden }: Declaration,
): Variable {
  const scalars = scalarsOf(type);
  const addNet = (scalar: Omit<Scalar, 'low'>, alias?: string): Net =>
    circuit.addNet({
      name: name + scalar.suffix,
      width: scalar.type.width,
      encoding: encodingOf(scalar.type),
      hidden: hidden === true || !isIntegral(scalar.type),
      instance,
      site,
      alias,
      twoState: isTwoState(isUnpacked(type) ? scalar.type : type),
    });
  const aliases = flatNames(name, scalars);
  // A waveform lists the fields in the order of declaration.
  const nets = scalars
    .toReversed()
    .map((scalar) => addNet(scalar, aliases.get(scalar)))
    .reverse();

  if (scalars[0].suffix !== '' && !isUnpacked(type)) {
    const value = cat(nets.map(({ signal }) => signal).reverse());
    circuit.drive(addNet({ suffix: '', type }), { kind: 'logic', value });
  }
  scalars.forEach(({ suffix, type: union }, i) => {
    for (const member of union.kind === 'union' ? union.fields : []) {
      for (const part of scalarsOf(member.type)) {
        const view = addNet({ suffix: `${suffix}.${member.name}${part.suffix}`, type: part.type });
        circuit.drive(view, { kind: 'logic', value: slice(nets[i].signal, part.low, part.type.width) });
      }
    }
  });
  return { type, scalars, cells: nets.map((net) => ({ width: net.width, net })) };
}

/** What is left of an array's type without its unpacked dimensions. */
export const wordOf = (type: SvType): SvType =>
  type.kind === 'array' && !type.packed ? wordOf(type.element) : type;
