// `--check memory`: a read returns what was written, and an error from behind the design gets through.
import fc from 'fast-check';
import { TickwireError, type Module } from '../../../hdl/index.js';
import type { BenchContext } from '../../../sim/index.js';
import { SparseMemory } from '../axi/sparse-memory.js';
import { axiBeatAddress, axiRequest } from '../axi/transactions.js';
import { exploreAddresses, noticesOfMap, regionsToVisit, type AddressMap } from './address-map.js';
import type { Setup } from './declared.js';
import { Feeder } from './feeder.js';
import type { MappedPort, Send } from './mapped-ports.js';
import { MemoryScoreboard } from './memory-scoreboard.js';
import type { PlainInputs } from './plain-inputs.js';
import { drawBackground, explainSteps, Programs, refusalsOf, type Step } from './program.js';

const MOST_WORDS_READ_BACK = 24;

const sweeps = fc.record({ before: fc.boolean(), after: fc.boolean() });

/** Plain reads of the words that some steps write, which do not depend on the design's handling of bursts. */
function readsOfWritten(
  context: BenchContext,
  steps: readonly Step[],
  readerFor: (port: MappedPort) => MappedPort | undefined,
): Step[] {
  const reads = new Map<string, Step>();
  for (const { port: writer, transaction } of steps) {
    const port = readerFor(writer);
    if (!port || !transaction.beats) continue;
    const { lanes } = port.shapeIn(context);
    // The end of a long burst is where its address has had the most chances to go wrong.
    for (let beat = transaction.request.len; beat >= 0 && reads.size < MOST_WORDS_READ_BACK; beat--) {
      const address = axiBeatAddress(transaction.request, beat);
      const addr = address - (address % BigInt(lanes));
      const request = axiRequest({ addr, size: Math.log2(lanes), region: transaction.request.region });
      reads.set(`${port.path} ${addr}`, { port, transaction: { request }, waits: false });
    }
  }
  return [...reads.values()].map((step, i) => ({ ...step, waits: i === 0 }));
}

export function memoryCheck(module: Module, ports: readonly MappedPort[], plain: PlainInputs): Setup {
  const upstream = ports.filter(({ group }) => group.inward);
  const downstream = ports.filter(({ group }) => !group.inward);
  if (upstream.length === 0)
    throw new TickwireError(
      `the memory check needs an AXI4, AXI4-Lite or APB subordinate port, but ${module.name} has none.`,
    );
  const canRead = upstream.some(({ reads }) => reads);
  if (!canRead && downstream.length === 0)
    throw new TickwireError(
      `the memory check cannot see what ${module.name} stores, since no port reads it.`,
    );
  const carriesErrors = downstream.length > 0 && ports.every((port) => port.carriesErrors);
  // A port behind the design that has no strobes can only take whole words.
  const limits = downstream.some(({ traffic }) => traffic.strobes === false) ? { strobes: false } : {};

  let map: AddressMap | undefined;
  let programs: Programs | undefined;

  return (context) => {
    map ??= exploreAddresses(module, ports, plain);
    programs ??= new Programs(upstream, regionsToVisit(map), limits);
    noticesOfMap(map, upstream).forEach(context.notice);
    const { lowBits, spaces } = map;
    const { steps: drawn, poison, window } = programs.draw(context);
    const fill = drawBackground(context, lowBits || Infinity);
    const refuses = carriesErrors && poison ? refusalsOf(poison, lowBits) : undefined;
    const scoreboard = new MemoryScoreboard(context, {
      upstream,
      spaces,
      initial: lowBits > 0 ? fill : undefined,
      refuses,
      carriesErrors,
      followedBits: canRead ? undefined : lowBits,
    });

    const spaceOf = (port: MappedPort): number => spaces[upstream.indexOf(port)];
    const readerFor = (writer: MappedPort): MappedPort | undefined =>
      [writer, ...upstream].find((port) => port.reads && spaceOf(port) === spaceOf(writer));
    const { before, after } = context.choose('reads what is written', sweeps);
    const sweep = (): Step[] => readsOfWritten(context, drawn, readerFor);
    const waiting = drawn.map((step, i) => ({ ...step, waits: step.waits || i === 0 }));
    const steps = [...(before ? sweep() : []), ...waiting, ...(after ? sweep() : [])];

    const senders = new Map<MappedPort, Send>();
    const start = (step: Step, done: () => void): void => {
      const judge = scoreboard.start(step);
      senders.get(step.port)?.(step.transaction, (outcome) => {
        judge(outcome);
        done();
      });
    };
    context.sim.attach(new Feeder(steps, { window, start }));
    for (const port of upstream) senders.set(port, port.manager(context));
    for (const port of downstream)
      port.memory(context, {
        contents: new SparseMemory(fill),
        refuses,
        onRequest: (transaction) => scoreboard.arrive(port, transaction),
      });
    context.atEnd(() => scoreboard.checkArrivals());
    context.explain(() => explainSteps(steps));
  };
}
