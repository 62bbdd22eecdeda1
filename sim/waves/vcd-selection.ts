// Keeps the changes of the signals and the span that were asked for, and drops the rest as they pass.
import { TickwireError } from '../../hdl/errors.js';
import { signalFilter, type SignalPatterns } from './signal-filter.js';
import { timeBetween, timeInUnits, type Time } from './time.js';
import { joinParts, partDeclaration, rowsOf, type Row } from './vcd-buses.js';
import { Channel, type Spelling } from './vcd-channel.js';
import type { Declarations, VcdVariable } from './vcd-declarations.js';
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
  private readonly rows: Row[] = [];
  private readonly clocks: Row[] = [];
  private readonly table: Int32Array;
  private readonly others = new Map<number | string, number>();
  private readonly channels: Channel[] = [];
  private readonly from?: Time;
  private readonly to?: Time;
  private phase: 'before' | 'inside' | 'after';
  private room: number;

  constructor(
    private readonly name: string,
    { variables, timescale, timeZero }: Declarations,
    private readonly options: VcdReadOptions,
    private readonly warn: (problem: string) => void,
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
    for (const key of keys) this.route(key, IGNORED);
    this.channels.length = IGNORED + 1;
    if (Number(timeZero) !== 0) warn(`times are shown as written, without its $timezero of ${timeZero}`);
    this.choose(variables, options.signals === undefined ? undefined : [options.signals].flat());
  }

  private choose(variables: readonly VcdVariable[], patterns: readonly string[] | undefined): void {
    if (patterns?.length === 0) return;
    const anywhere = patterns?.flatMap((pattern) => [pattern, `*.${pattern}`]);
    const wanted = signalFilter(anywhere);
    const wantedByIndex = signalFilter(anywhere?.filter((pattern) => pattern.includes('[')) ?? []);
    const rows = rowsOf(variables, this.warn);
    for (const row of rows) {
      const { declaration, parts } = row;
      if (wanted(declaration.path)) this.rows.push(this.keep(row));
      for (const part of parts.length > 1 ? parts : []) {
        const alone = { declaration: partDeclaration(part), parts: [part] };
        if (wantedByIndex(alone.declaration.path)) this.rows.push(this.keep(alone));
      }
      const isNewClock =
        declaration.isClock &&
        this.clocks.length < MOST_CLOCKS &&
        !this.clocks.some((clock) => clock.parts[0].code === parts[0].code);
      if (isNewClock) this.clocks.push(this.keep(row));
    }
    if (patterns && this.rows.length === 0) {
      const examples = rows.slice(0, 3).map(({ declaration }) => declaration.path);
      throw new TickwireError(
        `no signal in ${this.name} matches ${patterns.join(', ')}. It has ${rows.length}, such as ${examples.join(', ')}.`,
      );
    }
  }

  /** Gives each of a row's variables a channel, which its aliases share. */
  private keep(row: Row): Row {
    for (const { code, declaration } of row.parts) {
      const shared = this.channelFor(code)?.declaration;
      if (!shared) this.route(keyOf(code), this.channels.push(new Channel(declaration)) - 1);
      else if (shared.width !== declaration.width)
        this.warn(`${shared.path} and ${declaration.path} share a code, but differ in width`);
    }
    return row;
  }

  private route(key: number | string, channel: number): void {
    if (typeof key === 'number' && key < this.table.length) this.table[key] = channel;
    else this.others.set(key, channel);
  }

  private channelFor(code: string): Channel | undefined {
    return this.channels[this.lookUp(keyOf(code))];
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

  add(channel: number, time: Time, bytes: Uint8Array, start: number, end: number, spelling: Spelling): void {
    if (this.phase === 'inside') {
      this.channels[channel].add(time, bytes, start, end, spelling);
      if (--this.room >= 0) return;
      const limit = this.options.maxChanges?.toLocaleString('en-US');
      throw new TickwireError(
        `${this.name} has more than ${limit} changes by time ${time}. Choose fewer signals or a shorter window, with --signals, --from and --to.`,
      );
    }
    if (this.phase === 'before') this.channels[channel].hold(bytes, start, end, spelling);
  }

  moveTo(time: Time): void {
    const { from = 0, to } = this;
    if (this.phase === 'before' && timeBetween(time, from) > 0) this.release();
    if (to !== undefined && this.phase === 'inside' && timeBetween(time, to) > 0) this.phase = 'after';
  }

  private release(): void {
    this.phase = 'inside';
    this.channels.forEach((channel) => channel.release(this.from ?? 0));
  }

  private signalsOf({ declaration, parts }: Row): LoggedSignal[] {
    const channels = parts.map(({ code }) => this.channelFor(code) as Channel);
    if (parts.length === 1) return [channels[0].signal(declaration)];
    const pieces = parts.map((part, i) => channels[i].signal(partDeclaration(part)));
    const areBits = channels.every(({ isBinary }) => isBinary);
    return areBits ? [new LoggedSignal(declaration, joinParts(pieces))] : pieces;
  }

  finish(first: Time, last: Time): Pick<Waveform, 'signals' | 'clocks' | 'from' | 'to'> {
    const { from = first, to = last } = this;
    if (timeBetween(from, last) > 0)
      throw new TickwireError(`${this.name} ends at ${last}, before the window starts at ${from}.`);
    if (this.phase === 'before') this.release();
    const start = timeBetween(from, first) < 0 && timeBetween(to, first) >= 0 ? first : from;
    for (const problem of this.channels.flatMap((channel) => channel.problem() ?? [])) this.warn(problem);
    // A clock that is also selected is one signal in both lists.
    const made = new Map(
      [...new Set([...this.rows, ...this.clocks])].map((row) => [row, this.signalsOf(row)]),
    );
    return {
      signals: this.rows.flatMap((row) => made.get(row) ?? []),
      clocks: this.clocks.flatMap((row) => made.get(row) ?? []).filter(({ isClock }) => isClock),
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
