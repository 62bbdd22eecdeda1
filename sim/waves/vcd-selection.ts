// Keeps the changes of the signals and the span that were asked for, and drops the rest as they pass.
import { TickwireError } from '../../hdl/errors.js';
import { ChangeLog } from './change-log.js';
import { signalFilter, type SignalPatterns } from './signal-filter.js';
import { timeBetween, timeInUnits, type Time } from './time.js';
import type { Declarations } from './vcd-declarations.js';
import { LoggedSignal, type Waveform } from './waveform.js';

/** Which part of a VCD `readVcd` and `parseVcd` keep. */
export interface VcdReadOptions {
  /** Patterns over dotted paths, with or without their outer scopes. Defaults to every signal; `[]` only counts. */
  readonly signals?: SignalPatterns;
  /** The start of the span to keep: a time in the file's unit, or text with a unit such as `20ns`. */
  readonly from?: number | bigint | string;
  /** The end of the span to keep. */
  readonly to?: number | bigint | string;
  /** Refuses the file as soon as more changes than this would be kept. Defaults to no limit. */
  readonly maxChanges?: number;
}

/** Codes of up to three characters index a table. */
const TABLE_SIZE = 95 ** 3;
const [UNKNOWN, IGNORED] = [0, 1];
const MOST_CLOCKS = 16;

export class Selection {
  private readonly signals: LoggedSignal[] = [];
  private readonly clocks: LoggedSignal[] = [];
  private readonly table: Int32Array;
  private readonly others = new Map<number | string, number>();
  /** By channel. Before the span starts, only the latest value of each is held. */
  private readonly logs: ChangeLog[] = [];
  private readonly held: { bytes: Uint8Array; length: number; isBits: boolean }[] = [];
  private readonly from?: Time;
  private readonly to?: Time;
  private phase: 'before' | 'inside' | 'after';
  private room: number;

  constructor(
    private readonly name: string,
    { variables, timescale }: Declarations,
    private readonly options: VcdReadOptions,
  ) {
    [this.from, this.to] = [options.from, options.to].map((time) =>
      time === undefined ? undefined : timeInUnits(time, timescale),
    );
    if (this.from !== undefined && this.to !== undefined && timeBetween(this.to, this.from) < 0) {
      throw new TickwireError(`the window ends at ${this.to}, before it starts at ${this.from}.`);
    }
    this.phase = (this.from ?? 0) === 0 ? 'inside' : 'before';
    this.room = options.maxChanges ?? Infinity;
    const keys = variables.map(({ code }) => keyOf(code));
    this.table = new Int32Array(
      keys.reduce<number>(
        (size, key) => (typeof key === 'number' && key < TABLE_SIZE ? Math.max(size, key + 1) : size),
        0,
      ),
    );

    const patterns = options.signals === undefined ? undefined : [options.signals].flat();
    const wanted = signalFilter(patterns?.flatMap((pattern) => [pattern, `*.${pattern}`]));
    this.logs.length = IGNORED + 1;
    variables.forEach(({ code, ...declaration }, i) => {
      const key = keys[i];
      let channel = this.lookUp(key);
      const isSelected = wanted(declaration.path);
      const isNewClock =
        declaration.isClock &&
        patterns?.length !== 0 &&
        this.clocks.length < MOST_CLOCKS &&
        !this.clocks.some(({ log }) => log === this.logs[channel]);
      if (channel <= IGNORED)
        channel = isSelected || isNewClock ? this.logs.push(new ChangeLog()) - 1 : IGNORED;
      if (typeof key === 'number' && key < this.table.length) this.table[key] = channel;
      else this.others.set(typeof key === 'number' ? key : code, channel);
      const signal = isSelected || isNewClock ? new LoggedSignal(declaration, this.logs[channel]) : undefined;
      if (signal && isSelected) this.signals.push(signal);
      if (signal && isNewClock) this.clocks.push(signal);
    });
    if (patterns?.length && this.signals.length === 0) {
      const examples = variables
        .slice(0, 3)
        .map(({ path }) => path)
        .join(', ');
      throw new TickwireError(
        `no signal in ${name} matches ${patterns.join(', ')}. It has ${variables.length}, such as ${examples}.`,
      );
    }
  }

  private lookUp(key: number | string): number {
    return typeof key === 'number' && key < this.table.length
      ? this.table[key]
      : (this.others.get(key) ?? UNKNOWN);
  }

  /** 0 for an unknown code, 1 for one that is not kept, and more for a channel. */
  channelOf(key: number, bytes: Buffer, start: number, end: number): number {
    if (key < this.table.length) return this.table[key];
    return (
      this.others.get(key <= Number.MAX_SAFE_INTEGER ? key : bytes.toString('latin1', start, end)) ?? UNKNOWN
    );
  }

  add(channel: number, time: Time, bytes: Uint8Array, start: number, end: number, isBits: boolean): void {
    if (this.phase === 'inside') {
      this.logs[channel].add(time, bytes, start, end, isBits);
      if (--this.room >= 0) return;
      const limit = this.options.maxChanges?.toLocaleString('en-US');
      throw new TickwireError(
        `${this.name} has more than ${limit} changes by time ${time}. Choose fewer signals or a shorter window, with --signals, --from and --to.`,
      );
    }
    if (this.phase === 'after') return;
    const held = (this.held[channel] ??= { bytes: new Uint8Array(0), length: 0, isBits });
    if (held.bytes.length < end - start) held.bytes = new Uint8Array(2 * (end - start));
    for (let i = start; i < end; i++) held.bytes[i - start] = bytes[i];
    held.length = end - start;
    held.isBits = isBits;
  }

  moveTo(time: Time): void {
    const { from = 0, to } = this;
    if (this.phase === 'before' && timeBetween(time, from) > 0) this.release();
    if (to !== undefined && this.phase === 'inside' && timeBetween(time, to) > 0) this.phase = 'after';
  }

  private release(): void {
    this.phase = 'inside';
    this.held.forEach(({ bytes, length, isBits }, channel) =>
      this.logs[channel].add(this.from ?? 0, bytes, 0, length, isBits),
    );
  }

  finish(first: Time, last: Time): Pick<Waveform, 'signals' | 'clocks' | 'from' | 'to'> {
    const { from = first, to = last } = this;
    if (timeBetween(from, last) > 0)
      throw new TickwireError(`${this.name} ends at ${last}, before the window starts at ${from}.`);
    if (this.phase === 'before') this.release();
    const start = timeBetween(from, first) < 0 && timeBetween(to, first) >= 0 ? first : from;
    return {
      signals: this.signals,
      clocks: this.clocks,
      from: String(start),
      to: String(timeBetween(to, last) > 0 ? last : timeBetween(to, start) < 0 ? start : to),
    };
  }
}

/** The same number that the parser works out, or the code itself if that is not exact. */
function keyOf(code: string): number | string {
  const key = [...code].reduce(
    (sum, letter) => sum * 95 + (letter < '\x7f' ? letter.charCodeAt(0) - 32 : Infinity),
    0,
  );
  return key <= Number.MAX_SAFE_INTEGER ? key : code;
}
