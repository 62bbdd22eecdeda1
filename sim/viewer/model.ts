// Signals, the scopes that hold them, and their values at any time.
import { formatValue, type Radix, type ValueStyle } from '../waves/format-value.js';
import type { PageData, SignalData, TrackData } from './data.js';

class Track {
  readonly times: Float64Array;

  constructor(private readonly data: TrackData) {
    let time = 0;
    this.times = Float64Array.from(data.steps, (step) => (time += step));
  }

  /** The last change at or before `time`, or -1. */
  indexAt(time: number): number {
    let [low, high] = [0, this.times.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.times[middle] <= time) low = middle + 1;
      else high = middle;
    }
    return low - 1;
  }

  valueAt(time: number, width: number): string {
    const { values } = this.data;
    const value = values[this.indexAt(time)] ?? '!';
    if (value.startsWith('!')) return value.slice(1);
    return typeof values === 'string' ? value : BigInt(`0x${value}`).toString(2).padStart(width, '0');
  }
}

/** Anything that can be a row. */
export interface Trace {
  readonly name: string;
  readonly path: string;
  /** Infinity if there is none. */
  changeAfter(time: number): number;
  /** -Infinity if there is none. */
  changeBefore(time: number): number;
  textAt(time: number, radix: Radix): string;
}

export class Signal implements Trace {
  readonly name: string;
  readonly style: ValueStyle;

  constructor(
    readonly data: SignalData,
    readonly path: string,
    readonly track: Track,
  ) {
    this.name = data.name;
    this.style = {
      ...data,
      members: data.members && new Map(data.members.map(([code, name]) => [BigInt(code), name])),
    };
  }

  get isLevel(): boolean {
    return this.data.kind === 'bits' && this.data.width === 1 && !this.style.members && !this.data.signed;
  }

  valueAt(time: number): string {
    return this.track.valueAt(time, this.data.width);
  }

  changeAfter(time: number): number {
    return this.track.times[this.track.indexAt(time) + 1] ?? Infinity;
  }

  changeBefore(time: number): number {
    const index = this.track.indexAt(time);
    return this.track.times[this.track.times[index] === time ? index - 1 : index] ?? -Infinity;
  }

  textAt(time: number, radix: Radix): string {
    return formatValue(this.valueAt(time), this.style, radix);
  }
}

const MOST_FIELDS = 48;

export interface Handshake {
  readonly valid: Signal;
  readonly ready?: Signal;
  readonly clock?: Signal;
}

/** A scope, a struct, or the signals of one handshake. */
export class Group implements Trace {
  children: (Group | Signal)[] = [];
  handshake?: Handshake;
  private cachedFields?: Signal[];

  constructor(
    readonly name: string,
    readonly path: string,
  ) {}

  get signals(): Signal[] {
    return this.children.flatMap((child) => (child instanceof Group ? child.signals : child));
  }

  /** The signals whose values make up its own. A large scope has none. */
  private get fields(): Signal[] {
    return (this.cachedFields ??=
      this.signals.length > MOST_FIELDS ? [] : this.signals.filter(({ data }) => !data.isClock));
  }

  phaseAt(time: number): 'idle' | 'stalled' | 'transfer' | undefined {
    if (!this.handshake) return undefined;
    const { valid, ready } = this.handshake;
    return valid.valueAt(time) !== '1'
      ? 'idle'
      : ready && ready.valueAt(time) !== '1'
        ? 'stalled'
        : 'transfer';
  }

  changeAfter(time: number): number {
    const { valid, clock } = this.handshake ?? {};
    const phase = this.phaseAt(time);
    if (valid && phase === 'idle') return valid.changeAfter(time);
    // Back-to-back transfers may carry equal payloads, so each rising edge ends one.
    const toggle = phase === 'transfer' ? (clock?.changeAfter(time) ?? Infinity) : Infinity;
    const rise =
      clock && toggle < Infinity && clock.valueAt(toggle) !== '1' ? clock.changeAfter(toggle) : toggle;
    return Math.min(rise, ...this.fields.map((field) => field.changeAfter(time)));
  }

  changeBefore(time: number): number {
    return Math.max(...this.fields.map((field) => field.changeBefore(time)));
  }

  textAt(time: number, radix: Radix): string {
    if (this.phaseAt(time) === 'idle') return '';
    const parts = this.fields.filter(
      (field) => field !== this.handshake?.valid && field !== this.handshake?.ready,
    );
    if (parts.length === 1) return parts[0].textAt(time, radix);
    const label = ({ path }: Signal): string =>
      path.slice(this.path.length).replace(/^[._]?(payload\.|bits[._])?/, '');
    return parts.map((field) => `${label(field)}=${field.textAt(time, radix)}`).join(' ');
  }
}

export function buildTree(page: PageData): { root: Group; signals: Signal[] } {
  const tracks = page.tracks.map((data) => new Track(data));
  const root = new Group('', '');
  const groups = new Map<string, Group>();
  const signals = page.signals.map((data) => {
    const scope = data.scope.slice(page.outerScopes);
    let parent = root;
    scope.forEach((name, depth) => {
      const key = JSON.stringify(scope.slice(0, depth + 1));
      const group = groups.get(key) ?? new Group(name, scope.slice(0, depth + 1).join('.'));
      if (!groups.has(key)) parent.children.push(group);
      groups.set(key, (parent = group));
    });
    const signal = new Signal(data, [...scope, data.name].join('.'), tracks[data.track]);
    parent.children.push(signal);
    return signal;
  });
  const clocks = signals.filter(({ data }) => data.isClock);
  for (const group of [root, ...groups.values()]) findHandshakes(group, clocks);
  return { root, signals };
}

/** Ours have a scope each. Other tools' are flat, as `s_axi_awvalid`, and get a group made for them. */
function findHandshakes(group: Group, clocks: readonly Signal[]): void {
  const bits = new Map(
    group.children.flatMap((child) =>
      child instanceof Signal && child.isLevel ? [[child.name.toLowerCase(), child] as const] : [],
    ),
  );
  // The longest prefix first, so that `s_axi_aw` has taken its signals before `s_axi_` looks.
  for (const [name, valid] of [...bits]
    .filter(([key]) => key.endsWith('valid'))
    .sort((a, b) => b[0].length - a[0].length)) {
    const prefix = name.slice(0, -'valid'.length);
    const ready = bits.get(`${prefix}ready`);
    const clock =
      clocks.find((candidate) =>
        [...valid.track.times.subarray(1, 20)].every(
          (time) =>
            candidate.valueAt(time) === '1' && candidate.track.times[candidate.track.indexAt(time)] === time,
        ),
      ) ?? clocks.at(0);
    if (
      prefix === '' &&
      group.path !== '' &&
      (ready || group.children.some((child) => child.name === 'payload'))
    )
      group.handshake = { valid, ready, clock };
    else if (prefix !== '' && ready) {
      const label = valid.name.slice(0, prefix.length).replace(/_$/, '');
      const channel = new Group(label, valid.path.slice(0, -valid.name.length) + label);
      channel.children = group.children.filter(
        (child) =>
          child instanceof Signal && !child.data.isClock && child.name.toLowerCase().startsWith(prefix),
      );
      channel.handshake = { valid, ready, clock };
      group.children = group.children.flatMap((child) =>
        child === valid ? channel : channel.children.includes(child) ? [] : child,
      );
    }
  }
}
