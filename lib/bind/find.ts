// Finds the buses among a module's signals, by their names and directions.
import type { BusFinder, BusSignal, FoundBus } from '../../hdl/index.js';
import { bindApb } from './apb.js';
import { bindMemoryMapped } from './axi.js';
import { bindAxiStream, bindPlainStream } from './streams.js';
import { bindTiedLow } from './tied-low.js';

type Signals = Map<string, BusSignal>;

/** A prefix, and then one of some signal names. Within a name, words may be set apart. */
const behindPrefix = (names: string): RegExp => new RegExp(`^(?:(.*?)[_.])??(${names})$`, 'i');

const AXI_FIELDS = 'valid|ready|id|addr|len|size|burst|lock|cache|prot|qos|region|user|data|strb|last|resp';
const AXI_EXTENSIONS = 'atop|snoop|domain|bar|unique|trace|loop|nsaid|idunq|poison';
const AXI = behindPrefix(`(?:aw|w|b|ar|r)[_.]?(?:(?:bits|payload)[_.])?(?:${AXI_FIELDS}|${AXI_EXTENSIONS})`);
const AXI_STREAM = behindPrefix('t[_.]?(?:valid|ready|data|keep|strb|last|id|dest|user)');
const APB = behindPrefix('p(?:selx?|enable|write|addr|wdata|strb|wstrb|prot|ready|rdata|slverr|[awrb]user)');
const HANDSHAKE = behindPrefix('valid|vld|ready|rdy');
/** Without a prefix, only these are taken for a payload, and not `flush_i`. */
const BARE_PAYLOAD = /^(data|bits|payload|last|keep|strb|id|dest|user)$/;
/** Behind a prefix, these steer or describe the part and are no payload. */
const CONTROL = /(^|[_.])(clear|clr|flush|rst|reset|clk|clock|pause|busy|status|full|empty)(_|n?$)/;
const UNPLAYED = new RegExp(`^(wid|(aw|w|b|ar|r)(${AXI_EXTENSIONS}))$`);
const ONLY_IN_FULL_AXI = /^(a[wr](len|id|size|burst)|[wr]last)$/;
const LITE = /^((aw|w|b|ar|r)(valid|ready)|a[wr](addr|prot)|[wr]data|wstrb|[br]resp)$/;
const SYNONYMS: Readonly<Record<string, string | undefined>> = {
  vld: 'valid',
  rdy: 'ready',
  pselx: 'psel',
  pwstrb: 'pstrb',
};

/** A name without the marks of its direction, as in `i_valid` and `valid_out`. `valid_a` is read as `a_valid`. */
const plainName = ({ name }: BusSignal): string =>
  name
    .replace(/^[io]_|_(i|o|in|out)$/gi, '')
    .replace(/^(valid|ready|data|last)_(?!valid$|ready$)([a-z\d]+)$/i, '$2_$1');

function keyOf(words: string): string {
  const key = words
    .toLowerCase()
    .replace(/(bits|payload)[_.]/, '')
    .replace(/[_.]/g, '');
  return SYNONYMS[key] ?? key;
}

interface Group {
  readonly prefix: string;
  readonly signals: Signals;
}

/** `sideOf` keeps apart two buses that have one prefix, such as `valid_i` and `valid_o`. */
function groupsOf(
  signals: Iterable<BusSignal>,
  pattern: RegExp,
  sideOf: (key: string, signal: BusSignal) => boolean,
  join: (prefix: string) => string = (prefix) => prefix,
): Group[] {
  const groups = new Map<string, Group>();
  for (const signal of signals) {
    const match = pattern.exec(plainName(signal));
    if (!match) continue;
    const prefix = join(match.at(1) ?? '');
    const key = keyOf(match[2]);
    const id = `${prefix.toLowerCase()} ${sideOf(key, signal)}`;
    if (!groups.has(id)) groups.set(id, { prefix, signals: new Map() });
    groups.get(id)?.signals.set(key, signal);
  }
  return [...groups.values()];
}

/** Whether the module is the target, given which of a protocol's signals flow back to the initiator. */
const targetSide =
  (flowsBack: (key: string) => boolean) =>
  (key: string, { direction }: BusSignal): boolean =>
    flowsBack(key) !== (direction === 'input');

const isInput = ({ signals }: Group, key: string): boolean => signals.get(key)?.direction === 'input';

/** Names each group after its prefix, and after its side where that alone tells two apart. */
function named(
  groups: readonly Group[],
  fallback: string,
  leaders: readonly string[],
): (Group & { name: string })[] {
  return groups.map((group) => {
    const side = leaders.some((key) => isInput(group, key)) ? 'in' : 'out';
    const isShared = groups.some((other) => other !== group && other.prefix === group.prefix);
    const base = group.prefix.replaceAll('.', '_') || fallback;
    return { ...group, name: [base, isShared || !base ? side : ''].filter(Boolean).join('_') };
  });
}

