// Holds every port of a crossbar to the reference model, and to the rules about what may be in flight together.
import type { AxiResp } from '../../../lib/index.js';
import {
  Queue,
  sameData,
  showAxiTransaction,
  showData,
  SparseMemory,
  axiBeatAddress,
} from '../../../lib/testing/index.js';
import type {
  AxiManager,
  AxiMemory,
  AxiMemoryOptions,
  AxiOutcome,
  AxiReadBeat,
} from '../../../lib/testing/index.js';
import type { AxiRequest, AxiWriteBeat } from '../../../lib/testing/index.js';
import { CheckFailure, type Agent, type Handles, type Simulation } from '../../../sim/index.js';
import type { AxiCrossbarPorts } from '../index.js';
import { deliveriesOf, fateOf, type Delivery, type Fate, type Issue } from './model.js';
import type { Network } from './network.js';
import { senderOf } from './operations.js';

type Io = Handles<AxiCrossbarPorts>;

/** How the ports outside are played. */
export interface Environment {
  manager(port: Io['up'][number]): AxiManager;
  memory(port: Io['down'][number], options: AxiMemoryOptions): AxiMemory;
}

/** An operation under way. */
interface Job {
  readonly issues: readonly Issue[];
  readonly fate: Fate;
  readonly visits: Visit[];
  /** For each issue, how many writes its manager had been given by then, this one included. */
  readonly ordinals: readonly number[];
  /** Its managers may have no other write in flight. */
  readonly runsAlone: boolean;
}

/** One of its deliveries. */
interface Visit {
  readonly job: Job;
  readonly delivery: Delivery;
  outcome?: AxiOutcome;
  /** The subordinate has offered its B, or sent its last R. */
  answered: boolean;
}

/** Differs between subordinates and between addresses, so that data from a wrong place shows. */
const background = (subordinate: number): SparseMemory =>
  new SparseMemory(
    (address) => Math.imul(Number(address & 0xfffffn) + 0x100001 * (subordinate + 1), 0x9e3779b1) >>> 24,
  );

const stores = (resp: AxiResp): boolean => resp === 'OKAY' || resp === 'EXOKAY';

export class CrossbarScoreboard implements Agent {
  readonly name = 'the scoreboard';
  readonly managers: readonly AxiManager[];
  readonly memories: readonly AxiMemory[];
  /** Writes that have been issued and not answered. */
  writesOpen = 0;
  private readonly lanes: number;
  /** What each subordinate is still to get from each manager, in each direction. */
  private readonly expected = new Map<number, Queue<Visit>>();
  /** For each subordinate, what it has got and not yet finished. */
  private readonly open: { readonly writes: Visit[]; readonly reads: Visit[] }[];
  private readonly written: { readonly visit: Visit; readonly stored: boolean }[][];
  /** For each manager, the writes that it was given, and the addresses and bursts that it has sent. */
  private readonly sent: { given: number; addresses: number; bursts: number }[];

  constructor(
    private readonly sim: Simulation<AxiCrossbarPorts>,
    private readonly network: Network,
    environment: Environment,
  ) {
    const { up, down } = sim.io;
    this.lanes = up[0].w.payload.strb.width;
    this.open = down.map(() => ({ writes: [], reads: [] }));
    this.written = down.map(() => []);
    this.sent = up.map(() => ({ given: 0, addresses: 0, bursts: 0 }));
    // It samples first, so that it has seen a response leave a subordinate before a manager reports it.
    sim.attach(this);
    this.managers = up.map((port) => environment.manager(port));
    this.memories = down.map((port, j) =>
      environment.memory(port, {
        contents: background(j),
        effect: 'arrival',
        onWrite: (request, beats, resp) => this.noteWrite(j, request, beats, resp),
        onRead: (request, beats) => this.noteRead(j, request, beats),
      }),
    );
  }

