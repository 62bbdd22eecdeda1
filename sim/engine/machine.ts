// One running copy of a compiled design: its memory, and the functions that act on it.
import type { Scope } from '../../hdl/netlist/flatten.js';
import type { MemoryNetlist, Signal } from '../../hdl/netlist/netlist.js';
import { bytesFor, PAGE_BYTES } from '../compiler/block.js';
import type { Program } from '../compiler/compile.js';
import { ATTENTION, type Layout } from '../compiler/layout.js';
import { compileObserver, type ObserverProgram, type Point } from '../compiler/observe.js';
import { Random } from '../random.js';
import { FreeRun } from './free-run.js';
import { growMemory, newMemory } from './wasm-memory.js';

export type Exported = (argument?: number) => number;

/** The whole state at one moment. Pages that did not change are shared between states. */
export interface MachineState {
  readonly small: Uint8Array;
  pages: ReadonlyMap<number, Uint8Array>;
}

export class Machine {
  readonly layout: Layout;
  /** These five are replaced when memory grows. */
  bytes!: Buffer;
  words!: Uint32Array;
  view!: DataView;
  private small!: Uint8Array;
  private dirtyFlags!: Uint8Array;
  /** Changes whenever the state or an input does. */
  version = 0;
  /** For each clock. Call `prepareEdge` first. */
  readonly evaluate: Exported[];
  readonly commit: Exported[];
  readonly freeRun: FreeRun;
  private readonly applyAsyncResets: Exported;
  private readonly settleLogic: Exported;
  private settledVersion = -1;
  private unreset?: { offset: number; distance: number; width: number }[];
  private readonly memory: WebAssembly.Memory;
  /** The large memories as they were when their pages were last clean. A missing page is all zeros. */
  private cleanPages: ReadonlyMap<number, Uint8Array> = new Map();

  constructor(readonly program: Program) {
    this.layout = program.layout;
    // Each probe and each waveform takes more, in line with the design.
    this.memory = newMemory(0, this.layout.size + 2 * this.layout.smallEnd + 256 * program.design.flat.size);
    const exports = this.instantiate(program.code);
    this.evaluate = this.layout.clocks.map((_, i) => exports[`evaluate${i}`]);
    this.commit = this.layout.clocks.map((_, i) => exports[`commit${i}`]);
    this.applyAsyncResets = exports.applyAsyncResets;
    this.freeRun = new FreeRun(this, exports.run);
    this.settleLogic = exports.settle;

    const { layout } = this;
    for (const unit of layout.units.all) {
      for (const { offset, value } of layout.blockOf(unit.kind).table)
        this.words[(layout.baseOf(unit) + offset) / 4] = value(unit);
    }
    for (const { scope, register, value } of program.startValues)
      this.writeState(scope, register, 0, [value]);
    for (const scope of program.design.flat.scopes) {
      for (const memory of scope.module.memories) this.writeState(scope, memory, 0, memory.init);
    }
    this.wakeAll();
  }

  /** Brings the top's outputs, and all that passes between units, up to date. */
  settle(): void {
    if (this.settledVersion === this.version) return;
    this.settleLogic();
    this.settledVersion = this.version;
  }

  /** Settles logic, and lets asynchronous resets take hold. */
  prepareEdge(): void {
    this.settle();
    if (this.program.hasAsyncResets) this.applyAsyncResets();
  }

  /** Call it once an edge is committed. A reset that the edge started holds even if an input ends it at once. */
  endEdge(): void {
    this.version++;
    if (this.program.hasAsyncResets) this.prepareEdge();
  }

  /** Call it after any change to memory that did not come from `write`, `writeNumber` or a clock edge. */
  wakeAll(): void {
    for (const word of this.program.flagWords) this.words[word] = -1;
    this.version++;
  }

  private noteChange(offset: number): void {
    this.version++;
    const { inputWakes } = this.program;
    const wakes = offset < inputWakes.length ? inputWakes[offset] : undefined;
    for (let i = 0; wakes && i < wakes.length; i += 2) this.words[wakes[i]] |= wakes[i + 1];
  }