/** Keeps the signals that are played in a bus, and ties its other inputs low. */
function withExtras(bus: FoundBus, isPlayed: (key: string) => boolean): FoundBus[] {
  const played = { ...bus, signals: new Map([...bus.signals].filter(([key]) => isPlayed(key))) };
  const extras = new Map(
    [...bus.signals].filter(([key, { direction }]) => !isPlayed(key) && direction === 'input'),
  );
  return extras.size > 0
    ? [played, { name: `${bus.name}_extra`, signals: extras, binder: bindTiedLow }]
    : [played];
}

function memoryMapped(signals: readonly BusSignal[]): FoundBus[] {
  const side = targetSide((key) => /^[br]/.test(key) !== key.endsWith('ready'));
  const isBus = ({ signals: own }: Group): boolean =>
    ['w', 'r'].some((channel) => own.has(`a${channel}valid`) && own.has(`${channel}valid`));
  // The halves `s_axi_wr` and `s_axi_rd` are one bus.
  const whole = (prefix: string): string => prefix.replace(/_(wr|rd)(?=(_\d+)?$)/i, '');
  const apart = groupsOf(signals, AXI, side).filter(isBus);
  const hasOtherHalf = (prefix: string): boolean =>
    apart.some((other) => other.prefix !== prefix && whole(other.prefix) === whole(prefix)) &&
    apart.every(
      (other) =>
        whole(other.prefix) !== whole(prefix) ||
        other.signals.has('awvalid') !== other.signals.has('arvalid'),
    );
  const groups = groupsOf(signals, AXI, side, (prefix) => (hasOtherHalf(prefix) ? whole(prefix) : prefix));

  return named(groups.filter(isBus), 'axi', ['awvalid', 'arvalid']).flatMap(({ name, signals: own }) => {
    const isFull = [...own.keys()].some((key) => ONLY_IN_FULL_AXI.test(key));
    const isPlayed = (key: string): boolean => (isFull ? !UNPLAYED.test(key) : LITE.test(key));
    return withExtras({ name, signals: own, binder: (ports) => bindMemoryMapped(ports, isFull) }, isPlayed);
  });
}

function axiStreams(signals: readonly BusSignal[]): FoundBus[] {
  const groups = groupsOf(
    signals,
    AXI_STREAM,
    targetSide((key) => key === 'tready'),
  );
  const buses = groups.filter((group) => group.signals.has('tvalid'));
  return named(buses, 'axis', ['tvalid']).map((bus) => ({ ...bus, binder: bindAxiStream }));
}

function apbBuses(signals: readonly BusSignal[]): FoundBus[] {
  const groups = groupsOf(
    signals,
    APB,
    targetSide((key) => /^p(ready|rdata|slverr|[rb]user)$/.test(key)),
  );
  const buses = groups.filter((group) => group.signals.has('psel') && group.signals.has('penable'));
  return named(buses, 'apb', ['psel']).flatMap((bus) =>
    withExtras({ ...bus, binder: bindApb }, (key) => !key.endsWith('user')),
  );
}

/** What a signal is called in a stream's payload, if it can belong to it. */
function payloadKey(signal: BusSignal, { prefix, signals }: Group): string | undefined {
  const valid = signals.get('valid');
  if (signal.direction !== valid?.direction || signal.isField !== valid.isField) return undefined;
  const name = plainName(signal).toLowerCase();
  const start = prefix.toLowerCase();
  if (start === '') return BARE_PAYLOAD.test(name) ? name : undefined;
  if (signal.name.toLowerCase() === start || name === start) return 'data';
  if (!name.startsWith(`${start}_`) && !name.startsWith(`${start}.`)) return undefined;
  const rest = name.slice(start.length + 1);
  return HANDSHAKE.test(rest) || CONTROL.test(rest) ? undefined : keyOf(rest);
}

function plainStreams(signals: readonly BusSignal[]): FoundBus[] {
  const groups = groupsOf(
    signals,
    HANDSHAKE,
    targetSide((key) => key === 'ready'),
  );
  const buses = groups.filter((group) => group.signals.size === 2);
  const longestFirst = buses.toSorted((a, b) => b.prefix.length - a.prefix.length);
  for (const signal of signals) {
    const owner = longestFirst.find((bus) => payloadKey(signal, bus));
    owner?.signals.set(payloadKey(signal, owner) ?? '', signal);
  }
  return named(buses, '', ['valid']).map((bus) => ({ ...bus, binder: bindPlainStream }));
}

/** For the option `bind` of `importVerilog`: finds every AXI4, AXI4-Lite, AXI4-Stream, APB and valid/ready port. */
export const bindAll: BusFinder = (signals) => {
  const found: FoundBus[] = [];
  let left = signals;
  for (const find of [memoryMapped, axiStreams, apbBuses, plainStreams]) {
    const buses = find(left);
    const taken = new Set(buses.flatMap((bus) => [...bus.signals.values()]));
    left = left.filter((signal) => !taken.has(signal));
    found.push(...buses);
  }
  return found;
};
