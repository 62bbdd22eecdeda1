// Settings as the APB writes that make them.
import { checkOptions, log2Ceil } from '../../hdl/index.js';
import { MONITOR_OPTIONS, monitorShape, type MonitorShape, type RuntimeMonitorOptions } from './options.js';
import {
  AUTOMATON_REGISTERS,
  CHECKER_BITS,
  IMAGE_TAGS,
  PAGE_BITS,
  PAGES,
  packBytes,
  RESULT_TYPES,
  TILE_REGISTERS,
  TIMER_REGISTERS,
} from './registers.js';

/** One write to the runtime monitor's APB port. */
export interface MonitorWrite {
  readonly address: number;
  readonly data: number;
}

/** The byte addresses of the runtime monitor's registers. */
export interface MonitorRegisterMap {
  /** The width of its `paddr`. */
  readonly addressBits: number;
  tile(tile: number, register: keyof typeof TILE_REGISTERS): number;
  image(tile: number, word: number): number;
  automaton(tile: number, slot: number, register: keyof typeof AUTOMATON_REGISTERS): number;
  timer(tile: number, slot: number, register: keyof typeof TIMER_REGISTERS): number;
  /** The word that holds the next state for this state and event, in byte `event % 4`. */
  table(tile: number, slot: number, state: number, event: number): number;
}

export function registerMapOf({ tiles, windowBits, stateBits, eventBits }: MonitorShape): MonitorRegisterMap {
  const window = 2 ** windowBits;
  const page = (tile: number, name: keyof typeof PAGES): number => tile * window + (PAGES[name] << PAGE_BITS);
  return {
    addressBits: windowBits + log2Ceil(tiles),
    tile: (tile, register) => page(tile, 'tile') + TILE_REGISTERS[register],
    image: (tile, word) => page(tile, 'image') + 4 * word,
    automaton: (tile, slot, register) =>
      page(tile, 'automata') + (slot << CHECKER_BITS) + AUTOMATON_REGISTERS[register],
    timer: (tile, slot, register) =>
      page(tile, 'timers') + (slot << CHECKER_BITS) + TIMER_REGISTERS[register],
    table: (tile, slot, state, event) =>
      (tile + 0.5) * window + (((slot << stateBits) + state) << eventBits) + (event & ~3),
  };
}

/** Where the registers of a runtime monitor with these options are. */
export function monitorRegisterMap(options: RuntimeMonitorOptions = {}): MonitorRegisterMap {
  checkOptions('monitorRegisterMap()', options, MONITOR_OPTIONS);
  return registerMapOf(monitorShape(options));
}

export type ResultType = (typeof RESULT_TYPES)[number];

/** What sets a detector off. Bounds are inclusive. */
export type Trigger =
  | { readonly kind: 'checkpoint'; readonly pc: number }
  | {
      readonly kind: 'range';
      readonly pc: number;
      readonly type: ResultType;
      readonly min: number;
      readonly max: number;
    }
  | { readonly kind: 'corridor'; readonly min: number; readonly max: number };

export interface ProbeEntry {
  readonly trigger: Trigger;
  readonly slot: number;
  readonly cluster: number;
  readonly event: number;
}

export type TaggedWord = readonly [tag: number, data: number];

/** The low and the high word of a value of this type. */
export function wordsOfResult(type: ResultType, value: number): [low: number, high: number] {
  if (type === 'u32' || type === 's32') return [value >>> 0, 0];
  const view = new DataView(new ArrayBuffer(8));
  if (type === 'f32') view.setFloat32(0, value, true);
  else view.setFloat64(0, value, true);
  return [view.getUint32(0, true), view.getUint32(4, true)];
}

export function imageOf({ trigger, slot, cluster, event }: ProbeEntry): TaggedWord[] {
  const type = trigger.kind === 'range' ? trigger.type : 'u32';
  const words: TaggedWord[] = trigger.kind === 'corridor' ? [] : [[IMAGE_TAGS.pc, trigger.pc]];
  if (trigger.kind !== 'checkpoint') {
    const [min, max] = [wordsOfResult(type, trigger.min), wordsOfResult(type, trigger.max)];
    words.push([IMAGE_TAGS.minLow, min[0]], [IMAGE_TAGS.maxLow, max[0]]);
    if (type === 'f64') words.push([IMAGE_TAGS.minHigh, min[1]], [IMAGE_TAGS.maxHigh, max[1]]);
  }
  const header = RESULT_TYPES.indexOf(type) * 2 ** 30 + (slot << 23) + (cluster << 12) + event;
  return [...words, [IMAGE_TAGS[trigger.kind], header]];
}

export const storeImage = (
  map: MonitorRegisterMap,
  tile: number,
  base: number,
  words: readonly TaggedWord[],
): MonitorWrite[] =>
  words.flatMap(([tag, data], i) => [
    { address: map.tile(tile, 'imageTag'), data: tag },
    { address: map.image(tile, base + i), data },
  ]);

export const loadProbe = (
  map: MonitorRegisterMap,
  tile: number,
  probe: number,
  base: number,
  length: number,
): MonitorWrite => ({
  address: map.tile(tile, 'load'),
  data: probe * 2 ** 24 + (length << 12) + base,
});

export interface AutomatonSetting {
  readonly start: number;
  readonly pass: number;
  readonly fail: number;
  /** The table is written only for these, since no others can come up. */
  readonly states: readonly number[];
  readonly events: readonly number[];
  readonly next: (state: number, event: number) => number;
}

export function setUpAutomaton(
  map: MonitorRegisterMap,
  tile: number,
  slot: number,
  { start, pass, fail, states, events, next }: AutomatonSetting,
): MonitorWrite[] {
  const firstEvents = [...new Set(events.map((event) => event & ~3))];
  const table = states.flatMap((state) =>
    firstEvents.map((first) => ({
      address: map.table(tile, slot, state, first),
      data: packBytes([0, 1, 2, 3].map((lane) => next(state, first + lane))),
    })),
  );
  return [{ address: map.automaton(tile, slot, 'states'), data: packBytes([start, pass, fail]) }, ...table];
}

export interface TimerSetting {
  readonly start: number;
  readonly stop: number;
  readonly min: number;
  readonly max: number;
}

export const setUpTimer = (
  map: MonitorRegisterMap,
  tile: number,
  slot: number,
  { start, stop, min, max }: TimerSetting,
): MonitorWrite[] => [
  { address: map.timer(tile, slot, 'events'), data: start + (stop << 16) },
  { address: map.timer(tile, slot, 'min'), data: min },
  { address: map.timer(tile, slot, 'max'), data: max },
];