  instantiate(code: WebAssembly.Module): Record<string, Exported> {
    if (this.layout.size > this.memory.buffer.byteLength) {
      growMemory(this.memory, this.layout.size);
      this.bytes = Buffer.from(this.memory.buffer);
      this.words = new Uint32Array(this.memory.buffer);
      this.view = new DataView(this.memory.buffer);
      const { smallEnd, dirtyPages, paged } = this.layout;
      this.small = new Uint8Array(this.memory.buffer, 0, smallEnd);
      this.dirtyFlags = this.bytes.subarray(dirtyPages, dirtyPages + (paged.end - paged.start) / PAGE_BYTES);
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
          ({ kind, reset, monitor, initial }) =>
            kind === 'register' && !reset && !monitor && initial === undefined,
        )
        .map((register) => ({
          offset: layout.offsetOf(scope, register) ?? 0,
          distance: layout.copyDistance(scope, register),
          width: register.width,
        })),
    );
    for (const { offset, distance, width } of this.unreset) {
      for (let low = 0; low < width; low += 32) {
        const bits = random.uint32() >>> Math.max(0, low + 32 - width);
        this.writeNumber(offset + low / 8, Math.min(width, 32), bits);
        this.writeNumber(offset + low / 8 + distance, Math.min(width, 32), bits);
      }
    }
    this.wakeAll();
  }

  /** For widths up to 53 bits. */
  readNumber(offset: number, width: number): number {
    if (width <= 8) return this.bytes[offset];
    if (width <= 16) return this.view.getUint16(offset, true);
    const low = this.words[offset >>> 2];
    return width <= 32 ? low : low + this.words[(offset >>> 2) + 1] * 2 ** 32;
  }

  writeNumber(offset: number, width: number, bits: number): void {
    this.noteChange(offset);
    if (width <= 8) this.bytes[offset] = bits;
    else if (width <= 16) this.view.setUint16(offset, bits, true);
    else this.words[offset >>> 2] = bits;
    if (width > 32) this.words[(offset >>> 2) + 1] = bits / 2 ** 32;
  }

  read(offset: number, width: number): bigint {
    if (width <= 32) return BigInt(this.readNumber(offset, width));
    if (width <= 64) return this.view.getBigUint64(offset, true);
    let bits = 0n;
    for (let at = offset + bytesFor(width) - 8; at >= offset; at -= 8)
      bits = (bits << 64n) | this.view.getBigUint64(at, true);
    return bits;
  }

  write(offset: number, width: number, bits: bigint): void {
    if (width <= 32) return this.writeNumber(offset, width, Number(bits));
    this.noteChange(offset);
    for (let at = offset; at < offset + bytesFor(width); at += 8, bits >>= 64n)
      this.view.setBigUint64(at, bits, true);
  }

  /** Sets a register, or the words of a memory from `address` up. Call `wakeAll` afterwards. */
  writeState(scope: Scope, item: Signal | MemoryNetlist, address: number, values: readonly bigint[]): void {
    if (values.length === 0) return;
    const { layout } = this;
    const [stride, distance] = [bytesFor(item.width), layout.copyDistance(scope, item)];
    const start = (layout.offsetOf(scope, item) ?? 0) + address * stride;
    values.forEach((bits, i) => {
      this.write(start + i * stride, item.width, bits);
      if (distance > 0) this.write(start + i * stride + distance, item.width, bits);
    });
    this.markDirty(start, values.length * stride);
  }

  /** Sets the first words of a memory, from bytes that are laid out as it is. Call `wakeAll` afterwards. */
  writeBytes(scope: Scope, memory: MemoryNetlist, content: Uint8Array): void {
    const start = this.layout.offsetOf(scope, memory) ?? 0;
    const distance = this.layout.copyDistance(scope, memory);
    this.bytes.set(content, start);
    if (distance > 0) this.bytes.set(content, start + distance);
    this.markDirty(start, content.length);
  }

  private markDirty(start: number, length: number): void {
    const { dirtyPages, paged } = this.layout;
    const flagOf = (byte: number): number => dirtyPages + Math.floor((byte - paged.start) / PAGE_BYTES);
    if (start >= paged.start) this.bytes.fill(1, flagOf(start), flagOf(start + length - 1) + 1);
  }

  /** Whether `evaluate` asked for attention. Asking clears the request. */
  takeAttention(): boolean {
    if (this.words[ATTENTION] === 0) return false;
    this.words[ATTENTION] = 0;
    return true;
  }

  /** Forgets what `evaluate` prepared, when the edge will not happen after all. */
  abandonEdge(): void {
    const { layout } = this;
    for (const unit of layout.units.all) {
      const [base, { banked }] = [layout.baseOf(unit), layout.blockOf(unit.kind)];
      this.bytes.copyWithin(base + banked, base, base + banked);
    }
    for (const flag of this.program.pendingFlags) this.bytes[flag] = 0;
    this.wakeAll();
  }

  /** `into` is an earlier state that is no longer needed. */
  save(
    into: MachineState = { small: new Uint8Array(this.small.length), pages: this.cleanPages },
  ): MachineState {
    if (this.dirtyFlags.includes(1)) {
      const pages = new Map(this.cleanPages);
      for (const page of this.takeDirtyPages()) pages.set(page, new Uint8Array(this.page(page)));
      this.cleanPages = pages;
    }
    into.small.set(this.small);
    into.pages = this.cleanPages;
    return into;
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
    const flags = this.dirtyFlags;
    const found: number[] = [];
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
      machine.settle();
      (this.observe ??= machine.instantiate(this.compiled.code).observe)();
      this.version = machine.version;
    }
    return this.compiled;
  }

  read(point: number): bigint {
    return this.machine.read(this.refresh().offsets[point], this.points[point].node.width);
  }
}
