// Gives an imported module its ports: those declared, those bound as interfaces, and the rest as they are.
import { TickwireError } from '../errors.js';
import type { ModulePorts } from '../language/module.js';
import type { Interface } from '../language/ports.js';
import { bindBus, handshakePrefixes, signalsBehind } from './buses.js';
import type { BusFinder, BusSignal, InterfaceBinder, SourceClock, Surroundings } from './buses.js';
import { matchPorts, type Wire } from './match-ports.js';
import { busName, pinsOf, wholePin, type Pin, type SourcePorts } from './pins.js';
import { PlainPorts } from './plain-ports.js';

export type { SourceClock } from './buses.js';
export type { Wire } from './match-ports.js';
export type { SourcePort } from './pins.js';

/** The options of `importVerilog` that shape the ports. */
export interface BindingOptions<P extends ModulePorts = ModulePorts> {
  /**
   * The ports, for typed use. They are checked against the source, and matched to it by name in any letter case. An
   * array may stand for Verilog ports that hold its members side by side. Defaults to the source's own.
   */
  readonly ports?: P;
  /** Turns the flat ports behind each prefix into an interface, such as `{ s_axi: bindAxi }`. */
  readonly interfaces?: Readonly<Record<string, InterfaceBinder>>;
  /** With `bindAll`, binds every other interface that it recognises. `noticesOf` says what was bound. */
  readonly bind?: BusFinder;
}

export const BINDING_OPTIONS = ['ports', 'interfaces', 'bind'] as const;

class Binding {
  readonly ports: Record<string, Interface | undefined> = {};
  readonly wires: Wire[] = [];
  readonly notices: string[] = [];
  private readonly wiresByPort = new Map<string | undefined, Wire[]>();

  constructor(
    private readonly module: string,
    private readonly surroundings: Surroundings,
  ) {}

  /** No wire touches it. */
  readonly isFree = ({ port, low, width }: Pin): boolean =>
    !this.wiresByPort.get(port)?.some((wire) => wire.low < low + width && low < wire.low + wire.width);

  add(ports: ModulePorts, pins: ReadonlyMap<string, Pin>): void {
    for (const wire of matchPorts(this.module, pins, ports)) {
      if (!this.wiresByPort.has(wire.port)) this.wiresByPort.set(wire.port, []);
      this.wiresByPort.get(wire.port)?.push(wire);
      this.wires.push(wire);
    }
    Object.assign(this.ports, ports);
  }

  /** A bus that does not fit its protocol stays as plain ports, with a notice. */
  addFound(finder: BusFinder, pins: readonly Pin[]): void {
    const pinOf = new Map<BusSignal, Pin>();
    for (const pin of pins.filter(this.isFree)) {
      const { direction, width } = pin;
      pinOf.set({ name: busName(pin), direction, width, isField: pin.name !== pin.port }, pin);
    }
    for (const found of finder([...pinOf.keys()])) {
      const signals = new Map([...found.signals].map(([key, signal]) => [key, pinOf.get(signal) as Pin]));
      if (![...signals.values()].every(this.isFree)) continue;
      let { name } = found;
      while (Object.hasOwn(this.ports, name)) name += '_';
      try {
        const { ports, about } = bindBus(name, signals, found.binder, this.surroundings);
        this.add({ [name]: ports }, new Map([...signals].map(([key, pin]) => [`${name}_${key}`, pin])));
        this.notices.push(about);
      } catch (error) {
        if (!(error instanceof TickwireError)) throw error;
        this.notices.push(`${name} looks like a bus, but was not bound: ${error.message}`);
      }
    }
  }
}

export function bindPorts(
  module: string,
  source: SourcePorts,
  { ports: declared, interfaces: binders = {}, bind }: BindingOptions,
  clocks: readonly SourceClock[] = [],
  parameters?: ReadonlyMap<string, number>,
): { ports: ModulePorts; wires: Wire[]; notices: string[] } {
  if (bind !== undefined && typeof bind !== 'function')
    throw new TickwireError("the option bind takes bindAll, from 'tickwire/lib'.");
  const surroundings = { clocks, parameters };
  const wholes = [...source].map(([port, details]) => wholePin(port, details));
  const pins = [...source].flatMap(([port, details]) => pinsOf(port, details));
  const fields = pins.filter(({ name, port }) => name !== port);
  const binding = new Binding(module, surroundings);

  const asked: Record<string, Interface | undefined> = { ...declared };
  for (const [prefix, binder] of Object.entries(binders))
    asked[prefix] = bindBus(prefix, signalsBehind(module, pins, prefix), binder, surroundings).ports;
  const aliases = fields.map((pin) => [busName(pin), pin] as const);
  binding.add(asked, new Map([...aliases, ...[...fields, ...wholes].map((pin) => [pin.name, pin] as const)]));
  if (bind) binding.addFound(bind, [...wholes, ...fields]);

  const { ports, wires, notices, isFree } = binding;
  const plain = new PlainPorts(ports);
  for (const [port, details] of source) {
    const own = pinsOf(port, details);
    const free = own.filter(isFree);
    if (declared && details.direction === 'input' && free.length > 0) {
      const { name, width } = free.length === own.length ? wholePin(port, details) : free[0];
      throw new TickwireError(
        `${module} has the input '${name}' of ${width} bits, which the declared ports lack.`,
      );
    }
    if (declared) continue;
    if (free.length === own.length) plain.addPort(port, details);
    else for (const pin of free) plain.addField(pin);
  }
  plain.finish();

  const unbound = declared ? [] : handshakePrefixes(pins.filter(isFree));
  if (unbound.length > 0) notices.push(unboundNotice(module, unbound, bind !== undefined));
  else if (bind && notices.length === 0) notices.push(`--bind found no bus among the ports of ${module}.`);
  return { ports, wires: [...wires, ...plain.wires], notices };
}

function unboundNotice(module: string, prefixes: readonly string[], hasTried: boolean): string {
  const which = prefixes.map((prefix) => prefix || 'the ports without a prefix').join(', ');
  const remedy = hasTried ? 'Declare them with the option ports.' : 'Add --bind.';
  return `${module} seems to have buses that are not bound, so their protocol is neither kept nor checked: ${which}. ${remedy}`;
}
