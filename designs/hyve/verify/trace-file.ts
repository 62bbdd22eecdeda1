// Turns a user's address trace into accesses to a cache's lines, as it is read.
import { TickwireError } from '../../../hdl/index.js';
import type { BenchParameter } from '../../../sim/index.js';
import { readLines } from '../../../sim/index.js';
import {
  contentOf,
  detectFormat,
  TRACE_FORMATS,
  type TraceFormat,
  type TraceRecord,
} from './trace-formats.js';

export interface TraceParameters {
  traceFormat: string;
  fetches: boolean;
  compare: string;
}

export const traceParameters = (
  compare: string,
): { [K in keyof TraceParameters]: BenchParameter<TraceParameters[K]> } => ({
  traceFormat: { default: 'auto', about: `for a trace: auto, ${Object.keys(TRACE_FORMATS).join(', ')}` },
  fetches: { default: true, about: "whether a trace's instruction fetches count" },
  compare: { default: compare, about: 'the policies to run a trace through, with commas between' },
});

export interface TraceGeometry {
  readonly lineBytes: number;
  readonly sets: number;
  /** How wide the design's tags are. */
  readonly tagBits: number;
}

export interface LineAccess {
  /** The set is as in the trace. Tags are numbered in order of appearance, so 64-bit addresses fit narrow tags. */
  readonly line: number;
  readonly writes: boolean;
}

const LARGEST_ACCESS = 65_536;
const MOST_TAGS = 2 ** 24;

export class TraceFile {
  format: TraceFormat | undefined;
  accesses = 0;
  /** Records that were left out, by kind. */
  readonly skipped = { fetch: 0, control: 0 };
  private lineNumber = 0;
  private readonly tags = new Map<bigint, number>();

  constructor(
    readonly path: string,
    private readonly parameters: TraceParameters,
    private readonly geometry: TraceGeometry,
  ) {
    const format = parameters.traceFormat.toLowerCase();
    if (Object.hasOwn(TRACE_FORMATS, format)) this.format = TRACE_FORMATS[format];
    else if (format !== 'auto')
      throw new TickwireError(
        `traceFormat must be auto, ${Object.keys(TRACE_FORMATS).join(', ')}, but is '${format}'.`,
      );
  }

  /** An access that straddles lines gives one for each. */
  async *batches(onProgress: (share: number) => void): AsyncGenerator<LineAccess[]> {
    for await (const lines of readLines(this.path, onProgress)) {
      const contents = lines.map(contentOf);
      let batch: LineAccess[] = [];
      for (const content of contents) {
        this.lineNumber++;
        if (content === '') continue;
        this.format ??= detectFormat(contents.filter(Boolean));
        this.expand(this.parse(content), batch);
        if (batch.length < 2 ** 16) continue;
        yield batch;
        batch = [];
      }
      yield batch;
    }
    if (this.accesses === 0)
      throw new TickwireError(`${this.path} holds no accesses. Lackey needs --trace-mem=yes to write any.`);
  }

  private fail(problem: string): never {
    throw new TickwireError(`${this.path}:${this.lineNumber}: ${problem}.`);
  }

  private parse(content: string): TraceRecord {
    const record = this.format?.parse(content);
    if (record) return record;
    const expected = this.format?.expected ?? "Dinero's '0 7ffc10', Lackey's ' L 04222cac,4' or one address";
    const shown = content.slice(0, 60).replace(/[^ -~]/g, (character) => (character === '\t' ? ' ' : '?'));
    return this.fail(`expected ${expected}, but got '${shown}${content.length > 60 ? '...' : ''}'`);
  }

  private expand({ kind, address, bytes }: TraceRecord, batch: LineAccess[]): void {
    if (kind === 'control' || (kind === 'fetch' && !this.parameters.fetches))
      return void this.skipped[kind]++;
    if (address >> 64n) this.fail('the address has more than 64 bits');
    if (bytes < 1 || bytes > LARGEST_ACCESS)
      this.fail(`the size must be from 1 to ${LARGEST_ACCESS} bytes, but is ${bytes}`);
    const lineBytes = BigInt(this.geometry.lineBytes);
    const [first, last] = [address / lineBytes, (address + BigInt(bytes - 1)) / lineBytes];
    for (const writes of kind === 'modify' ? [false, true] : [kind === 'write']) {
      for (let line = first; line <= last; line++, this.accesses++)
        batch.push({ line: this.renumbered(line), writes });
    }
  }

  private renumbered(line: bigint): number {
    const { sets, tagBits } = this.geometry;
    const tag = line / BigInt(sets);
    let number = this.tags.get(tag);
    if (number === undefined) {
      if (this.tags.size >= Math.min(2 ** tagBits, MOST_TAGS))
        this.fail(
          `the trace has more than ${this.tags.size} different tags, which is the limit for this cache`,
        );
      this.tags.set(tag, (number = this.tags.size));
    }
    return number * sets + Number(line % BigInt(sets));
  }
}
