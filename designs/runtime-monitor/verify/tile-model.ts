// One tile as software sees it. Offsets are written out as they are published, and not shared with the design.
import { range } from '../../../hdl/index.js';
import type { ApbRequest } from '../../../lib/testing/index.js';
import type { Detection } from '../../sortnoc/verify/model.js';
import type { MonitorShape } from '../options.js';
import { AutomatonModel, TimerModel, type CheckerModel } from './checker-models.js';
import { ProbeModel } from './probe-model.js';

/** What outlasts a reset. */
export class TileMemories {
  readonly image = new Map<number, readonly [tag: number, data: number]>();
  /** By offset in the upper half of the window. */
  readonly tableBytes = new Map<number, number>();
}

/** The answer in one access cycle. */
export interface Answer {
  readonly error?: boolean;
  readonly waits?: boolean;
  readonly data?: number;
  /** Takes place at the end of the cycle, unless it waits. */
  readonly effect?: () => void;
  readonly rearms?: CheckerModel;
}

export const REFUSED: Answer = { error: true };
const reading = (data: number | undefined): Answer => (data === undefined ? REFUSED : { data });
const bytes = (...parts: number[]): number => parts.reduce((word, part) => word * 256 + part);

export class TileModel {
  readonly probes: ProbeModel[];
  /** A bit for each probe. */
  lost = 0;
  irq = false;
  private readonly automata: AutomatonModel[];
  private readonly timers: TimerModel[];
  private enabled: CheckerModel[] = [];
  private readonly loads: {
    readonly probe: number;
    readonly base: number;
    readonly length: number;
    left: number;
  }[] = [];
  private readonly clusters: number;
  private readonly tableSize: number;
  private cluster = 0;
  private tag = 0;

  constructor(
    private readonly shape: MonitorShape,
    private readonly memories: TileMemories,
  ) {
    const [states, events] = [2 ** shape.stateBits, 2 ** shape.eventBits];
    const clusters = (this.clusters = 2 ** shape.element.fields.cluster.width);
    const slots = [shape.checkpoints, shape.ranges, shape.corridors];
    const next = (slot: number) => (state: number, event: number) =>
      memories.tableBytes.get((slot * states + state) * events + event) ?? 0;
    this.tableSize = states * events;
    this.probes = range(shape.probes).map(() => new ProbeModel({ slots, clusters, events }));
    this.automata = range(shape.automata).map((slot) => new AutomatonModel(states, next(slot)));
    this.timers = range(shape.timers).map(() => new TimerModel(events, 2 ** shape.timestampBits));
  }

  /** The probe whose detectors are off in this cycle. */
  get loading(): number | undefined {
    return this.loads.length > 0 ? this.loads[0].probe : undefined;
  }

  /** Ends a cycle in which the tile saw this element and gave this answer. */
  step(element: Detection | undefined, answer: Answer | undefined): void {
    if (this.loads.length > 0 && this.loads[0].left-- === 0) {
      const [{ probe, base, length }] = this.loads.splice(0, 1);
      this.probes[probe].load(range(length).map((i) => this.memories.image.get(base + i) ?? [0, 0]));
    }
    if (!element && !answer?.effect) return;
    if (element && (element.eop || element.cluster === this.cluster))
      for (const checker of this.enabled) if (checker !== answer?.rearms) checker.step(element);
    answer?.rearms?.rearm();
    if (!answer?.waits) answer?.effect?.();
    this.irq = this.enabled.some(({ alarm }) => alarm);
  }

  answer({ address, data }: ApbRequest): Answer {
    const half = 2 ** (this.shape.windowBits - 1);
    if (address % 4 !== 0) return REFUSED;
    if (address >= half) return this.answerTable(address - half, data);
    if (address >= 0x4000) return REFUSED;
    if (address >= 0x2000) {
      const checker = (address >= 0x3000 ? this.timers : this.automata).at((address % 0x1000) >> 5);
      return checker ? this.answerChecker(checker, address % 0x20, data) : REFUSED;
    }
    if (address < 0x1000) return data === undefined ? reading(this.read(address)) : this.write(address, data);
    if (data === undefined) return REFUSED;
    const effect = (): unknown => this.memories.image.set((address - 0x1000) / 4, [this.tag, data]);
    return { waits: this.loads.length > 0, effect };
  }

  private answerTable(offset: number, data: number | undefined): Answer {
    const automaton = this.automata.at(Math.floor(offset / this.tableSize));
    if (data === undefined || !automaton || automaton.enabled) return REFUSED;
    return {
      effect: () =>
        range(4).forEach((i) => this.memories.tableBytes.set(offset + i, (data >>> (8 * i)) % 256)),
    };
  }

  private answerChecker(checker: CheckerModel, offset: number, data: number | undefined): Answer {
    if (data === undefined)
      return reading(
        offset === 0 ? Number(checker.enabled) : offset === 4 ? checker.verdict : checker.read(offset),
      );
    if (offset > 0) {
      const effect = checker.setting(offset, data);
      return effect && !checker.enabled ? { effect } : REFUSED;
    }
    const [enables, clears] = [data % 2 === 1, data % 4 >= 2];
    if (enables && !checker.canEnable) return REFUSED;
    const effect = (): void => {
      checker.enabled = enables;
      this.enabled = [...this.automata, ...this.timers].filter(({ enabled }) => enabled);
    };
    return { effect, rearms: clears || (enables && !checker.enabled) ? checker : undefined };
  }

  private read(offset: number): number | undefined {
    const { shape } = this;
    return {
      0x00: this.cluster,
      0x04: 2 * Number(this.irq) + Number(this.loads.length > 0),
      0x08: this.lost >>> 0,
      0x0c: this.tag,
      0x18: bytes(shape.probes, shape.corridors, shape.ranges, shape.checkpoints),
      0x1c: bytes(shape.eventBits, shape.stateBits, shape.timers, shape.automata),
    }[offset];
  }

  private write(offset: number, data: number): Answer {
    if (offset === 0x00) return { effect: () => (this.cluster = data % this.clusters) };
    if (offset === 0x0c) return { effect: () => (this.tag = data % 16) };
    if (offset === 0x14) return { waits: this.loads.length > 0 };
    const [probe, length, base] = [data >>> 24, (data >>> 12) % 4096, data % 4096];
    if (offset !== 0x10 || probe >= this.shape.probes || base + length > 1024) return REFUSED;
    return {
      waits: this.loads.length === 4,
      effect: () => this.loads.push({ probe, base, length, left: length }),
    };
  }
}
