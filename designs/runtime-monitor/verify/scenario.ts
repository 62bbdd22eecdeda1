// Makes a case's records concrete. Four addresses, events and states, drawn for each case, keep hits frequent.
import { range } from '../../../hdl/index.js';
import type { ApbRequest } from '../../../lib/testing/index.js';
import { Random } from '../../../sim/index.js';
import type { MonitorShape } from '../options.js';
import {
  imageOf,
  loadProbe,
  registerMapOf,
  setUpAutomaton,
  setUpTimer,
  storeImage,
  wordsOfResult,
  type MonitorRegisterMap,
  type ResultType,
  type TaggedWord,
  type Trigger,
} from '../programming.js';
import { IMAGE_WORDS } from '../registers.js';
import type { CoreSample } from './probe-model.js';
import type { AccessItem, BurstItem, CheckerItem, EntryItem } from './stimulus.js';

const CORNERS: Record<ResultType, readonly number[]> = {
  u32: [0, 1, 2 ** 31 - 1, 2 ** 31, 2 ** 32 - 1],
  s32: [0, 1, -1, 2 ** 31 - 1, -(2 ** 31)],
  f32: [0, -0, 1, -1, 2 ** -149, -(2 ** -149), Infinity, -Infinity],
  f64: [0, -0, 1, -1, Number.MIN_VALUE, -Number.MIN_VALUE, Infinity, -Infinity],
};

function boundOf(type: ResultType, code: number): number {
  if (code < 12) return CORNERS[type][code % CORNERS[type].length];
  const random = new Random(code);
  const { buffer } = Uint32Array.of(random.uint32(), random.uint32());
  const [value] = new { u32: Uint32Array, s32: Int32Array, f32: Float32Array, f64: Float64Array }[type](
    buffer,
  );
  return Number.isNaN(value) ? 0 : value;
}

export class Scenario {
  readonly map: MonitorRegisterMap;
  private readonly sites: number[];
  private readonly events: number[];
  private readonly states: number[];
  private readonly clusters: number[];
  private readonly triggers: Trigger[];
  private readonly image: TaggedWord[];
  private readonly base: number;

  constructor(
    private readonly shape: MonitorShape,
    salt: number,
    drawn: readonly EntryItem[],
    private readonly checkers: readonly CheckerItem[],
  ) {
    const random = new Random(salt);
    const pool = (bits: number): number[] => {
      const [first, step] = [random.uint32(), random.uint32() | 1];
      return range(4).map((i) => (salt === 0 ? i : (first + i * step) >>> 0) % 2 ** bits);
    };
    this.map = registerMapOf(shape);
    [this.sites, this.events, this.states] = [pool(32), pool(shape.eventBits), pool(shape.stateBits)];
    this.clusters = pool(shape.element.fields.cluster.width);

    // Two checkpoints come free, so that even the smallest case has events.
    const free = range(2).map((i): EntryItem => ({
      kind: 'checkpoint',
      slot: i,
      site: i,
      event: i,
      otherCluster: false,
      type: 'u32',
      bounds: [0, 0],
    }));
    const entries = [...free, ...drawn];
    const slots = { checkpoint: shape.checkpoints, range: shape.ranges, corridor: shape.corridors };
    this.triggers = entries.map((item) => this.triggerOf(item));
    this.image = entries.flatMap(({ kind, slot, event, otherCluster }, i) =>
      imageOf({
        trigger: this.triggers[i],
        // Some get a wrong bit, and then mostly name no slot.
        slot: (slot % slots[kind]) ^ (slot >= 100 ? 1 << (slot % 7) : 0),
        cluster: this.clusters[Number(otherCluster)],
        event: this.events[event],
      }),
    );
    const room = IMAGE_WORDS - this.image.length;
    this.base = salt === 0 ? 0 : random.pick([room, random.below(room)]);
  }

  private triggerOf({ kind, site, type, bounds }: EntryItem): Trigger {
    const pc = this.sites[site];
    if (kind === 'checkpoint') return { kind, pc };
    const [min, max] = bounds
      .map((code) => (kind === 'range' ? boundOf(type, code) : boundOf('u32', code) % 65536))
      .sort((a, b) => a - b);
    return kind === 'range' ? { kind, pc, type, min, max } : { kind, min, max };
  }

  /** Loads the probes of these cores, and sets up and enables every checker. */
  setUp(cores: readonly number[]): ApbRequest[] {
    const { map, shape, image, base } = this;
    const tileOf = (core: number): number => Math.floor(core / shape.probes);
    const loaded = [...new Set(cores.map(tileOf))];
    const listening = new Set(this.checkers.map(({ tile }) => tile % shape.tiles));
    return [
      ...loaded.flatMap((tile) => storeImage(map, tile, base, image)),
      ...cores.map((core) => loadProbe(map, tileOf(core), core % shape.probes, base, image.length)),
      ...[...listening].map((tile) => ({ address: map.tile(tile, 'cluster'), data: this.clusters[0] })),
      ...this.checkers.flatMap((item) => this.setUpChecker(item)),
      ...loaded.map((tile) => ({ address: map.tile(tile, 'sync'), data: 0 })),
    ];
  }

  private blockOf({ isTimer, tile, slot }: CheckerItem): number {
    const { map, shape } = this;
    return isTimer
      ? map.timer(tile % shape.tiles, slot % shape.timers, 'control')
      : map.automaton(tile % shape.tiles, slot % shape.automata, 'control');
  }

