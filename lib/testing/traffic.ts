// What a user can take out of the stimulus, to keep to what a core supports.
import { TickwireError, type PortGroup } from '../../hdl/index.js';
import type { AxiBurst } from '../index.js';

/** An aligned block of addresses, whose size is a power of two. */
export interface Region {
  readonly start: bigint;
  readonly bytes: bigint;
}

/** The limits of one port. Whatever is absent is unlimited. */
export interface Traffic {
  readonly reads?: boolean;
  readonly writes?: boolean;
  readonly address?: readonly Region[];
  readonly burst?: readonly AxiBurst[];
  readonly beats?: number;
  readonly narrow?: boolean;
  readonly unaligned?: boolean;
  readonly strobes?: boolean;
  readonly exclusive?: boolean;
  readonly ids?: number;
  readonly outstanding?: number;
  readonly dataFirst?: boolean;
  readonly errors?: boolean;
  readonly reorder?: boolean;
  readonly keep?: 'full' | 'packed' | 'any';
  readonly dests?: number;
  readonly user?: boolean;
}

/** By key, by `port.key`, or by the name of a plain input, which then keeps that value. */
export type TrafficOptions = Readonly<Record<string, string | number | bigint | boolean>>;

interface Reader<T> {
  readonly expects: string;
  read(text: string): T | undefined;
}

const wholeNumber = (text: string): bigint | undefined =>
  /^(\d[\d_]*|0x[\da-f][\da-f_]*|0b[01][01_]*)$/.test(text) ? BigInt(text.replaceAll('_', '')) : undefined;

const flag: Reader<boolean> = {
  expects: 'true or false',
  read: (text) =>
    /^(true|yes|on|1)$/.test(text) ? true : /^(false|no|off|0)$/.test(text) ? false : undefined,
};
const count: Reader<number> = {
  expects: 'a whole number from 1 up',
  read: (text) => Number(wholeNumber(text) ?? 0) || undefined,
};
const bursts: Reader<AxiBurst[]> = {
  expects: 'some of incr, wrap and fixed, with commas between',
  read(text) {
    const kinds = text.toUpperCase().split(',');
    return kinds.every((kind) => /^(INCR|WRAP|FIXED)$/.test(kind)) ? (kinds as AxiBurst[]) : undefined;
  },
};
const keep: Reader<Traffic['keep']> = {
  expects: 'full, packed or any',
  read: (text) => (['full', 'packed', 'any'] as const).find((mode) => mode === text),
};
const ranges: Reader<Region[]> = {
  expects: 'ranges such as 0x1000-0x1fff, with commas between',
  read(text) {
    const regions: Region[] = [];
    for (const range of text.split(',')) {
      const [first, last, more] = [0, 1, 2].map((i) => wholeNumber(range.split('-').at(i) ?? ''));
      if (first === undefined || last === undefined || more !== undefined) return undefined;
      if (last < first || last >= 1n << 64n) return undefined;
      regions.push(...blocksOf(first, last + 1n));
    }
    return regions;
  },
};

function blocksOf(first: bigint, end: bigint): Region[] {
  const blocks: Region[] = [];
  for (let start = first; start < end; start += blocks[blocks.length - 1].bytes) {
    let bytes = 1n;
    while (start % (2n * bytes) === 0n && start + 2n * bytes <= end) bytes *= 2n;
    blocks.push({ start, bytes });
  }
  return blocks;
}

const AXI = ['axi4', 'axi4-lite'];
export const MAPPED = [...AXI, 'apb'];
export const STREAMS = ['axi4-stream', 'stream', 'revocable-stream'];

/** Each key, with the protocols that it is for. All but two are about what the design is sent. */
const KEYS: { readonly [Key in keyof Traffic]-?: readonly [Reader<Traffic[Key]>, readonly string[]] } = {
  reads: [flag, MAPPED],
  writes: [flag, MAPPED],
  address: [ranges, MAPPED],
  strobes: [flag, MAPPED],
  errors: [flag, MAPPED],
  outstanding: [count, AXI],
  dataFirst: [flag, AXI],
  burst: [bursts, ['axi4']],
  narrow: [flag, ['axi4']],
  unaligned: [flag, ['axi4']],
  exclusive: [flag, ['axi4']],
  reorder: [flag, ['axi4']],
  beats: [count, ['axi4', ...STREAMS]],
  ids: [count, ['axi4', ...STREAMS]],
  keep: [keep, STREAMS],
  dests: [count, STREAMS],
  user: [flag, STREAMS],
};
const ABOUT_RESPONSES = ['errors', 'reorder'];

/** `s_axi` also stands for `s_axi_0`, `s_axi_1` and so on. */
const isNamed = ({ path }: PortGroup, name: string): boolean =>
  name === '' || path === name || path.replace(/_\d+$/, '') === name;

export class TrafficRules {
  /** The plain inputs that keep one value. */
  readonly held = new Map<string, bigint>();
  private readonly byPort = new Map<string, Traffic>();

  constructor(
    private readonly module: string,
    private readonly groups: readonly PortGroup[],
    options: TrafficOptions = {},
  ) {
    // What is said of one port goes over what is said of all.
    const entries = Object.entries(options).sort(
      ([a], [b]) => Number(a.includes('.')) - Number(b.includes('.')),
    );
    for (const [key, value] of entries) {
      const text = String(value).toLowerCase();
      const input = groups.find(({ path, protocol, inward }) => path === key && inward && !protocol);
      if (input) this.hold(input, text);
      else this.limit(key, text);
    }
    const idle = groups.find(({ path }) => this.of(path).reads === false && this.of(path).writes === false);
    if (idle) throw new TickwireError(`the traffic leaves ${idle.path} neither reads nor writes.`);
  }

  of(path: string): Traffic {
    return this.byPort.get(path) ?? {};
  }

  private hold({ path, ports }: PortGroup, text: string): void {
    const { width } = (ports as { type: { width: number } }).type;
    const value = wholeNumber(text.replace('true', '1').replace('false', '0'));
    if (value === undefined || value >> BigInt(width) !== 0n)
      throw new TickwireError(
        `the traffic's ${path} must be a whole number of ${width} bits, but is '${text}'.`,
      );
    this.held.set(path, value);
  }

  private limit(written: string, text: string): void {
    const dot = written.lastIndexOf('.');
    const key = (Object.keys(KEYS) as (keyof Traffic)[]).find(
      (name) =>
        name.toLowerCase() ===
        written
          .slice(dot + 1)
          .toLowerCase()
          .replaceAll('-', ''),
    );
    if (!key)
      throw new TickwireError(
        `the traffic has no key '${written}', and ${this.module} has no such plain input. The keys are ${Object.keys(KEYS).join(', ')}.`,
      );
    const [reader, protocols] = KEYS[key];
    const value = reader.read(text);
    if (value === undefined)
      throw new TickwireError(`the traffic's ${written} must be ${reader.expects}, but is '${text}'.`);
    const ports = this.groups.filter(
      (group) =>
        protocols.includes(group.protocol?.name ?? '') &&
        group.inward !== ABOUT_RESPONSES.includes(key) &&
        isNamed(group, written.slice(0, Math.max(0, dot))),
    );
    if (ports.length === 0)
      throw new TickwireError(`the traffic's ${written} applies to no port of ${this.module}.`);
    for (const { path } of ports) this.byPort.set(path, { ...this.of(path), [key]: value });
  }
}
