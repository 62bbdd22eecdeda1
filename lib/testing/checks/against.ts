// `--against`: two designs get the same transfers, each at its own pace, and must give the same transfers back.
import { decode, TickwireError, type Module, type Port, type PortGroup } from '../../../hdl/index.js';
import { encode, portGroups } from '../../../hdl/index.js';
import type { BenchContext, Drivable, Stalls } from '../../../sim/index.js';
import type { AxiOutcome } from '../axi/manager.js';
import { SparseMemory } from '../axi/sparse-memory.js';
import { showAxiTransaction, type AxiTransaction } from '../axi/transactions.js';
import { arbitraryOf } from '../data.js';
import { awaitOnlyWhile } from '../stream-agents.js';
import { MAPPED, STREAMS, type TrafficRules } from '../traffic.js';
import { exploreAddresses } from './address-map.js';
import { Comparison, type Side } from './comparison.js';
import { hex } from './declared.js';
import { Feeder } from './feeder.js';
import { framePlan, Framing } from './frames.js';
import { isError, MappedPort } from './mapped-ports.js';
import {
  background,
  explainSteps,
  fillSeed,
  noticesOfMap,
  regionsToVisit,
  windowPlan,
} from './memory-check.js';
import type { Pair, SideBySide } from './pairing.js';
import { PlainInputs } from './plain-inputs.js';
import { eachByte, Programs, refusalsOf, type Step } from './program.js';
import { explainBeats, flag } from './stream-check.js';
import { StreamPort, type Beat } from './stream-port.js';

type Setup = (context: BenchContext) => void;
type Twins<T> = readonly [ours: T, theirs: T];

const SIDES: readonly Side[] = [0, 1];
/** A design may refuse a stream for ever, or answer late. A case ends after this many cycles in which nothing moved. */
const PATIENCE = 200;

function compareStreams(twins: readonly Twins<StreamPort>[]): Setup {
  for (const [ours, theirs] of twins) {
    if (ours.widthOf('data') !== theirs.widthOf('data'))
      throw new TickwireError(
        `${ours.path} has ${ours.widthOf('data')} data bits, but ${theirs.path} has ${theirs.widthOf('data')}.`,
      );
  }
  const inputs = twins.filter(([{ group }]) => group.inward);
  const outputs = twins.filter(([{ group }]) => !group.inward);
  const sharedFields = ([ours, theirs]: Twins<StreamPort>): string[] =>
    [...ours.fields.keys()].filter((field) => ours.widthOf(field) === theirs.widthOf(field));
  const framings = new Map(twins.map((pair) => [pair, new Framing(pair)]));
  const leftOut = twins.flatMap((pair) =>
    pair.flatMap(({ path, fields }) =>
      [...fields.keys()]
        .filter((field) => !sharedFields(pair).includes(field))
        .map((field) => `${field} of ${path}`),
    ),
  );

  return (context) => {
    if (leftOut.length > 0)
      context.notice(`only one design has these, so they were not compared: ${leftOut.join(', ')}.`);
    if (inputs.length > 1)
      context.notice(
        'while several inputs send, the order of the outputs depends on timing, and is not compared.',
      );
    const { sim } = context;
    let movedAt = sim.cycle;
    const noting =
      (stalls: Stalls): Stalls =>
      () => {
        const stalled = stalls();
        if (stalled) movedAt = sim.cycle;
        return stalled;
      };
    const active = context.choose('only one input sends', flag) ? inputs.slice(0, 1) : inputs;
    const sent = active.map((pair) => {
      const plans = context.transactions(`${pair[0].path} frames`, framePlan, { maxLength: 16 });
      const beats = plans.flatMap((plan) => framings.get(pair)?.beatsOf(pair[0], plan) ?? []);
      return {
        pair,
        beats,
        sources: pair.map((port) => port.source(context, beats, noting(context.stalls(port.path)))),
      };
    });
    const sources = sent.flatMap((each) => each.sources);
    for (const source of sources) awaitOnlyWhile(source, () => false);

    const isOrdered = sent.filter(({ beats }) => beats.length > 0).length <= 1;
    const comparisons = outputs.map((pair) => {
      const [ours, theirs] = pair;
      const comparison = new Comparison(
        context,
        [ours.path, theirs.path],
        [`${ours.path}.valid`, `${theirs.path}.valid`],
      );
      const fields = sharedFields(pair);
      const framing = framings.get(pair) as Framing;
      const show = (port: StreamPort, beat: Beat): string => {
        const units = framing.unitsOf(port, beat);
        const data = units.reduce(
          (bits, { value = 0n, lane }) => bits | (value << BigInt(lane * framing.unitBits)),
          0n,
        );
        return (
          fields.map((field) => `${field} ${hex(field === 'data' ? data : beat[field])}`).join(' ') ||
          'a transfer'
        );
      };
      for (const side of SIDES) {
        const port = pair[side];
        const waitsForValid = context.choose(`${port.path} waits for valid`, flag);
        port.sink(context, noting(context.stalls(port.path)), waitsForValid, (beat) => {
          const transfer = show(port, beat);
          comparison.take(side, isOrdered ? '' : transfer, transfer);
        });
      }
      return comparison;
    });

    let moved = 0;
    const quiet = sim.attach({
      name: 'the comparison',
      progress: 0,
      sample() {
        const now = [...sources, ...comparisons].reduce((sum, { progress }) => sum + progress, 0);
        if (now !== moved) movedAt = sim.cycle;
        moved = now;
        if (sim.cycle < movedAt + PATIENCE) quiet.progress++;
      },
      waitingFor: () => (sim.cycle < movedAt + PATIENCE ? 'both designs to fall quiet' : undefined),
    });
    context.explain(() => sent.flatMap(({ pair, beats }) => explainBeats(pair[0], beats)));
  };
}

