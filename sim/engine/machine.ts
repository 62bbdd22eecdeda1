// One running copy of a compiled design: its memory, and the functions that act on it.
import { TickwireError } from '../../hdl/errors.js';
import { compileObserver, type ObserverProgram, type Point, type Program } from '../compiler/compile.js';
import { ATTENTION, bytesFor, PAGE_BYTES, type Layout, type MemoryPlace } from '../compiler/layout.js';
import { Random } from '../random.js';

const WASM_PAGE = 65536;
type Exported = (argument?: number) => number;

/** The whole state at one moment. Pages that did not change are shared between states. */
export interface MachineState {
  readonly small: Uint8Array;
  readonly pages: ReadonlyMap<number, Uint8Array>;
}

export class Machine {
  readonly layout: Layout;
  /** These three are replaced when memory grows. */
  bytes!: Buffer;
  words!: Uint32Array;
  view!: DataView;
  /** Changes whenever the state or an input does. */
  version = 0;
  readonly evaluate: Exported[];
  readonly commit: Exported[];
  readonly applyAsyncResets: Exported;
  readonly run: Exported;
  private unreset?: { offset: number; width: number }[];
  private readonly memory = new WebAssembly.Memory({ initial: 0 });
  /** The large memories as they were when their pages were last clean. A missing page is all zeros. */
  private cleanPages: ReadonlyMap<number, Uint8Array> = new Map();

  constructor(readonly program: Program) {
    this.layout = program.layout;
    const exports = this.instantiate(program.code);
    this.evaluate = this.layout.banks.map((_, i) => exports[`evaluate${i}`]);
    this.commit = this.layout.banks.map((_, i) => exports[`commit${i}`]);
    this.applyAsyncResets = exports.applyAsyncResets;
    this.run = exports.run;

    const { flat } = program.design;
    for (const scope of flat.scopes) {
      for (const signal of scope.module.signals) {
        if (signal.reset?.value)
          this.writeBanked(this.layout.offsetOf(scope, signal) ?? 0, signal.width, signal.reset.value);
      }
      for (const memory of scope.module.memories) {
        memory.init.forEach((word, address) =>
          this.writeWord(this.layout.memoryOf(scope, memory), memory.width, address, word),
        );
      }
    }
  }

  instantiate(code: WebAssembly.Module): Record<string, Exported> {
    const missing = Math.ceil((this.layout.size - this.memory.buffer.byteLength) / WASM_PAGE);
    if (missing > 0) {
      try {
        this.memory.grow(missing);
      } catch (cause) {
        throw new TickwireError(
          `the design needs ${Math.ceil(this.layout.size / 2 ** 20)} MiB of memory, which is not available.`,
          { cause },
        );
      }
      this.bytes = Buffer.from(this.memory.buffer);
      this.words = new Uint32Array(this.memory.buffer);
      this.view = new DataView(this.memory.buffer);
    }
    return new WebAssembly.Instance(code, { env: { memory: this.memory } }).exports as Record<
      string,
      Exported
    >;
  }

  /** Gives every register without a reset value seeded random bits. */
  randomize(seed: number): void {
    const random = new Random(seed);
    const { layout } = this;
    this.unreset ??= this.program.design.flat.scopes.flatMap((scope) =>
      scope.module.signals
        .filter(
          ({ kind, reset, monitor, startsAtZero }) =>
            kind === 'register' && !reset && !monitor && !startsAtZero,
        )
        .map((register) => ({ offset: layout.offsetOf(scope, register) ?? 0, width: register.width })),
    );
    for (const { offset, width } of this.unreset) {
      for (let low = 0; low < width; low += 32) {
        const bits = random.uint32() >>> Math.max(0, low + 32 - width);
        this.writeNumber(offset + low / 8, Math.min(width, 32), bits);
        this.writeNumber(offset + low / 8 + layout.nextDistance, Math.min(width, 32), bits);
      }
    }
  }

  /** For widths up to 53 bits. */
  readNumber(offset: number, width: number): number {
    if (width <= 8) return this.bytes[offset];
    if (width <= 16) return this.view.getUint16(offset, true);
    const low = this.words[offset >>> 2];
    return width <= 32 ? low : low + this.words[(offset >>> 2) + 1] * 2 ** 32;
  }

  writeNumber(offset: number, width: number, bits: number): void {
    this.version++;
    if (width <= 8) this.bytes[offset] = bits;
    else if (width <= 16) this.view.setUint16(offset, bits, true);
    else this.words[offset >>> 2] = bits;
    if (width > 32) this.words[(offset >>> 2) + 1] = bits / 2 ** 32;
  }

