// The structure of clock crossings, in TypeScript designs and in imported Verilog.
import type { Design } from '../../netlist/design.js';
import { liveParts } from '../../netlist/live.js';
import type { LintFinding } from '../findings.js';
import type { SourceText } from '../source-text.js';
import { Circuit, OUTSIDE } from './circuit.js';
import { Domain, isDeclared } from './domain.js';
import type { Fault } from './faults.js';
import { describeFaults } from './messages.js';
import { resetFaults } from './resets.js';
import { Arrivals } from './signals.js';

export function findCrossingFaults({ flat }: Design, text: SourceText): LintFinding[] {
  const circuit = new Circuit(flat);
  const clocked = flat.scopes
    .flatMap(({ module, base }) => module.signals.flatMap(({ id, monitor }) => (monitor ? [] : base + id)))
    .filter((id) => circuit.clockOf(id) !== undefined);
  const faults = circuit.clocks.flatMap((clock) => faultsOf(circuit, new Domain(circuit, clock, clocked)));
  if (faults.length === 0) return [];

  // The registers that Verilog's assertions look back through are no hardware.
  const top = flat.top.module;
  const hasOutputs = top.ports.some(({ kind }) => kind === 'output');
  const live = liveParts(top, !hasOutputs);
  const matters = ({ at, kind }: Fault): boolean => {
    if ('memory' in at) return live.has(at.memory);
    return isDeclared(at) || kind === 'twice' || kind === 'logic before' || live.has(at.register);
  };
  return describeFaults(circuit, faults.filter(matters), text);
}

function faultsOf(circuit: Circuit, domain: Domain): Fault[] {
  const others = circuit.clocks.filter((clock) => clock !== domain.clock);
  const sources = [...others.map((clock) => circuit.maskOf(clock)), OUTSIDE];
  return [
    ...resetFaults(circuit, domain),
    ...sources.flatMap((from) => new Arrivals(circuit, domain, from).faults()),
  ];
}
