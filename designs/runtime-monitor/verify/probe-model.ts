// What a probe must detect, in terms of plain numbers.

/** What a core shows in one cycle. */
export interface CoreSample {
  pc?: number;
  writeBack?: { readonly pc: number; readonly data: bigint };
  power?: number;
}

export interface Detected {
  /** 0 for a checkpoint, 1 for a range and 2 for a corridor. */
  readonly detector: number;
  readonly cluster: number;
  readonly event: number;
}

interface Entry extends Detected {
  readonly pc: number;
  readonly type: number;
  readonly min: bigint;
  readonly max: bigint;
  armed: boolean;
}

export interface ProbeSizes {
  /** The entries of each detector. */
  readonly slots: readonly number[];
  readonly clusters: number;
  readonly events: number;
}

const view = new DataView(new ArrayBuffer(8));

function valueOf(type: number, bits: bigint): number {
  view.setBigUint64(0, bits);
  return [view.getUint32(4), view.getInt32(4), view.getFloat32(4), view.getFloat64(0)][type];
}

function isOutside({ type, min, max }: Entry, bits: bigint): boolean {
  const [value, low, high] = [bits, min, max].map((operand) => valueOf(type, operand));
  // Only a garbled image has NaN for a bound. It lies beyond the infinity of its sign.
  const isNegative = (bound: bigint): boolean => ((bound >> (type === 2 ? 31n : 63n)) & 1n) === 1n;
  const below = Number.isNaN(low) ? !isNegative(min) : value < low;
  const above = Number.isNaN(high) ? isNegative(max) : value > high;
  return Number.isNaN(value) || below || above;
}

export class ProbeModel {
  private tables: (Entry | undefined)[][] = [[], [], []];

  constructor(private readonly sizes: ProbeSizes) {}

  /** Replaces every entry by those of an image. */
  load(words: readonly (readonly [tag: number, data: number])[]): void {
    const { slots, clusters, events } = this.sizes;
    const fields = [0, 0, 0, 0, 0, 0];
    const join = (low: number): bigint => BigInt(fields[low]) + (BigInt(fields[low + 1]) << 32n);
    this.tables = [[], [], []];
    for (const [tag, data] of words) {
      const [detector, slot] = [tag - 6, (data >>> 23) % 128];
      if (detector < 0) fields[tag] = data;
      else if (detector < 3 && slot < slots[detector]) {
        const label = { detector, cluster: (data >>> 12) % clusters, event: data % events };
        this.tables[detector][slot] = {
          ...label,
          pc: fields[1],
          type: data >>> 30,
          min: join(2),
          max: join(4),
          armed: true,
        };
      }
    }
  }

  /** In the order in which they must leave. */
  detect({ pc, writeBack, power }: CoreSample): Detected[] {
    const [checkpoints, ranges, corridors] = this.tables;
    return [
      pc === undefined ? undefined : checkpoints.find((entry) => entry?.pc === pc),
      writeBack && ranges.find((entry) => entry?.pc === writeBack.pc && isOutside(entry, writeBack.data)),
      power === undefined ? undefined : leftCorridor(corridors, BigInt(power)),
    ].filter((entry) => entry !== undefined);
  }
}

function leftCorridor(corridors: readonly (Entry | undefined)[], power: bigint): Entry | undefined {
  let reported: Entry | undefined;
  for (const entry of corridors) {
    if (!entry) continue;
    if (entry.min % 65536n <= power && power <= entry.max % 65536n) entry.armed = true;
    else if (entry.armed && !reported) [reported, entry.armed] = [entry, false];
  }
  return reported;
}
