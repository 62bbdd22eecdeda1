// Parses a VCD from chunks of bytes that may end anywhere.
import { TickwireError } from '../../hdl/errors.js';
import { parseTime, timeBetween, type Time } from './time.js';
import { Declarations } from './vcd-declarations.js';
import type { Spelling } from './vcd-channel.js';
import { Selection, type VcdReadOptions } from './vcd-selection.js';
import type { Waveform } from './waveform.js';

const LONGEST_RECORD = 2 ** 25;
const MOST_WARNINGS = 5;
const [SPACE, NEWLINE, RETURN, ZERO, LETTER_B] = Buffer.from(' \n\r0b');

enum Start {
  Other,
  Blank,
  Time,
  Bit,
  Vector,
  Real,
  Text,
  Port,
  Keyword,
}

/** What a record is, by its first byte. */
const STARTS = new Uint8Array(256);
const IS_STATE = new Uint8Array(256);
for (const [letters, start] of [
  [' \t\r\n\f\v', Start.Blank],
  ['#', Start.Time],
  ['01xXzZuUwWlLhH-', Start.Bit],
  ['bB', Start.Vector],
  ['rR', Start.Real],
  ['sS', Start.Text],
  ['p', Start.Port],
  ['$', Start.Keyword],
] as const) {
  for (const byte of Buffer.from(letters))
    [STARTS[byte], IS_STATE[byte]] = [start, Number(start === Start.Bit)];
}
/** The level of each state of a port in an extended VCD (IEEE 1364-2005, 18.4.3), whoever drives it. */
const PORT_LEVELS = new Uint8Array(256);
for (const [level, states] of Object.entries({ 0: 'DdLl0', 1: 'UuHh1', x: 'NX?AaBbCc', z: 'ZTFf' }))
  for (const byte of Buffer.from(states)) PORT_LEVELS[byte] = level.charCodeAt(0);

/** Sections that hold ordinary value records. */
const DUMPS = /^\$(dump(vars|all|on|off|ports(all|on|off)?)|end)$/;
const FREE_TEXT = new Set(['$date', '$version', '$comment']);

export class VcdParser {
  private readonly declarations = new Declarations();
  private selection?: Selection;
  private pending: Uint8Array[] = [];
  private pendingLength = 0;
  private retryAt = 0;
  private line = 1;
  private section?: { keyword: string; words: string[]; line: number };
  private sections = 0;
  private inDump = false;
  private time: Time = 0;
  private firstTime?: Time;
  private changes = 0;
  private readonly warnings: string[] = [];
  private unlistedWarnings = 0;
  /** The chunk being parsed ends the file, in mid-line. */
  private lastLineStart = Infinity;

  constructor(
    private readonly name: string,
    private readonly options: VcdReadOptions,
  ) {}

