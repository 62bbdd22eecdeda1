// Checks that traffic leaves nothing behind: every count, queue and state machine is back at its reset value.
import { range } from '../../../hdl/index.js';
import { CheckFailure, type Probe, type Simulation } from '../../../sim/index.js';
import type { AxiCrossbarPorts } from '../index.js';
import { type Network, type Switch } from './network.js';

function registersOf({ multicast, reducers, exits }: Switch, managers: number, classes: number): string[] {
  const ofDemux = [
    ...range(classes).flatMap((k) => [`reads_counts_${k}`, `writes_counts_${k}`]),
    ...[
      'reads_admitted',
      'writes_admitted',
      'dataOpen',
      'collectiveRuns',
      'errors.writing',
      'errors.reading',
    ],
    ...(multicast ? ['multicaster.state', 'multicaster.unaddressed', 'multicaster.hasBeat'] : []),
  ];
  const ofReduction = ['unanswered', 'reduction.state', 'reduction.addressTaken', 'reduction.dataTaken'];
  const ofMux = ['granted', 'order.used', ...(reducers > 1 ? ofReduction : [])];
  return [
    ...range(managers).flatMap((i) => ofDemux.map((name) => `demux_${i}.${name}`)),
    ...exits.flatMap((_, j) => ofMux.map((name) => `mux_${j}.${name}`)),
    ...(multicast ? ['token.held'] : []),
  ];
}

function pathsOf({ entries, idClassBits }: Network): string[] {
  const switches = [...new Set(entries.map(({ at }) => at))];
  if (switches.length === 1) return registersOf(switches[0], entries.length, 2 ** idClassBits);
  return switches.flatMap((at, n) =>
    registersOf(at, at.exits.length, 2 ** idClassBits).map(
      (path) => `${n < switches.length - 1 ? `leaf_${n}` : 'root'}.${path}`,
    ),
  );
}

const probesOf = new WeakMap<object, Probe[]>();

export function checkAtRest(sim: Simulation<AxiCrossbarPorts>, network: Network): void {
  const probes = probesOf.get(sim) ?? pathsOf(network).map((path) => sim.probe(path));
  probesOf.set(sim, probes);
  const left = probes.find(({ big }) => big !== 0n);
  if (left)
    throw new CheckFailure('the crossbar comes to rest', {
      detail: `${left.path} is ${left.value}`,
      signals: [left.path],
    });
}
