// Lets bits that cross between clock domains arrive a cycle late, as they do when they change close to an edge.
//
// Only the latest edge of the sending clock can be that close. So a register may see the old value of each bit that
// changed at that edge, unless its own clock has risen since. A Gray code is then seen as its last value or as the
// one before, however fast it counts, and a binary count is seen torn. Each register decides for itself.
import { NUMBER_BITS } from '../../hdl/language/data.js';
import { pathOf } from '../../hdl/netlist/flatten.js';
import { bytesFor } from '../compiler/block.js';
import { compileObserver, type ObserverProgram } from '../compiler/observe.js';
import { CheckFailure } from '../failure.js';
import { Random } from '../random.js';
import { CountHistory } from './count-history.js';
import type { Clocked, Crossing } from './crossings.js';
import { Observer, type Exported, type Machine } from './machine.js';
import type { Timeline } from './timeline.js';

/** A register that took another value than it would have, had every bit been on time. */
export interface LateArrival {
  readonly path: string;
  readonly clock: string;
  /** The cycle of that clock which the edge ended. */
  readonly cycle: number;
  readonly onTime: bigint;
  readonly taken: bigint;
}

interface Source {
  readonly path: string;
  /** For a register that may be a count. */
  readonly history?: CountHistory;
  readonly width: number;
  readonly offset: number;
  readonly clock: number;
  readonly value: Uint8Array;
  /** The bits that the latest edge of its clock changed. */
  readonly changes: Uint8Array;
  hasChanged: boolean;
}

interface Receiver {
  readonly crossing: Crossing;
  readonly path: string;
  readonly clock: number;
  readonly sources: readonly Source[];
  readonly inReset?: Observer;
  /** Works out its next value from stand-ins for its sources. */
  next?: ObserverProgram & { readonly observe: Exported };
  random?: Random;
}

export const GRAY_RULE = 'a count crosses clock domains in Gray code';
const MOST_REMEMBERED = 8;

export class LateBits {
  /** The last few, since `begin`. */
  arrivals: LateArrival[] = [];
  /** The registers that another clock has sampled, since `begin`, just as adding 1 changed several of their bits. */
  readonly sampledCarries = new Set<string>();
  private forbiddenCarry?: string;
  private seed = 0;
  private readonly sources = new Map<number, Source>();
  private readonly receivers: readonly Receiver[];
  /** The cycle of each clock in which its sources were last read, or -1. */
  private readonly readAt: number[];
  private disturbed: Receiver[] = [];

  constructor(
    private readonly machine: Machine,
    private readonly timeline: Timeline,
    crossings: readonly Crossing[],
  ) {
    this.readAt = timeline.clocks.map(() => -1);
    this.receivers = crossings
      .filter(({ sources }) => sources.length > 0)
      .map((crossing) => {
        const { scope, node, clock } = crossing.receiver;
        return {
          crossing,
          path: pathOf(scope, node.name),
          clock: timeline.indexOf(clock),
          sources: crossing.sources.map((source) => this.sourceOf(source)),
          inReset: node.reset && new Observer(machine, [{ scope, node: node.reset.condition }]),
        };
      });
  }

  get hasCrossings(): boolean {
    return this.receivers.length > 0;
  }

  isCount(path: string): boolean {
    return [...this.sources.values()].some((source) => source.path === path && source.history?.isCount);
  }

  private sourceOf({ scope, node, clock }: Clocked): Source {
    const { kind, width } = node;
    const source = this.sources.get(scope.base + node.id) ?? {
      path: pathOf(scope, node.name),
      history:
        kind === 'register' && width >= 2 && width <= NUMBER_BITS ? new CountHistory(width) : undefined,
      width,
      offset: this.machine.layout.offsetOf(scope, node) ?? 0,
      clock: this.timeline.indexOf(clock),
      value: new Uint8Array(bytesFor(node.width)),
      changes: new Uint8Array(bytesFor(node.width)),
      hasChanged: false,
    };
    this.sources.set(scope.base + node.id, source);
    return source;
  }

  /** It is a failure if the register `forbiddenCarry` becomes one of `sampledCarries`. */
  begin(seed: number, forbiddenCarry?: string): void {
    this.forbiddenCarry = forbiddenCarry;
    this.sampledCarries.clear();
    this.seed = seed;
    this.arrivals = [];
    this.forgetChanges();
    for (const receiver of this.receivers) receiver.random = undefined;
  }

  /** Whatever has changed so far is on time. */
  forgetChanges(): void {
    this.readAt.fill(-1);
  }

  /** Call it when logic has settled for an edge. */
  beforeEdge(): void {
    this.readSources();
    for (const source of this.sources.values())
      if (source.history?.isCarrying && !this.sampledCarries.has(source.path))
        this.noteIfSampled(source, source.history);
    if (this.disturbed.length > 0) this.disturbed = [];
    for (const receiver of this.receivers)
      if (this.timeline.firing[receiver.clock] && this.disturb(receiver)) this.disturbed.push(receiver);
  }