/** The bytes that count, as text. */
function showBytes(
  transaction: AxiTransaction,
  lanes: number,
  beats: readonly { data: bigint; resp?: string }[],
): string {
  const shown = beats.map(({ data, resp = 'OKAY' }, beat) => {
    let carried = 0n;
    if (isError(resp)) return resp;
    eachByte(
      transaction,
      beat,
      { lanes, data },
      (address, value) => (carried |= BigInt(value) << (8n * (address % BigInt(lanes)))),
    );
    return resp === 'OKAY' ? hex(carried) : `${hex(carried)} ${resp}`;
  });
  return shown.join(' ');
}

function showOutcome({ transaction }: Step, lanes: number, { resp, beats }: AxiOutcome): string {
  const answer = transaction.beats ? resp : showBytes(transaction, lanes, beats);
  return `${answer} for the ${showAxiTransaction(transaction)}`;
}

function showRequest(transaction: AxiTransaction, lanes: number): string {
  const { request, beats } = transaction;
  const { cache, prot, qos, region } = request;
  const attributes = `cache ${cache}, prot ${prot}, qos ${qos}, region ${region}`;
  const shape = showAxiTransaction({ request }).replace('read', beats ? 'write' : 'read');
  const data = beats
    ? `, data ${showBytes(transaction, lanes, beats)}, strb ${beats.map(({ strb }) => hex(strb)).join(' ')}`
    : '';
  return `the ${shape}, ${attributes}${data}`;
}

/** Transactions overlap only where AXI leaves no choice of result: reads of one port, or its writes with one ID. */
function overlaps({ port, transaction }: Step, open: Step): boolean {
  const { request, beats } = open.transaction;
  if (port !== open.port || !beats !== !transaction.beats || request.lock || transaction.request.lock)
    return false;
  return !beats || request.id === transaction.request.id;
}

