// The ports for whatever of a Verilog module no interface and no declaration has taken.
import { input, output, type Interface } from '../language/ports.js';
import { leavesOf, sint, uint } from '../language/types.js';
import type { Type } from '../language/typing.js';
import type { Wire } from './match-ports.js';
import { pathName } from './names.js';
import type { Pin, SourcePort } from './pins.js';

type Members = Record<string, Interface | undefined>;

interface Group {
  readonly path: string;
  readonly members: Members;
}

export class PlainPorts {
  readonly wires: Wire[] = [];
  /** The interface ports, by their names in the Verilog. */
  private readonly groups = new Map<string, Group>();

  /** It adds to `ports`. */
  constructor(private readonly ports: Members) {}

  /** A whole port keeps its type, and its place in an interface. */
  addPort(port: string, { direction, width, signed, type, packed, escaped }: SourcePort): void {
    const dot = escaped ? -1 : port.lastIndexOf('.');
    const bits = (signed ? sint : uint)(width);
    const pin = { name: port.slice(dot + 1), direction, port, low: 0 };
    this.add(this.groupOf(port.slice(0, Math.max(0, dot))), pin, type && !packed ? type : bits);
  }

  /** A field of a struct whose other fields are taken. */
  addField(pin: Pin): void {
    this.add(this.groupOf(''), pin, uint(pin.width));
  }

  /** Turns the groups `bus[0]`, `bus[1]` and so on into the array `bus`. Their paths stay as they are. */
  finish(): void {
    const { ports, groups } = this;
    for (const name of groups.keys()) {
      const array = /^([^.[]+)\[0\]$/.exec(name)?.[1];
      if (array === undefined || Object.hasOwn(ports, array)) continue;
      const elements: Members[] = [];
      for (let i = 0; groups.get(`${array}[${i}]`)?.path === `${array}_${i}`; i++) {
        elements.push(ports[`${array}_${i}`] as Members);
        Reflect.deleteProperty(ports, `${array}_${i}`);
      }
      if (elements.length > 0) ports[array] = elements;
    }
  }

  private groupOf(name: string): Group {
    if (name === '') return { path: '', members: this.ports };
    const known = this.groups.get(name);
    if (known) return known;
    const dot = name.lastIndexOf('.');
    const members: Members = {};
    const parent = this.groupOf(name.slice(0, Math.max(0, dot)));
    const group = { path: place(parent, name.slice(dot + 1), members), members };
    this.groups.set(name, group);
    return group;
  }

  private add(
    group: Group,
    { name, direction, port, low }: Omit<Pin, 'width' | 'domains'>,
    type: Type,
  ): void {
    const path = place(group, name, (direction === 'input' ? input : output)(type));
    for (const { suffix, type: scalar, low: offset } of leavesOf(type))
      if (scalar.width > 0)
        this.wires.push({ path: path + suffix, direction, width: scalar.width, port, low: low + offset });
  }
}

/** Puts a member into a group under a name that is free, and gives its path. */
function place({ path, members }: Group, name: string, member: Interface): string {
  let key = pathName(name).replaceAll('.', '_');
  while (Object.hasOwn(members, key)) key += '_';
  members[key] = member;
  return path ? `${path}.${key}` : key;
}