  /** Call it when the edge is committed. */
  afterEdge(): void {
    const { machine, timeline } = this;
    for (const receiver of this.disturbed) {
      const { crossing, path, clock, random } = receiver;
      const { scope, node } = crossing.receiver;
      const onTime = machine.read(machine.layout.offsetOf(scope, node) ?? 0, node.width);
      let late = onTime ^ this.nextOf(receiver);
      // One source may feed several bits of a register, and each of those is a flip-flop of its own.
      if ((late & (late - 1n)) !== 0n && random?.chance(0.5)) late &= random.bits(node.width);
      if (late === 0n) continue;
      const taken = onTime ^ late;
      machine.writeState(scope, node, 0, [taken]);
      machine.wakeAll();
      if (this.arrivals.length === MOST_REMEMBERED) this.arrivals.shift();
      this.arrivals.push({
        path,
        clock: crossing.receiver.clock,
        cycle: timeline.cycles[clock] - 1,
        onTime,
        taken,
      });
    }
  }

  private readSources(): void {
    const { bytes } = this.machine;
    const { cycles } = this.timeline;
    const { readAt } = this;
    for (const source of this.sources.values()) {
      const { offset, clock, value, changes } = source;
      if (readAt[clock] === cycles[clock]) continue;
      let any = 0;
      for (let i = 0; i < value.length; i++) {
        any |= changes[i] = value[i] ^ bytes[offset + i];
        value[i] = bytes[offset + i];
      }
      source.hasChanged = any !== 0 && readAt[clock] >= 0;
      if (readAt[clock] >= 0) source.history?.advance(this.machine.readNumber(offset, source.width));
      else source.history?.start(this.machine.readNumber(offset, source.width));
    }
    for (let i = 0; i < cycles.length; i++) readAt[i] = cycles[i];
  }

  private mayBeLate({ hasChanged, clock }: Source, receiver: Receiver): boolean {
    const { cycles, periods } = this.timeline;
    return hasChanged && cycles[clock] * periods[clock] >= cycles[receiver.clock] * periods[receiver.clock];
  }

  /** Works out what a register would take if some bits were late, and says whether any are. */
  private disturb(receiver: Receiver): boolean {
    if (!receiver.sources.some((source) => this.mayBeLate(source, receiver))) return false;
    // A register draws only when a bit could be late, so its choices outlast the removal of idle cycles.
    const random = (receiver.random ??= new Random(this.seed, hashOf(receiver.path)));
    return this.workOutNext(receiver, (source, byte) =>
      source.changes[byte] !== 0 && this.mayBeLate(source, receiver)
        ? source.changes[byte] & random.uint32()
        : 0,
    );
  }

  /** With some bits of its sources flipped. Returns false if none is, or if the register is in reset. */
  private workOutNext(receiver: Receiver, flips: (source: Source, byte: number) => number): boolean {
    const { standIns, observe } = (receiver.next ??= this.compile(receiver));
    const { bytes } = this.machine;
    let anyFlipped = 0;
    receiver.sources.forEach((source, nth) => {
      for (let byte = 0; byte < source.value.length; byte++) {
        const flipped = flips(source, byte);
        bytes[standIns[nth] + byte] = bytes[source.offset + byte] ^ flipped;
        anyFlipped |= flipped;
      }
    });
    observe();
    return anyFlipped !== 0 && receiver.inReset?.read(0) !== 1n;
  }

  private nextOf({ next, crossing }: Receiver): bigint {
    return this.machine.read(next?.offsets[0] ?? 0, crossing.receiver.node.width);
  }

  /** A carry always changes the two lowest bits. */
  private noteIfSampled(source: Source, { before, value }: CountHistory): void {
    const samples = (receiver: Receiver, bit: number): boolean => {
      const isOpen = this.timeline.firing[receiver.clock] && this.mayBeLate(source, receiver);
      if (!isOpen || !receiver.sources.includes(source)) return false;
      this.workOutNext(receiver, () => 0);
      const onTime = this.nextOf(receiver);
      const flips = (other: Source, byte: number): number => (other === source && byte === 0 ? 1 << bit : 0);
      return this.workOutNext(receiver, flips) && this.nextOf(receiver) !== onTime;
    };
    const first = this.receivers.find((receiver) => samples(receiver, 0));
    if (!first || !this.receivers.some((other) => other.clock === first.clock && samples(other, 1))) return;
    this.sampledCarries.add(source.path);
    if (source.path !== this.forbiddenCarry) return;
    throw new CheckFailure(GRAY_RULE, {
      cycle: this.timeline.cycles[first.clock],
      location: first.crossing.receiver.node.site.location,
      signals: [source.path, first.path],
      detail:
        `'${source.path}' counts in binary, and '${first.path}' samples it on ${first.crossing.receiver.clock} as it goes ` +
        `from ${before} to ${value}. If its lowest bit is late, it is seen as ${value + 1}`,
    });
  }

  private compile({ crossing: { receiver, sources } }: Receiver): NonNullable<Receiver['next']> {
    const { scope, node } = receiver;
    const program = compileObserver(
      this.machine.program,
      [{ scope, node: scope.drivers.get(node) ?? node }],
      sources,
    );
    return { ...program, observe: this.machine.instantiate(program.code).observe };
  }
}

/** FNV-1a. */
function hashOf(text: string): number {
  let hash = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return hash;
}