function compareMapped(
  twins: readonly Twins<MappedPort>[],
  explore: () => ReturnType<typeof exploreAddresses>,
): Setup {
  const upstream = twins.filter(([{ group }]) => group.inward);
  const downstream = twins.filter(([{ group }]) => !group.inward);
  const ours = upstream.map(([port]) => port);
  const carriesErrors = twins.flat().every((port) => port.carriesErrors);
  let prepared: { map: ReturnType<typeof explore>; programs: Programs } | undefined;

  return (context) => {
    for (const [port, twin] of twins) {
      const [shape, twinShape] = [port, twin].map((each) => JSON.stringify(each.shapeIn(context)));
      if (shape !== twinShape)
        throw new TickwireError(`${port.path} has the widths ${shape}, but ${twin.path} has ${twinShape}.`);
    }
    if (!prepared && ours.length > 0) {
      const map = explore();
      prepared = { map, programs: new Programs(ours, regionsToVisit(map)) };
    }
    if (prepared) noticesOfMap(prepared.map, ours).forEach(context.notice);
    const { steps = [], poison } = prepared?.programs.draw(context) ?? {};
    const comparisonOf = ([port, twin]: Twins<MappedPort>): Comparison =>
      new Comparison(
        context,
        [port.path, twin.path],
        [port, twin].flatMap((each) => [each.responseSignal(!each.reads)]),
      );

    const players = new Map<MappedPort, (step: Step, done: () => void) => void>();
    const window = 1 + context.choose('open transactions', windowPlan);
    context.sim.attach(
      new Feeder(steps, { window, overlaps, start: (step, done) => players.get(step.port)?.(step, done) }),
    );
    for (const pair of upstream) {
      const comparison = comparisonOf(pair);
      const senders = pair.map((port) => port.manager(context));
      const { lanes } = pair[0].shapeIn(context);
      players.set(pair[0], (step, done) => {
        let left = SIDES.length;
        for (const side of SIDES)
          senders[side](step.transaction, (outcome) => {
            comparison.take(side, String(steps.indexOf(step)), showOutcome(step, lanes, outcome));
            if (--left === 0) done();
          });
      });
    }

    const fill = background(context.choose('contents', fillSeed), Infinity);
    const refuses = carriesErrors && poison ? refusalsOf(poison, 12) : undefined;
    for (const pair of downstream) {
      const comparison = comparisonOf(pair);
      const { lanes } = pair[0].shapeIn(context);
      for (const side of SIDES) {
        const onRequest = (transaction: AxiTransaction): void => {
          const shown = showRequest(transaction, lanes);
          // Reads of different IDs may pass each other before they become one ID, so only writes keep an order.
          comparison.take(side, transaction.beats ? `write ${transaction.request.id}` : shown, shown);
        };
        pair[side].memory(context, { contents: new SparseMemory(fill), refuses, onRequest });
      }
    }
    context.explain(() => explainSteps(steps));
  };
}

/** A plain input keeps one value through a case, since the designs would meet a change at different points. */
function holdAlike(pairs: readonly Pair[], held: ReadonlyMap<string, bigint>, plain: PlainInputs): Setup {
  const inputs = pairs.map((pair) => {
    const { type } = pair.ours.ports as Port;
    return { ...pair, type, values: plain.free.includes(pair.ours) ? arbitraryOf(type) : undefined };
  });
  return (context) => {
    plain.hold(context.sim);
    const drive = (group: PortGroup, bits: bigint): void =>
      context.sim.write(group.within(context.sim.io) as Drivable, decode((group.ports as Port).type, bits));
    for (const { ours, theirs, type, values } of inputs) {
      const bits = values ? encode(type, context.choose(ours.path, values)) : (held.get(ours.path) ?? 0n);
      drive(ours, bits);
      drive(theirs, bits);
    }
  };
}

export function againstCheck(design: Module, { pairs, notices }: SideBySide, traffic: TrafficRules): Setup {
  const withProtocols = (names: readonly string[]): Pair[] =>
    pairs.filter(({ ours }) => names.includes(ours.protocol?.name ?? ''));
  const streams = withProtocols(STREAMS).map(
    ({ ours, theirs }) => [new StreamPort(ours, traffic.of(ours.path)), new StreamPort(theirs)] as const,
  );
  const mapped = withProtocols(MAPPED).map(({ ours, theirs }) => {
    const wanted = new MappedPort(theirs, traffic.of(ours.path)).traffic;
    return [new MappedPort(ours, wanted), new MappedPort(theirs, wanted)] as const;
  });
  if (mapped.length === 0 && streams.every(([{ group }]) => group.inward))
    throw new TickwireError(
      `${design.name} has no stream out and no bus, so it has no transfers to compare. 'tickwire prove --against' compares cycle by cycle.`,
    );

  const plainPairs = pairs.filter(({ ours }) => !ours.protocol);
  const own = portGroups(design.ports);
  const explore = (): ReturnType<typeof exploreAddresses> => {
    const ports = mapped.map(([port]) => port);
    const [upstream, downstream] = [true, false].map((inward) =>
      ports.filter(({ group }) => group.inward === inward),
    );
    return exploreAddresses(design, upstream, downstream, new PlainInputs(own, traffic.held, true));
  };
  const plain = new PlainInputs(
    [
      ...own.filter(({ path }) => !plainPairs.some(({ ours }) => ours.path === path)),
      ...plainPairs.map(({ ours }) => ours),
    ],
    traffic.held,
    true,
  );
  const setups = [holdAlike(plainPairs, traffic.held, plain)];
  if (streams.length > 0) setups.push(compareStreams(streams));
  if (mapped.length > 0) setups.push(compareMapped(mapped, explore));
  return (context) => {
    notices.forEach(context.notice);
    for (const setup of setups) setup(context);
  };
}
