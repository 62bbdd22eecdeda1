// Takes slang's syntax tree out of what Yosys prints, and shrinks it to a fifth on the way.

const START = '\n{\n"name": "$root"';
/** Inside the tree, a comma or a closing bracket follows each node. */
const END = /\n\}\n(?=[^\]}])/;
const RANGE =
  /"source_file_start": "(.*)",\n.*\n"source_line_start": (\d+),\n.*\n"source_column_start": (\d+),\n.*\n/g;
const POINT = /"source_file": "(.*)",\n"source_line": (\d+),\n"source_column": (\d+),\n/g;
/** A node starts here, so no pattern above is cut in two. */
const BOUNDARY = '{\n"';
const PIECE = 2 ** 22;

/** The result is `{ "root": ..., "files": [...] }`, in which a node's `at` is "file:line:column", the file by index. */
export class TreeCollector {
  private readonly decoder = new TextDecoder();
  private readonly pieces: Buffer[] = [];
  private readonly files = new Map<string, number>();
  private pending = '';
  private started = false;
  private ended = false;

  constructor(private readonly onLog: (text: string) => void) {}

  take(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length; at += PIECE) {
      this.pending += this.decoder.decode(bytes.subarray(at, at + PIECE), { stream: true });
      if (this.pending.length >= PIECE) this.keepWhatIsWhole();
    }
  }

  finish(): Uint8Array {
    this.keepWhatIsWhole();
    this.onLog(this.pending);
    if (!this.ended) return new Uint8Array();
    const files = [...this.files.keys()].map((file) => `"${file}"`).join();
    return Buffer.concat([Buffer.from('{"root":'), ...this.pieces, Buffer.from(`,"files":[${files}]}`)]);
  }

  private keepWhatIsWhole(): void {
    if (this.ended || !this.findStart()) return;
    const end = this.pending.search(END);
    this.ended = end >= 0;
    this.keep(this.ended ? end + 2 : this.pending.lastIndexOf(BOUNDARY));
  }

  private findStart(): boolean {
    const start = this.started ? -1 : this.pending.indexOf(START);
    if (start >= 0) {
      this.onLog(this.pending.slice(0, start));
      this.pending = this.pending.slice(start);
      this.started = true;
    }
    return this.started;
  }

  private keep(length: number): void {
    const place = (_: string, file: string, line: string, column: string): string => {
      if (!this.files.has(file)) this.files.set(file, this.files.size);
      return `"at":"${this.files.get(file)}:${line}:${column}",`;
    };
    const text = this.pending
      .slice(0, Math.max(0, length))
      .replace(RANGE, place)
      .replace(POINT, place)
      // See slang-settings.ts.
      .replaceAll('\n"operan": ', '"propagated":true,"operand":')
      .replaceAll('\n', '');
    this.pieces.push(Buffer.from(text));
    this.pending = this.pending.slice(Math.max(0, length));
  }
}
