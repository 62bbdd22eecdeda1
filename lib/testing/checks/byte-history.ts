// What each byte of a memory may hold, under every order that AXI allows.
//
// A write takes effect at some time between its start and its response, and a read likewise. Nothing else is
// ordered, except the writes of one ID on one port.

/** When something started and ended, by a count of events. While it is open, it ends at Infinity. */
export interface Span {
  readonly start: number;
  end: number;
}

export interface Write extends Span {
  /** Its port and ID. */
  readonly thread?: string;
  /** It has ended, and must have stored. One that failed may or may not have. */
  isCertain: boolean;
}

interface Store {
  readonly value: number;
  readonly write: Write;
}

const AT_POWER_UP: Write = { start: -1, end: -1, isCertain: true };

export class ByteHistory {
  private readonly bytes = new Map<bigint, Store[]>();

  /** Without `initial`, a byte holds whatever it is first seen to. */
  constructor(private readonly initial?: (address: bigint) => number) {}

  private storesAt(address: bigint): Store[] {
    let stores = this.bytes.get(address);
    if (!stores) {
      stores = this.initial ? [{ value: this.initial(address), write: AT_POWER_UP }] : [];
      this.bytes.set(address, stores);
    }
    return stores;
  }

  /** Call it in the order in which writes start, and for their beats in order. */
  write(address: bigint, value: number, write: Write): void {
    this.storesAt(address).push({ value, write });
  }

  /** The values that a read may return, or nothing if it may return any. */
  allowed(address: bigint, read: Span): number[] | undefined {
    const stores = this.storesAt(address);
    const isSettled = ({ write }: Store): boolean => write.isCertain && write.end < read.start;
    if (!stores.some(isSettled)) return undefined;
    const isOverwritten = ({ write }: Store, i: number): boolean =>
      stores.some((later, j) => {
        const isInOrder = write.thread !== undefined && later.write.thread === write.thread && j > i;
        return isSettled(later) && (write.end < later.write.start || isInOrder);
      });
    return stores.filter((store, i) => !isOverwritten(store, i)).map(({ value }) => value);
  }

  /** If no write was under way, later reads must agree with this one. */
  observe(address: bigint, value: number, read: Span): void {
    const stores = this.storesAt(address);
    if (stores.every(({ write }) => write.end < read.start))
      stores.push({ value, write: { start: read.start, end: read.end, isCertain: true } });
  }
}