  /** Gives each manager its part of an operation, and returns what must become of it. */
  issue(issues: readonly Issue[]): Fate {
    const { entries } = this.network;
    const fate = fateOf(this.network, issues, this.lanes);
    const [{ manager: leader, transaction: first }] = issues;
    const isWrite = Number(first.beats !== undefined);
    const mergesAtOnce =
      issues.length > 1 && issues.every(({ manager }) => entries[manager].at === entries[leader].at);
    const ordinals = issues.map(({ manager }) => (this.sent[manager].given += isWrite));
    const job: Job = {
      issues,
      fate,
      visits: [],
      ordinals,
      runsAlone: fate.kind === 'fan-out' || mergesAtOnce,
    };

    for (const delivery of deliveriesOf(fate)) {
      const visit = { job, delivery, answered: false };
      job.visits.push(visit);
      this.expectedAt(delivery.subordinate, leader, isWrite === 1).push(visit);
    }
    for (const issue of issues) {
      this.writesOpen += isWrite;
      this.managers[issue.manager].push(issue.transaction, (outcome) => {
        this.writesOpen -= isWrite;
        this.checkResponse(job, issue, outcome);
      });
    }
    return fate;
  }

  private expectedAt(subordinate: number, manager: number, isWrite: boolean): Queue<Visit> {
    const key = 2 * (subordinate * this.sent.length + manager) + Number(isWrite);
    const queue = this.expected.get(key) ?? new Queue();
    this.expected.set(key, queue);
    return queue;
  }

  private fail(check: string, port: string, detail: string): never {
    throw new CheckFailure(check, { cycle: this.sim.cycle, detail: `${port}: ${detail}`, signals: [port] });
  }

  private noteRead(subordinate: number, request: AxiRequest, beats: readonly AxiReadBeat[]): void {
    const visit = this.arrive(subordinate, request);
    visit.outcome = { resp: 'OKAY', beats };
    this.checkOrdering(visit, 'reads');
    this.open[subordinate].reads.push(visit);
  }

  private noteWrite(
    subordinate: number,
    request: AxiRequest,
    beats: readonly AxiWriteBeat[],
    resp: AxiResp,
  ): void {
    const visit = this.arrive(subordinate, request, beats);
    const { writes } = this.open[subordinate];
    visit.outcome = { resp, beats: [] };
    if (writes.some(({ delivery }) => delivery.merged || visit.delivery.merged))
      this.fail(
        'a reduction has its port to itself',
        `down_${subordinate}.aw.valid`,
        'another write is in flight',
      );
    this.checkOrdering(visit, 'writes');
    writes.push(visit);
    this.written[subordinate].push({ visit, stored: stores(resp) });
  }

  private arrive(subordinate: number, request: AxiRequest, beats?: readonly AxiWriteBeat[]): Visit {
    const { entries, isTree } = this.network;
    const [{ at }] = entries;
    const manager = isTree ? senderOf(request) : Math.floor(request.id / 2 ** at.idBits);
    const visit =
      manager < entries.length
        ? this.expectedAt(subordinate, manager, beats !== undefined).shift()
        : undefined;
    if (visit && sameData(request, visit.delivery.request) && sameData(beats, visit.delivery.beats))
      return visit;
    return this.fail(
      'each request reaches the right subordinates, once and unchanged',
      `down_${subordinate}.${beats ? 'w' : 'ar'}.valid`,
      `got ${showAxiTransaction({ request, beats })}, but expected ${visit ? showAxiTransaction(visit.delivery) : 'nothing'}`,
    );
  }

  /** Compares a new arrival with all else that its managers have at the subordinates. */
  private checkOrdering({ job, delivery }: Visit, direction: 'reads' | 'writes'): void {
    const { idClassBits, maxInFlight } = this.network;
    const signal = `down_${delivery.subordinate}.${direction === 'reads' ? 'ar' : 'aw'}.valid`;
    for (const { manager, transaction } of job.issues) {
      let sameClass = 1;
      for (const port of this.open) {
        for (const other of port[direction]) {
          const theirs = other.job.issues.find((issue) => issue.manager === manager);
          if (!theirs || other.answered || other.job === job) continue;
          if (job.runsAlone || other.job.runsAlone)
            this.fail(
              'a collective write runs alone',
              signal,
              `manager ${manager} has another write in flight`,
            );
          if ((theirs.transaction.request.id - transaction.request.id) % 2 ** idClassBits !== 0) continue;
          if (other.delivery.subordinate !== delivery.subordinate)
            this.fail(
              'an ID class is in flight to one target',
              signal,
              `manager ${manager} has it at down_${other.delivery.subordinate} too`,
            );
          if (++sameClass > maxInFlight)
            this.fail(
              'an ID class keeps to its limit',
              signal,
              `manager ${manager} has ${sameClass} in flight`,
            );
        }
      }
    }
  }