  private setUpChecker(item: CheckerItem): ApbRequest[] {
    const { map, shape, events, states } = this;
    const [tile, address] = [item.tile % shape.tiles, this.blockOf(item)];
    const random = new Random(item.table);
    // The sum may wrap, which gives the empty window that must be refused.
    const settings = item.isTimer
      ? setUpTimer(map, tile, item.slot % shape.timers, {
          start: events[item.start],
          stop: events[item.stop],
          min: item.min,
          max: (item.min + item.span) >>> 0,
        })
      : setUpAutomaton(map, tile, item.slot % shape.automata, {
          start: states[0],
          pass: states[2],
          fail: states[3],
          states,
          events,
          next: () => states[random.pick([0, 0, 1, 1, 1, 2, 2, 3])],
        });
    return [{ address, data: 0 }, ...settings, { address, data: 1 }];
  }

  /** Reads that show how far the checkers have come. */
  polls(): ApbRequest[] {
    return this.checkers.flatMap((item) =>
      [0x4, 0xc].map((offset) => ({ address: this.blockOf(item) + offset })),
    );
  }

  /** Reads of the checkers' settings, and of these tiles' own registers. */
  inspection(tiles: readonly number[]): ApbRequest[] {
    const blocks = this.checkers.flatMap((item) => range(6).map((i) => this.blockOf(item) + 4 * i));
    const own = tiles.flatMap((tile) => [this.map.tile(tile, 'status'), this.map.tile(tile, 'lost')]);
    return [...blocks, ...own].map((address) => ({ address }));
  }

  requestsOf(item: AccessItem): ApbRequest[] {
    const requests = range(item.times).flatMap((i) => this.intended(item, i));
    if (item.wrongBit < 0) return requests;
    const wrong = 2 ** (item.wrongBit % this.map.addressBits);
    return requests.map(({ address, data }) => ({ address: (address ^ wrong) >>> 0, data }));
  }

  private intended({ kind, target, register, reads, data, times }: AccessItem, repeat: number): ApbRequest[] {
    const { map, shape, checkers, image, base } = this;
    const checker = checkers.at(target % checkers.length);
    const tile = target % shape.tiles;
    const at = (address: number): ApbRequest[] => [reads ? { address } : { address, data }];
    const block = checker ? this.blockOf(checker) : map.timer(tile, 0, 'control');
    switch (kind) {
      case 'control':
        return [{ address: block, data: [3, 1, 3, 0, 1, 2][(data + repeat) % 6] }];
      case 'checker':
        // Most settings take a write only while their checker is disabled.
        return [
          ...(times > 1 ? [{ address: block, data: 0 }] : []),
          ...at(block + 4 * ((register + repeat) % 8)),
          { address: block, data: 1 },
        ];
      case 'set up':
        return checker && repeat === 0 ? this.setUpChecker({ ...checker, table: data, span: data % 16 }) : [];
      case 'table':
        return at(
          map.table(
            (checker?.tile ?? 0) % shape.tiles,
            (checker?.slot ?? 0) % shape.automata,
            this.states[register % 4],
            this.events[data % 4],
          ),
        );
      case 'load': {
        const probe = ((target >> 2) + repeat) % (shape.probes + Number(reads));
        const [skipped, extra] = register < 4 ? [0, 0] : [data % image.length, ((data >>> 8) % 3) - 1];
        const load = loadProbe(map, tile, probe, base + skipped, image.length - skipped + extra);
        return [load, ...(times === 2 ? [{ address: map.tile(tile, 'status') }] : [])];
      }
      case 'image':
        return [
          ...(register < 4 ? [loadProbe(map, tile, 0, base, image.length)] : []),
          ...storeImage(map, tile, base + ((data >>> 8) % image.length), [[data % 16, data]]),
        ];
      case 'tile':
        return at(map.tile(tile, 'cluster') + 4 * ((register + repeat) % 9));
    }
  }

  /** What one core of a burst shows. `step` varies it from core to core and from cycle to cycle. */
  sampleOf({ site, shows, wrongBit, values }: BurstItem, step: number): CoreSample {
    const random = new Random(values, step);
    const wrong = wrongBit < 0 ? 0 : 2 ** wrongBit;
    const sample: CoreSample = {};
    if (shows & 1) sample.pc = (this.sites[(site + step) % (site < 2 ? 2 : 4)] ^ wrong) >>> 0;
    if (shows & 2) {
      const ranges = this.triggers.filter((trigger) => trigger.kind === 'range');
      const { pc, type, min, max } =
        ranges.length > 0
          ? random.pick(ranges)
          : { pc: this.sites[site], type: 'u32' as const, min: 0, max: 0 };
      sample.writeBack = {
        pc: (pc ^ wrong) >>> 0,
        data: resultNear(type, random.pick([min, max, min, max, random.pick(CORNERS[type])]), random),
      };
    }
    if (shows & 4) {
      const edges = this.triggers.flatMap((trigger) =>
        trigger.kind === 'corridor' ? [trigger.min, trigger.max] : [],
      );
      sample.power = (random.pick([...edges, ...edges, random.below(65536)]) + random.below(3) - 1) & 0xffff;
    }
    return sample;
  }
}

/** A value itself, its neighbour or its bits with one inverted. Next to an infinity lie the NaNs. */
function resultNear(type: ResultType, value: number, random: Random): bigint {
  const [low, high] = wordsOfResult(type, value);
  const width = type === 'f64' ? 64 : 32;
  const bits = (BigInt(high) << 32n) + BigInt(low);
  const near = random.chance(0.25)
    ? bits ^ (1n << BigInt(random.below(width)))
    : bits + BigInt(random.below(3) - 1);
  return (random.bits(64 - width) << 32n) + BigInt.asUintN(width, near);
}
