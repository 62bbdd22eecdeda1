// The values under one identifier code, and whether they fit its declaration.
import { ChangeLog } from './change-log.js';
import type { Time } from './time.js';
import { LoggedSignal, type Declaration } from './waveform.js';

/** How a record spells its value. */
export type Spelling = 'bits' | 'real' | 'string';

const [ZERO, ONE] = Buffer.from('01');
const UNKNOWN = Buffer.from('x');

export class Channel {
  readonly log = new ChangeLog();
  /** Before the span starts, only the latest value is held. */
  private held?: { bytes: Uint8Array; length: number; spelling: Spelling };
  /** How it has been given a number or a text, if it has. */
  private textual?: Spelling;
  private hasBinary = false;
  private misfit?: string;

  constructor(readonly declaration: Declaration) {}

  add(time: Time, bytes: Uint8Array, start: number, end: number, spelling: Spelling): void {
    const { kind, width } = this.declaration;
    if (spelling !== 'bits') {
      if (this.textual !== 'string') this.textual = spelling;
      return this.log.add(time, bytes, start, end, false);
    }
    // `$dumpoff` gives an x to variables of every kind.
    this.hasBinary ||= bytes[end - 1] === ZERO || bytes[end - 1] === ONE;
    if (kind !== 'bits' || width === 0) return this.log.add(time, bytes, start, end, true);
    if (start === end) {
      this.misfit ??= `has a value with no bits at time ${time}, which is shown as x`;
      return this.log.add(time, UNKNOWN, 0, 1, true);
    }
    for (; end - start > width; start++) {
      const isPadding = bytes[start] === ZERO || (bytes[start] !== ONE && bytes[start] === bytes[start + 1]);
      if (!isPadding)
        this.misfit ??= `is ${width} wide, but has a value of ${end - start} bits at time ${time}. Only its low bits are shown`;
    }
    this.log.add(time, bytes, start, end, true);
  }

  hold(bytes: Uint8Array, start: number, end: number, spelling: Spelling): void {
    const held = (this.held ??= { bytes: new Uint8Array(0), length: 0, spelling });
    if (held.bytes.length < end - start) held.bytes = new Uint8Array(2 * (end - start));
    for (let i = start; i < end; i++) held.bytes[i - start] = bytes[i];
    held.length = end - start;
    held.spelling = spelling;
  }

  /** Adds the value that was held. */
  release(time: Time): void {
    if (this.held) this.add(time, this.held.bytes, 0, this.held.length, this.held.spelling);
  }

  /** Whether every value was written as bits. */
  get isBinary(): boolean {
    return this.textual === undefined;
  }

  /** The values under one of their names. Tools declare real parameters and enumerations as bits, so values decide. */
  signal(declaration: Declaration): LoggedSignal {
    const kind = declaration.kind === 'bits' ? this.textual : undefined;
    const actual = kind ? { ...declaration, kind, width: 1, isClock: false } : declaration;
    return new LoggedSignal(actual, this.log);
  }

  /** What the user should know about these values, if anything. */
  problem(): string | undefined {
    const { path, kind } = this.declaration;
    const isTextual = !this.isBinary || kind === 'real' || kind === 'string';
    if (isTextual && this.hasBinary)
      return `${path} holds numbers or text, but some of its values are in binary. They are shown as written`;
    return this.misfit && `${path} ${this.misfit}`;
  }
}