  private checkResponse(job: Job, { manager, transaction }: Issue, outcome: AxiOutcome): void {
    const { fate, visits, issues, ordinals } = job;
    const signal = `up_${manager}.${transaction.beats ? 'b' : 'r'}.valid`;
    if (visits.some(({ answered }) => !answered))
      this.fail('a response follows those of all its subordinates', signal, showAxiTransaction(transaction));
    const isLate = ({ manager }: Issue, i: number): boolean =>
      Math.min(this.sent[manager].addresses, this.sent[manager].bursts) < ordinals[i];
    if (issues.length > 1 && (fate.kind !== 'error' || fate.together) && issues.some(isLate))
      this.fail(
        'no member leaves a reduction before all have joined',
        signal,
        showAxiTransaction(transaction),
      );

    const [got, wanted] = transaction.beats
      ? [outcome.resp, this.respOf(fate, visits)]
      : [outcome.beats, visits.at(0)?.outcome?.beats ?? this.errorBeats(transaction.request)];
    if (sameData(got, wanted)) return;
    const detail = `got ${showData(got)}, but expected ${showData(wanted)} for ${showAxiTransaction(transaction)}`;
    this.fail('each response reaches its issuer unchanged', signal, detail);
  }

  private respOf(fate: Fate, visits: readonly Visit[]): AxiResp | undefined {
    if (fate.kind === 'error') return fate.resp;
    if (fate.kind === 'delivery') return visits.find(({ delivery }) => delivery === fate)?.outcome?.resp;
    return fate.parts.every((part) => this.respOf(part, visits) === 'OKAY') ? 'OKAY' : 'SLVERR';
  }

  private errorBeats({ len }: AxiRequest): AxiReadBeat[] {
    return Array<AxiReadBeat>(len + 1).fill({
      data: 0xbadcab1en % 256n ** BigInt(this.lanes),
      resp: 'DECERR',
    });
  }

  sample(): void {
    const { up, down } = this.sim.io;
    for (let i = 0; i < up.length; i++) {
      const { aw, w } = up[i];
      if (aw.valid.value && aw.ready.value) this.sent[i].addresses++;
      if (w.valid.value && w.ready.value && w.payload.last.value) this.sent[i].bursts++;
    }
    for (let j = 0; j < down.length; j++) {
      const { b, r } = down[j];
      if (b.valid.value) this.noteAnswer(this.open[j].writes, b.payload.id.value, b.ready.value === 1);
      if (r.valid.value && r.ready.value && r.payload.last.value)
        this.noteAnswer(this.open[j].reads, r.payload.id.value, true);
    }
  }

  private noteAnswer(open: Visit[], id: number, taken: boolean): void {
    const oldest = open.findIndex(({ delivery }) => delivery.request.id === id);
    open[oldest].answered = true;
    if (taken) open.splice(oldest, 1);
  }

  /** The checks that need the whole history. Call it once all traffic has ended. */
  finish(): void {
    const multicasts = this.written.map(
      (writes) => new Set(writes.map(({ visit }) => visit.job).filter(({ visits }) => visits.length > 1)),
    );
    multicasts.forEach((here, j) =>
      multicasts.slice(0, j).forEach((there, k) => {
        const [ours, theirs] = [
          [...here].filter((job) => there.has(job)),
          [...there].filter((job) => here.has(job)),
        ];
        if (ours.some((job, i) => job !== theirs[i]))
          this.fail(
            'multicasts have one order everywhere',
            `down_${j}.aw.valid`,
            `it differs from down_${k}`,
          );
      }),
    );
    this.written.forEach((_, j) => this.checkContents(j));
  }

  private checkContents(subordinate: number): void {
    const model = background(subordinate);
    const touched = new Set<bigint>();
    for (const { visit, stored } of this.written[subordinate]) {
      visit.delivery.beats?.forEach(({ data, strb }, beat) => {
        const address = axiBeatAddress(visit.delivery.request, beat);
        if (stored) model.writeWord(address, this.lanes, data, strb);
        touched.add(address);
      });
    }
    for (const address of touched) {
      if (
        model.readWord(address, this.lanes) !==
        this.memories[subordinate].contents.readWord(address, this.lanes)
      )
        this.fail(
          'memories end as the model does',
          `down_${subordinate}.w.valid`,
          `0x${address.toString(16)} differs`,
        );
    }
  }
}
