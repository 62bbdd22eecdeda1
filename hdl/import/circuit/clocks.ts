// Finds the inputs that are clocks, and puts every register, write and check on one of them. A gate becomes an enable.
import { formatLocation } from '../../source/location.js';
import type { Node } from '../../netlist/netlist.js';
import { driverOf, sourceOf } from './circuit.js';
import type { Circuit, Edge, Net, RegisterSource, Source, TopPort } from './circuit.js';
import { and, cat, FALSE, isConstant, isZero, mux, number, slice } from './logic.js';
import { ClockTracer, throughWires } from './trace-clock.js';

/** A port that is wider is a bus, and following each of its bits would take long. */
const WIDEST_CLOCK_PORT = 32;

const registerOf = (net: Net): RegisterSource | undefined => {
  const source = sourceOf(net);
  return source.kind === 'register' ? source : undefined;
};

/** The inputs that clock something. */
export function clockingInputs(circuit: Circuit): Set<Net> {
  const tracer = new ClockTracer(circuit);
  const users = [
    ...circuit.nets.map(registerOf),
    ...circuit.memories.flatMap(({ writes }) => writes),
    ...circuit.checks,
    ...circuit.prints,
  ];
  return new Set(users.flatMap((user) => (user?.edge && tracer.trace(user.edge.clock)?.input) ?? []));
}

/** Either the edge on a clock input with the condition that lets it through, or what is wrong with it. */
type Settled =
  { readonly edge?: Edge; readonly enable: Node } | { readonly describe: (name: string) => string };

export class ClockSettler {
  private readonly tracer: ClockTracer;

  constructor(
    private readonly circuit: Circuit,
    private readonly clocks: ReadonlySet<Net>,
  ) {
    this.tracer = new ClockTracer(circuit);
  }

  /** Afterwards each edge's clock is an input's own signal, and a clock has no value as data. */
  run(): void {
    const { circuit } = this;
    const sources = circuit.nets.map((net) => this.settleNet(net));
    for (const port of circuit.ports) this.forward(port, sources);
    this.settleMemories();
    this.settleChecks();
    sources.forEach((source, i) => (circuit.nets[i].drivers[0] = { ...driverOf(circuit.nets[i]), source }));
  }

  /** A check has no state that the design sees, and at a falling edge it finds the values of the next rising one. */
  private settle({ clock, rising }: Edge, onlyObserves: boolean): Settled {
    if (isConstant(throughWires(this.circuit, clock))) return { enable: FALSE };
    const traced = this.tracer.trace(clock);
    const clockName = clock.op === 'signal' ? `'${this.circuit.netOf(clock).name}'` : 'logic';
    if (!traced || !this.clocks.has(traced.input)) {
      return {
        describe: (name) =>
          `${name} is clocked by ${clockName}, which is neither a clock input of the top nor one behind a latched ` +
          'clock gate. Use an enable in place of a derived clock',
      };
    }
    if (rising === traced.inverted && !onlyObserves) {
      const edge = `the falling edge of '${traced.input.name}'`;
      return { describe: (name) => `${name} uses ${edge}, and only rising edges are simulated` };
    }
    return { edge: { clock: traced.input.signal, rising: true }, enable: traced.enable };
  }

  private settleNet(net: Net): Source {
    if (this.clocks.has(net))
      return { kind: 'unknown', describe: (name) => `the clock ${name} is used as data` };
    const register = registerOf(net);
    if (!register) return sourceOf(net);
    if (register.reset && !isConstant(register.reset.value))
      return { kind: 'unknown', describe: (name) => `${name} is reset to a value that is not constant` };
    if (!register.edge) return register;
    const settled = this.settle(register.edge, register.monitor === true);
    if ('describe' in settled) return { kind: 'unknown', ...settled };
    return { ...register, edge: settled.edge, next: mux(settled.enable, register.next, net.signal) };
  }

  /** A value is read before the rising edge, so a clock that leaves by an output reads as its low level. */
  private forward({ name, direction, nets }: TopPort, sources: Source[]): void {
    for (const net of direction === 'output' ? nets : []) {
      const source = sourceOf(net);
      if (source.kind !== 'logic' || net.width > WIDEST_CLOCK_PORT) continue;
      const bits = Array.from({ length: net.width }, (_, i) => slice(source.value, i, 1));
      const levels = bits.map((bit) => {
        const traced = this.tracer.trace(bit);
        return traced && this.clocks.has(traced.input) ? number(1, Number(traced.inverted)) : undefined;
      });
      if (!levels.some(Boolean)) continue;
      const value = cat(bits.map((bit, i) => levels[i] ?? bit).reverse());
      sources[this.circuit.nets.indexOf(net)] = { kind: 'logic', value };
      this.circuit.notices.add(
        `${formatLocation(net.site.location)}: the output '${name}' carries a clock. It does not toggle here, and reads as it is just before a rising edge.`,
      );
    }
  }

  private settleMemories(): void {
    for (const memory of this.circuit.memories) {
      const writes = memory.writes.splice(0).filter(({ enable }) => !isZero(enable));
      for (const write of writes) {
        const settled = this.settle(write.edge, false);
        if ('describe' in settled)
          memory.problem ??= {
            text: settled.describe(`the memory '${memory.netlist.name}'`),
            site: write.site,
          };
        else if (settled.edge)
          memory.writes.push({ ...write, edge: settled.edge, enable: and(settled.enable, write.enable) });
      }
    }
  }

  private settleChecks(): void {
    const { checks, prints, leftChecks } = this.circuit;
    for (const check of checks.splice(0)) {
      const settled = check.edge && this.settle(check.edge, true);
      if (!settled) checks.push(check);
      else if ('describe' in settled) leftChecks.push({ ...check, reason: settled.describe('it') });
      else if (!settled.edge) leftChecks.push({ ...check, reason: 'its clock never ticks' });
      else {
        const { edge, enable } = settled;
        const triggered = check.triggered && and(enable, check.triggered);
        checks.push({ ...check, edge, fires: and(enable, check.fires), triggered });
      }
    }
    for (const print of prints.splice(0)) {
      const settled = print.edge && this.settle(print.edge, true);
      if (!settled) prints.push(print);
      else if ('describe' in settled)
        this.circuit.notices.add(
          `${formatLocation(print.site.location)}: ${settled.describe('this statement')}, so it prints nothing.`,
        );
      else prints.push({ ...print, edge: settled.edge, enable: and(settled.enable, print.enable) });
    }
  }
}
