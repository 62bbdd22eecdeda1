// What automata and timers must conclude, from true cycles and not from stamps.
import { CheckFailure } from '../../../sim/index.js';
import type { Detection } from '../../sortnoc/verify/model.js';

const [UNKNOWN, PASS, FAIL] = [0, 1, 2];

export abstract class CheckerModel {
  enabled = false;
  abstract get verdict(): number;
  abstract rearm(): void;
  abstract step(element: Detection): void;
  /** Nothing if that register cannot be read. */
  abstract read(offset: number): number | undefined;
  /** What a write to a setting does, or nothing if there is no such setting. */
  abstract setting(offset: number, data: number): (() => void) | undefined;

  get canEnable(): boolean {
    return true;
  }

  get alarm(): boolean {
    return this.enabled && this.verdict === FAIL;
  }
}

export class AutomatonModel extends CheckerModel {
  private codes = { start: 0, pass: 1, fail: 1 };
  private reached: number | undefined;

  constructor(
    private readonly states: number,
    private readonly next: (state: number, event: number) => number,
  ) {
    super();
  }

  private get state(): number {
    return this.reached ?? this.codes.start;
  }

  get verdict(): number {
    if (this.state === this.codes.fail) return FAIL;
    return this.state === this.codes.pass ? PASS : UNKNOWN;
  }

  rearm(): void {
    this.reached = undefined;
  }

  step({ eop, event }: Detection): void {
    if (!eop && this.verdict !== FAIL) this.reached = this.next(this.state, event) % this.states;
  }

  read(offset: number): number | undefined {
    const { start, pass, fail } = this.codes;
    return offset === 0x8 ? start + 256 * pass + 65536 * fail : offset === 0xc ? this.state : undefined;
  }

  setting(offset: number, data: number): (() => void) | undefined {
    const [start, pass, fail] = [0, 8, 16].map((shift) => (data >>> shift) % this.states);
    return offset === 0x8 ? () => (this.codes = { start, pass, fail }) : undefined;
  }
}

export class TimerModel extends CheckerModel {
  verdict = UNKNOWN;
  private settings = { start: 0, stop: 0, min: 0, max: 0 };
  private startedAt: number | undefined;
  private time = 0;

  constructor(
    private readonly events: number,
    private readonly period: number,
  ) {
    super();
  }

  override get canEnable(): boolean {
    return this.settings.min <= this.settings.max;
  }

  rearm(): void {
    [this.verdict, this.startedAt] = [UNKNOWN, undefined];
  }

  step({ eop, event, cycle }: Detection): void {
    const {
      startedAt,
      settings: { start, stop, min, max },
    } = this;
    if (this.verdict === FAIL) return;
    if (startedAt === undefined) {
      if (!eop && event === start) [this.verdict, this.startedAt] = [UNKNOWN, cycle];
    } else if (eop) this.endPeriod(startedAt, cycle);
    else if (event === stop) {
      this.time = cycle - startedAt;
      this.verdict = min <= this.time && this.time <= max ? PASS : FAIL;
      this.startedAt = start === stop ? cycle : undefined;
    }
  }

  /** Gives up once the time since the first marker after the start is too long by itself. */
  private endPeriod(startedAt: number, cycle: number): void {
    const { period, settings } = this;
    const firstMarker = startedAt - (startedAt % period) + period;
    if (cycle - firstMarker <= settings.max) return;
    this.verdict = FAIL;
    const late = cycle - (startedAt + settings.max);
    if (late < 1 || late > 2 * period)
      throw new CheckFailure('a missing stop fails in time', {
        detail: `it fails ${late} cycles after the deadline`,
      });
  }

  read(offset: number): number | undefined {
    const { start, stop, min, max } = this.settings;
    return offset % 4 === 0 ? [start + 65536 * stop, this.time, min, max][offset / 4 - 2] : undefined;
  }

  setting(offset: number, data: number): (() => void) | undefined {
    const events = { start: data % this.events, stop: (data >>> 16) % this.events };
    const change = { 0x08: events, 0x10: { min: data }, 0x14: { max: data } }[offset];
    return change && (() => Object.assign(this.settings, change));
  }
}