  read(offset: number, width: number): bigint {
    if (width <= 32) return BigInt(this.readNumber(offset, width));
    let bits = 0n;
    for (let at = offset + bytesFor(width) - 8; at >= offset; at -= 8)
      bits = (bits << 64n) | this.view.getBigUint64(at, true);
    return bits;
  }

  write(offset: number, width: number, bits: bigint): void {
    if (width <= 32) return this.writeNumber(offset, width, Number(bits));
    this.version++;
    for (let at = offset; at < offset + bytesFor(width); at += 8, bits >>= 64n)
      this.view.setBigUint64(at, bits, true);
  }

  private writeBanked(offset: number, width: number, bits: bigint): void {
    this.write(offset, width, bits);
    if (this.layout.isBanked(offset)) this.write(offset + this.layout.nextDistance, width, bits);
  }

  writeWord({ offset, stride, kind }: MemoryPlace, width: number, address: number, bits: bigint): void {
    const at = offset + address * stride;
    if (kind === 'banked') return this.writeBanked(at, width, bits);
    this.write(at, width, bits);
    const flagOf = (byte: number): number =>
      this.layout.dirtyPages + Math.floor((byte - this.layout.paged.start) / PAGE_BYTES);
    if (kind === 'paged') this.bytes.fill(1, flagOf(at), flagOf(at + stride - 1) + 1);
  }

  /** Whether `evaluate` asked for attention. Asking clears the request. */
  takeAttention(): boolean {
    if (this.words[ATTENTION] === 0) return false;
    this.words[ATTENTION] = 0;
    return true;
  }

  /** Forgets what `evaluate` prepared, when the edge will not happen after all. */
  abandonEdge(): void {
    for (const { start, end } of this.layout.banks)
      this.bytes.copyWithin(start + this.layout.nextDistance, start, end);
    for (const flag of this.program.pendingFlags) this.bytes[flag] = 0;
  }

  /** `reuse` is a buffer of an earlier state that is no longer needed. */
  save(reuse: Uint8Array = new Uint8Array(this.layout.smallEnd)): MachineState {
    const dirty = this.takeDirtyPages();
    if (dirty.length > 0) {
      const pages = new Map(this.cleanPages);
      for (const page of dirty) pages.set(page, new Uint8Array(this.page(page)));
      this.cleanPages = pages;
    }
    this.bytes.copy(reuse, 0, 0, reuse.length);
    return { small: reuse, pages: this.cleanPages };
  }

  restore({ small, pages }: MachineState): void {
    const stale = this.takeDirtyPages();
    if (pages !== this.cleanPages) {
      for (const [page, content] of this.cleanPages) if (pages.get(page) !== content) stale.push(page);
      for (const page of pages.keys()) if (!this.cleanPages.has(page)) stale.push(page);
    }
    for (const page of stale) {
      const content = pages.get(page);
      if (content) this.page(page).set(content);
      else this.page(page).fill(0);
    }
    this.cleanPages = pages;
    this.bytes.set(small);
    this.version++;
  }

  private page(page: number): Uint8Array {
    const start = this.layout.paged.start + page * PAGE_BYTES;
    return this.bytes.subarray(start, start + PAGE_BYTES);
  }

  private takeDirtyPages(): number[] {
    const { dirtyPages, paged } = this.layout;
    const found: number[] = [];
    if (paged.end === paged.start) return found;
    const flags = this.bytes.subarray(dirtyPages, dirtyPages + (paged.end - paged.start) / PAGE_BYTES);
    for (let page = flags.indexOf(1); page >= 0; page = flags.indexOf(1, page + 1)) {
      flags[page] = 0;
      found.push(page);
    }
    return found;
  }
}

/** Keeps the values of some nodes readable. It is compiled when it is first used. */
export class Observer {
  private compiled?: ObserverProgram;
  private observe?: Exported;
  private version = -1;

  constructor(
    private readonly machine: Machine,
    readonly points: readonly Point[],
  ) {}

  /** Brings the values up to date, and says where they are. */
  refresh(): ObserverProgram {
    const { machine } = this;
    this.compiled ??= compileObserver(machine.program, this.points);
    if (this.version !== machine.version) {
      (this.observe ??= machine.instantiate(this.compiled.code).observe)();
      this.version = machine.version;
    }
    return this.compiled;
  }

  read(point: number): bigint {
    return this.machine.read(this.refresh().offsets[point], this.points[point].node.width);
  }
}
