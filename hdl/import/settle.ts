// Takes a circuit as a front end leaves it to one that the simulator can run.
import type { Node } from '../netlist/netlist.js';
import type { Circuit } from './circuit/circuit.js';
import { ClockSettler } from './circuit/clocks.js';
import { assumeNamed, liftAssumptions, type AssumptionOptions } from './circuit/environment.js';
import { joinDrivers } from './circuit/join-drivers.js';
import { FALSE, TRUE } from './circuit/logic.js';
import { propagateConstants } from './circuit/propagate-constants.js';
import { noticesOfCircuit } from './circuit/report.js';
import { settleStartChecks } from './circuit/start-checks.js';
import { findUnknowns, leaveOutUnknowns, undrivenThatMatter } from './circuit/unknowns.js';
import { findClocks, findResets, type Clocking, type ClockingOptions } from './clocking.js';

export interface Settled extends Clocking {
  readonly circuit: Circuit;
  readonly isUnknown: (node: Node) => boolean;
  readonly notices: readonly string[];
}

export function settle(circuit: Circuit, options: ClockingOptions & AssumptionOptions): Settled {
  joinDrivers(circuit);
  propagateConstants(circuit);
  const clocks = findClocks(circuit, options);
  new ClockSettler(circuit, new Set(clocks.map(({ nets }) => nets[0]))).run();
  const unknowns = findUnknowns(circuit);
  leaveOutUnknowns(circuit, unknowns);
  const resets = findResets(circuit, clocks, options);
  settleStartChecks(
    circuit,
    new Map(resets.map(({ port, activeLow }) => [port.nets[0], activeLow ? FALSE : TRUE])),
  );
  assumeNamed(circuit, options);
  liftAssumptions(circuit);
  const notices = noticesOfCircuit(circuit, undrivenThatMatter(circuit));
  return { circuit, clocks, resets, isUnknown: (node) => unknowns.has(node), notices };
}
