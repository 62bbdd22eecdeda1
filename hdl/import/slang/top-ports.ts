// The ports of the top. A packed one is plain bits, and the members of an interface port are ports each.
import { ElaborationError } from '../../errors.js';
import { enumeration, sint, struct, uint, vec } from '../../language/types.js';
import type { Type } from '../../language/typing.js';
import type { Net, TopPort } from '../circuit/circuit.js';
import { netsOf } from './connections.js';
import { parseConstant } from './constants.js';
import type { Design } from './design.js';
import { addressOf, type Direction, type Member } from './tree.js';
import { isIntegral, isUnpacked, lengthOf, scalarsOf, type SvType } from './types.js';
import { encodingOf } from './variables.js';

/** Our type with the same scalars. In a `vec`, element 0 is the one with the lowest index. */
function ourType(type: SvType): Type {
  if (type.kind === 'struct')
    return struct(Object.fromEntries(type.fields.map((field) => [field.name, ourType(field.type)])));
  if (type.kind === 'array' && scalarsOf(type)[0].suffix !== '')
    return vec(ourType(type.element), lengthOf(type.range));
  const { members } = encodingOf(type);
  if (members)
    return enumeration(Object.fromEntries([...members].map(([name, code]) => [name, Number(code)])), {
      width: type.width,
    });
  return (type.signed ? sint : uint)(type.width);
}

/** The nets of a variable in the order of `ourType`'s bits. */
function inOurOrder(nets: readonly Net[], type: SvType): Net[] {
  if (!isUnpacked(type)) return [...nets];
  const parts =
    type.kind === 'array'
      ? new Array<SvType>(lengthOf(type.range)).fill(type.element)
      : type.kind === 'struct'
        ? type.fields.map((field) => field.type).reverse()
        : [];
  let next = 0;
  const groups = parts.map((part) => inOurOrder(nets.slice(next, (next += scalarsOf(part).length)), part));
  return (type.kind === 'array' && type.range.left < type.range.right ? groups.reverse() : groups).flat();
}

function addPort(
  design: Design,
  name: string,
  direction: Direction | undefined,
  address: number,
  declared: Member,
): void {
  const { circuit } = design;
  const type = design.types.of(design.members.get(address)?.type ?? '');
  const { location } = design.siteOf(declared);
  if (direction !== 'In' && direction !== 'Out') {
    const problem = `'${name}' is an inout port, and tri-states cannot be simulated. Split it into an input, an output and an enable.`;
    throw new ElaborationError(problem, location);
  }
  const nets = inOurOrder(netsOf(design, address), type);
  if (nets.length === 0 || !scalarsOf(type).every((scalar) => isIntegral(scalar.type)))
    throw new ElaborationError(`the port '${name}' has a type that cannot be simulated.`, location);
  if (direction === 'In' && declared.kind === 'InterfacePort')
    for (const net of nets) circuit.drive(net, { kind: 'input' });

  const isPlain = scalarsOf(type)[0].suffix === '' && type.kind !== 'enum';
  const port: TopPort = {
    name,
    direction: direction === 'In' ? 'input' : 'output',
    nets,
    signed: type.signed,
    isMember: declared.kind === 'InterfacePort',
  };
  circuit.ports.push(isPlain ? port : { ...port, type: ourType(type), packed: !isUnpacked(type) });
}

/** Without a modport, whatever the design drives is an output. So this comes after everything has been run. */
function addInterface(design: Design, port: Member, name: string, { members = [] }: Member): void {
  const modport = members.find((member) => member.kind === 'Modport' && member.name === port.modport);
  const listed = new Map(
    modport?.members?.map((member) => [member.internalSymbol && addressOf(member.internalSymbol), member]),
  );
  const ownPorts = new Set(
    members.flatMap(({ kind, internalSymbol }) =>
      kind === 'Port' && internalSymbol ? addressOf(internalSymbol) : [],
    ),
  );

  for (const member of members.filter(({ kind }) => kind === 'Variable' || kind === 'Net')) {
    const nets = netsOf(design, member.addr);
    const isDriven = nets.some(({ drivers }) => drivers.length > 0);
    const direction = listed.get(member.addr)?.direction;
    if (modport && !direction && (isDriven || !ownPorts.has(member.addr))) continue;
    if (direction === 'In' && isDriven) continue;
    addPort(design, `${name}.${member.name}`, direction ?? (isDriven ? 'Out' : 'In'), member.addr, port);
  }
}

function noteParameters({ circuit, types }: Design, { members = [] }: Member, prefix = ''): void {
  for (const { kind, name, type = '', value = '' } of members) {
    if (kind !== 'Parameter' || !isIntegral(types.of(type))) continue;
    const number = parseConstant(value, types.of(type));
    if (number) circuit.parameters.set(prefix + name, Number(number.value));
  }
}

export function driveTopInputs(design: Design): void {
  for (const { kind, direction, internalSymbol = '' } of design.top.body.members ?? []) {
    const nets = kind === 'Port' && direction === 'In' ? netsOf(design, addressOf(internalSymbol)) : [];
    for (const net of nets) design.circuit.drive(net, { kind: 'input' });
  }
}

export function addTopPorts(design: Design): void {
  const { circuit } = design;
  noteParameters(design, design.top.body);
  for (const { name, body } of design.interfaces) noteParameters(design, body, `${name}.`);
  const free = circuit.ports.splice(0);
  for (const port of design.top.body.members ?? []) {
    if (
      port.kind === 'MultiPort' ||
      (port.kind === 'Port' && port.type !== 'void' && !isWholeVariable(design, port))
    )
      throw new ElaborationError(
        `the port '${port.name}' is not one whole variable.`,
        design.siteOf(port).location,
      );
    if (port.kind === 'Port' && port.internalSymbol !== undefined)
      addPort(design, port.name, port.direction, addressOf(port.internalSymbol), port);
    for (const { name, body } of design.interfaces.filter((each) => each.port === port.name))
      addInterface(design, port, name, body);
  }
  circuit.ports.push(...free);
}

function isWholeVariable(design: Design, { internalSymbol = '', type = '' }: Member): boolean {
  const inner = design.members.get(addressOf(internalSymbol));
  return design.types.of(inner?.type ?? '').width === design.types.of(type).width;
}
