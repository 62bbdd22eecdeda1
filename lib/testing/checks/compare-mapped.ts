// The AXI and APB ports of two designs: both get the same transactions, and have the same memories behind them.
import { TickwireError } from '../../../hdl/index.js';
import type { BenchContext } from '../../../sim/index.js';
import type { AxiOutcome } from '../axi/manager.js';
import { SparseMemory } from '../axi/sparse-memory.js';
import { showAxiTransaction, type AxiTransaction } from '../axi/transactions.js';
import { noticesOfMap, PAGE_BITS, regionsToVisit, type AddressMap } from './address-map.js';
import { Comparison, SIDES, type Twins } from './comparison.js';
import { hex, type Setup } from './declared.js';
import { Feeder, type FeederRules } from './feeder.js';
import { isError, type MappedPort, type MemoryBehaviour } from './mapped-ports.js';
import { drawBackground, eachByte, explainSteps, Programs, refusalsOf, type Step } from './program.js';

/** The bytes that count, as text. */
function showBeats(
  transaction: AxiTransaction,
  lanes: number,
  beats: readonly { readonly data: bigint; readonly resp?: string }[],
): string {
  const shown = beats.map(({ data, resp = 'OKAY' }, beat) => {
    if (isError(resp)) return resp;
    let carried = 0n;
    eachByte(transaction, beat, { lanes, data }, (address, value) => {
      carried |= BigInt(value) << (8n * (address % BigInt(lanes)));
    });
    return resp === 'OKAY' ? hex(carried) : `${hex(carried)} ${resp}`;
  });
  return shown.join(' ');
}

function showOutcome(transaction: AxiTransaction, lanes: number, { resp, beats }: AxiOutcome): string {
  const answer = transaction.beats ? resp : showBeats(transaction, lanes, beats);
  return `${answer} for the ${showAxiTransaction(transaction)}`;
}

function showRequest(transaction: AxiTransaction, lanes: number): string {
  const { request, beats } = transaction;
  const { cache, prot, qos, region } = request;
  const shown = `${showAxiTransaction({ request })}, cache ${cache}, prot ${prot}, qos ${qos}, region ${region}`;
  if (!beats) return `the ${shown}`;
  const strobes = beats.map(({ strb }) => hex(strb)).join(' ');
  return `the ${shown.replace('read', 'write')}, data ${showBeats(transaction, lanes, beats)}, strb ${strobes}`;
}

/** Transactions overlap only where AXI leaves no choice of result: reads of one port, or its writes with one ID. */
function overlaps({ port, transaction }: Step, open: Step): boolean {
  const { request, beats } = open.transaction;
  if (port !== open.port || !beats !== !transaction.beats || request.lock || transaction.request.lock)
    return false;
  return !beats || request.id === transaction.request.id;
}

function comparisonOf(context: BenchContext, ports: Twins<MappedPort>): Comparison {
  const [ours, theirs] = ports.map((port) => JSON.stringify(port.shapeIn(context)));
  if (ours !== theirs)
    throw new TickwireError(`${ports[0].path} has the widths ${ours}, but ${ports[1].path} has ${theirs}.`);
  const signals = ports.flatMap((port) => [port.responseSignal(true), port.responseSignal(false)]);
  return new Comparison(context, ports, signals);
}

/** Gives what starts a step on both ports. */
function compareResponses(context: BenchContext, ports: Twins<MappedPort>): FeederRules['start'] {
  const comparison = comparisonOf(context, ports);
  const senders = ports.map((port) => port.manager(context));
  const { lanes } = ports[0].shapeIn(context);
  let started = 0;
  return ({ transaction }, done) => {
    const number = String(started++);
    let left = SIDES.length;
    for (const side of SIDES)
      senders[side](transaction, (outcome) => {
        comparison.take(side, number, showOutcome(transaction, lanes, outcome));
        if (--left === 0) done();
      });
  };
}

function compareRequests(
  context: BenchContext,
  ports: Twins<MappedPort>,
  fill: (address: bigint) => number,
  refuses: MemoryBehaviour['refuses'],
): void {
  const comparison = comparisonOf(context, ports);
  const { lanes } = ports[0].shapeIn(context);
  for (const side of SIDES) {
    const onRequest = (transaction: AxiTransaction): void => {
      const shown = showRequest(transaction, lanes);
      // Reads of different IDs may pass each other before they become one ID, so only writes keep an order.
      comparison.take(side, transaction.beats ? `write ${transaction.request.id}` : shown, shown);
    };
    ports[side].memory(context, { contents: new SparseMemory(fill), refuses, onRequest });
  }
}

/** `explore` gives the first design's addresses. */
export function compareMapped(twins: readonly Twins<MappedPort>[], explore: () => AddressMap): Setup {
  const upstream = twins.filter(([{ group }]) => group.inward);
  const downstream = twins.filter(([{ group }]) => !group.inward);
  const ours = upstream.map(([port]) => port);
  const carriesErrors = twins.flat().every((port) => port.carriesErrors);
  let map: AddressMap | undefined;
  let programs: Programs | undefined;

  return (context) => {
    if (ours.length > 0) {
      map ??= explore();
      programs ??= new Programs(ours, regionsToVisit(map));
      noticesOfMap(map, ours).forEach(context.notice);
    }
    const { steps = [], poison, window = 1 } = programs?.draw(context) ?? {};
    const starters = new Map<MappedPort, FeederRules['start']>();
    const start: FeederRules['start'] = (step, done) => starters.get(step.port)?.(step, done);
    context.sim.attach(new Feeder(steps, { window, overlaps, start }));
    for (const ports of upstream) starters.set(ports[0], compareResponses(context, ports));

    const fill = drawBackground(context, Infinity);
    const refuses = carriesErrors && poison ? refusalsOf(poison, PAGE_BITS) : undefined;
    for (const ports of downstream) compareRequests(context, ports, fill, refuses);
    context.explain(() => explainSteps(steps));
  };
}