  push(chunk: Uint8Array): void {
    this.pending.push(chunk);
    this.pendingLength += chunk.length;
    // One long record is scanned again only when it has doubled, which keeps the time linear.
    if (this.pendingLength < this.retryAt)
      return void (this.pending[this.pending.length - 1] = Buffer.from(chunk));
    const bytes =
      this.pending.length === 1
        ? Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length)
        : Buffer.concat(this.pending);
    // Only whole lines are parsed, so that a last line that was cut off is known as such.
    let end = Math.max(bytes.lastIndexOf(NEWLINE), bytes.lastIndexOf(RETURN)) + 1;
    if (end === 0 && bytes.length > 1 << 16) end = bytes.lastIndexOf(SPACE) + 1;
    const rest = Buffer.from(bytes.subarray(this.parse(bytes, end)));
    if (rest.length > LONGEST_RECORD)
      this.refuse(`a value or name is over the limit of ${LONGEST_RECORD} bytes`);
    [this.pending, this.pendingLength, this.retryAt] = [
      rest.length > 0 ? [rest] : [],
      rest.length,
      rest.length > 4096 ? 2 * rest.length : 0,
    ];
  }

  finish(): Waveform {
    const bytes = Buffer.concat([...this.pending, Buffer.from(' ')]);
    this.lastLineStart = Math.max(bytes.lastIndexOf(NEWLINE), bytes.lastIndexOf(RETURN)) + 1;
    const parsed = this.parse(bytes, bytes.length);
    const { declarations } = this;
    if (declarations.variables.length === 0 && !this.selection) {
      this.refuse(this.sections === 0 ? 'it is empty' : 'it ends before it declares any variable');
    }
    if (parsed < bytes.length || this.section || this.inDump || !this.selection) {
      this.warnings.push(`${this.name} is cut off at line ${this.line}. Everything before that was read.`);
    }
    const info = {
      variables: declarations.variables.length,
      endTime: String(this.time),
      changes: this.changes,
    };
    const kept = (this.selection ?? this.select()).finish(this.firstTime ?? 0, this.time);
    if (this.unlistedWarnings > 0)
      this.warnings.push(`${this.name} gave ${this.unlistedWarnings} more warnings, which are not listed.`);
    return { timescale: declarations.timescale, info, warnings: this.warnings, ...kept };
  }

  private select(): Selection {
    return new Selection(this.name, this.declarations, this.options, (problem) =>
      this.warn(problem, this.name),
    );
  }

  private refuse(problem: string, line = this.line): never {
    const isVcd = this.sections > 1;
    throw new TickwireError(`${this.name}:${line}: ${isVcd ? '' : 'this is not a VCD file: '}${problem}.`);
  }

  private warn(problem: string, place = `${this.name}:${this.line}`): void {
    if (this.warnings.length < MOST_WARNINGS) this.warnings.push(`${place}: ${problem}.`);
    else this.unlistedWarnings++;
  }

  /** Parses up to `end`, where the byte before is blank. Returns where the first incomplete record starts. */
  private parse(bytes: Buffer, end: number): number {
    let at = 0;
    while (at < end) {
      const reached = this.selection && !this.section ? this.parseValues(this.selection, bytes, at, end) : at;
      if (
        reached < end &&
        STARTS[bytes[reached]] !== (Start.Keyword as number) &&
        this.selection &&
        !this.section
      )
        return reached;
      at = this.parseWord(bytes, reached, end);
    }
    return end;
  }

  /** One word of a section. */
  private parseWord(bytes: Buffer, at: number, end: number): number {
    for (; at < end && STARTS[bytes[at]] === (Start.Blank as number); at++)
      if (bytes[at] === NEWLINE) this.line++;
    const start = at;
    while (at < end && STARTS[bytes[at]] !== (Start.Blank as number)) at++;
    if (at === start) return at;
    const word = bytes.toString('latin1', start, at);
    const { section } = this;

    if (section) {
      // Some tools leave no space before `$end`. A variable's code, though, may be anything.
      const isCode = section.keyword === '$var' && section.words.length === 2;
      const ends =
        !isCode &&
        (word === '$end' ||
          (word.endsWith('$end') && section.keyword !== '$var' && section.keyword !== '$scope'));
      const isKept =
        !FREE_TEXT.has(section.keyword) || section.words.length === 0 || section.words[0] === 'tickwire';
      if (word !== '$end' || isCode) {
        if (isKept && section.words.push(ends ? word.slice(0, -4) : word) > 1e6)
          this.refuse(`the ${section.keyword} section never ends`, section.line);
      }
      if (ends) this.endSection(section);
    } else if (this.selection && DUMPS.test(word)) this.inDump = word !== '$end';
    else if (
      !this.selection &&
      (word === '$dumpvars' || /^#\d/.test(word)) &&
      this.declarations.variables.length > 0
    ) {
      this.warn('$enddefinitions is missing');
      this.selection = this.select();
      return start;
    } else if (/^\$[a-z_]*$/i.test(word) && word !== '$end') {
      this.section = { keyword: word, words: [], line: this.line };
      this.sections++;
    } else if (word !== '$end')
      this.refuse(`expected a section such as $var or $scope, but found ${quote(word)}`);
    return at;
  }

  private endSection({ keyword, words, line }: NonNullable<VcdParser['section']>): void {
    this.section = undefined;
    if (this.selection) {
      if (keyword === '$var') this.refuse('a $var comes after $enddefinitions', line);
      if (words.length > 0 && !FREE_TEXT.has(keyword) && keyword !== '$vcdclose')
        this.warn(`passed over a ${keyword} section among the values`, `${this.name}:${line}`);
    } else if (keyword === '$enddefinitions') this.selection = this.select();
    else {
      const problem = this.declarations.take(keyword, words);
      if (problem) this.refuse(problem, line);
    }
  }

  /** The hot loop. It stops at a keyword, at an incomplete record, or at `end`. */
  private parseValues(selection: Selection, bytes: Buffer, at: number, end: number): number {
    while (at < end) {
      const record = at;
      const start: Start = STARTS[bytes[at]];
      if (start === Start.Blank) {
        if (bytes[at++] === NEWLINE) this.line++;
        continue;
      }
      if (start === Start.Keyword) return at;
      at++;

      if (start === Start.Time) {
        let time = 0;
        for (let digit; (digit = bytes[at] - 48) >= 0 && digit <= 9; at++) time = time * 10 + digit;
        const isPlain = bytes[at] <= SPACE && at - record > 1 && at - record < 17;
        while (bytes[at] > SPACE) at++;
        if (
          !this.setTime(
            selection,
            isPlain ? time : parseTime(bytes.toString('latin1', record + 1, at)),
            bytes,
            record,
          )
        )
          return record;
        continue;
      }

      let valueStart = at;
      if (start === Start.Bit) valueStart = record;
      else if (start === Start.Vector) {
        // PyMTL leaves Python's 0b in front.
        if (bytes[at + 1] === LETTER_B && bytes[at] === ZERO) valueStart = at += 2;
        while (IS_STATE[bytes[at]]) at++;
        if (bytes[at] > SPACE) return this.damaged('is not a value in binary', bytes, record);
      } else if (start === Start.Other) return this.damaged('is not a time or a value', bytes, record);
      else while (bytes[at] > SPACE) at++;
      const valueEnd = at;
      if (
        start === Start.Real &&
        !/^[+-]?(\d+\.?\d*|\.\d+|inf|nan)/i.test(
          bytes.toString('latin1', valueStart, Math.min(at, valueStart + 8)),
        )
      ) {
        return this.damaged('is not a real number', bytes, record);
      }

      let levels: Uint8Array | undefined;
      if (start === Start.Port) {
        levels = Uint8Array.from(bytes.subarray(valueStart, valueEnd), (state) => PORT_LEVELS[state]);
        at = pastStrengths(bytes, at, end);
        if (levels.includes(0) || at < 0) return this.damaged('is not the state of a port', bytes, record);
      }

      let newlines = 0;
      for (; at < end && bytes[at] <= SPACE; at++) if (bytes[at] === NEWLINE) newlines++;
      if (at === end) return record;
      const codeStart = at;
      let key = 0;
      for (let byte; (byte = bytes[at]) > SPACE; at++)
        key = key * 95 + (byte < 127 ? byte - SPACE : Infinity);
      const channel = selection.channelOf(key, bytes, codeStart, at);
      if (channel === 0) {
        if (record >= this.lastLineStart) return record;
        this.warn(`no variable has the code ${quote(bytes.toString('latin1', codeStart, at))}`);
      } else if (channel > 1) {
        if (levels) selection.add(channel, this.time, levels, 0, levels.length, 'bits');
        else selection.add(channel, this.time, bytes, valueStart, valueEnd, spellingOf(start));
      }
      this.line += newlines;
      this.changes++;
    }
    return at;
  }

  private setTime(selection: Selection, time: Time | undefined, bytes: Buffer, record: number): boolean {
    if (time === undefined) return this.damaged('is not a time', bytes, record) < 0;
    if (timeBetween(time, this.time) < 0) {
      if (record >= this.lastLineStart) return false;
      this.warn(`time goes back from ${this.time} to ${time}; its changes count as the later time's`);
      return true;
    }
    // Some tools never close their `$dumpvars`.
    this.inDump = false;
    this.firstTime ??= this.changes > 0 ? 0 : time;
    selection.moveTo((this.time = time));
    return true;
  }

  /** In an unfinished last line this is a cut. Anywhere else it is an error. */
  private damaged(problem: string, bytes: Buffer, record: number): number {
    if (record >= this.lastLineStart) return record;
    return this.refuse(`${quote(bytes.toString('latin1', record, record + 60).split(/\s/)[0])} ${problem}`);
  }
}

const spellingOf = (start: Start): Spelling =>
  start === Start.Real ? 'real' : start === Start.Text ? 'string' : 'bits';

/** Passes over the two strengths after the state of a port. Gives -1 if something else is there. */
function pastStrengths(bytes: Buffer, at: number, end: number): number {
  for (let count = 0; count < 2; count++) {
    while (at < end && bytes[at] <= SPACE) at++;
    for (; at < end && bytes[at] > SPACE; at++) if (bytes[at] < ZERO || bytes[at] > ZERO + 7) return -1;
  }
  return at;
}

function quote(word: string): string {
  return /^[ -~]*$/.test(word.slice(0, 40))
    ? `'${word.slice(0, 40)}${word.length > 40 ? '...' : ''}'`
    : 'binary data';
}
