// Frames for streams of any widths. A frame is a row of units, which are bytes wherever a port has `keep`.
import fc, { type Arbitrary } from 'fast-check';
import { TickwireError } from '../../../hdl/index.js';
import { Random } from '../../../sim/index.js';
import { mostly } from '../axi/arbitraries.js';
import type { Traffic } from '../traffic.js';
import { randomBits, takesAnyBits, type Beat, type StreamPort } from './stream-port.js';

/** The choices behind one frame. With 0 everywhere it is one full beat. */
export interface FramePlan {
  /** Its beats, less one. */
  readonly length: number;
  /** How many units its last beat lacks. */
  readonly trim: number;
  /** 1 puts null bytes and position bytes anywhere. */
  readonly holes: number;
  readonly id: number;
  readonly dest: number;
  /** Seeds the data and the side bands. */
  readonly seed: number;
}

export const framePlan: Arbitrary<FramePlan> = fc.record({
  length: mostly(3, 4, mostly(16, 6, fc.nat(80))),
  trim: mostly(0, 2, fc.nat(127)),
  holes: mostly(0, 3, fc.nat(1)),
  id: mostly(1, 2, fc.nat()),
  dest: mostly(3, 2, fc.nat()),
  seed: fc.nat(),
});

export interface Unit {
  /** A position byte has none. */
  readonly value?: bigint;
  readonly beat: Beat;
  readonly lane: number;
}

const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));
const lcm = (a: number, b: number): number => (a * b) / gcd(a, b);

/** How the data of some ports divides, so that what enters one can leave any other. */
export class Framing {
  readonly unitBits: number;
  /** All ports mark the ends of frames. */
  readonly hasLast: boolean;
  readonly changesWidth: boolean;
  /** The units of each frame are a multiple of this, or some port could not carry it. */
  private readonly granule: number;

  constructor(private readonly ports: readonly StreamPort[]) {
    const widths = ports.map((port) => port.widthOf('data'));
    const marked = ports.filter(({ marks }) => marks > 0);
    this.unitBits = marked.length > 0 ? marked[0].widthOf('data') / marked[0].marks : widths.reduce(gcd);
    const divides = (port: StreamPort): boolean => {
      const width = port.widthOf('data');
      if (this.unitBits === 0 || width === 0) return width === this.unitBits;
      return port.marks > 0 ? width === port.marks * this.unitBits : width % this.unitBits === 0;
    };
    const misfit = ports.find((port) => !divides(port));
    if (misfit)
      throw new TickwireError(
        `the ${misfit.widthOf('data')} data bits of ${misfit.path} do not divide into the ${this.unitBits}-bit lanes of the other streams.`,
      );
    this.hasLast = ports.every(({ hasLast }) => hasLast);
    this.changesWidth = new Set(widths).size > 1;
    const whole = ports.filter((port) => !this.hasLast || port.widthOf('keep') === 0 || port.marks === 0);
    this.granule = whole.map((port) => this.lanesOf(port)).reduce(lcm, 1);
  }

  lanesOf(port: StreamPort): number {
    return this.unitBits === 0 ? port.marks || 1 : port.widthOf('data') / this.unitBits;
  }

  /** No core has to handle null bytes, and few that change the width do. */
  keepOf(port: StreamPort): NonNullable<Traffic['keep']> {
    if (port.marks === 0) return 'full';
    const allCarryHoles = this.ports.every((other) => other.marks > 1) && !this.changesWidth;
    return port.traffic.keep ?? (allCarryHoles ? 'any' : 'packed');
  }

  unitsOf(port: StreamPort, beat: Beat): Unit[] {
    const keep = port.marks > 0 && port.widthOf('keep') > 0 ? beat.keep : -1n;
    const strb = port.marks > 0 && port.widthOf('strb') > 0 ? beat.strb : keep;
    const units: Unit[] = [];
    for (let lane = 0; lane < this.lanesOf(port); lane++) {
      if (((keep >> BigInt(lane)) & 1n) === 0n) continue;
      const value = BigInt.asUintN(this.unitBits, beat.data >> BigInt(lane * this.unitBits));
      units.push({ value: (strb >> BigInt(lane)) & 1n ? value : undefined, beat, lane });
    }
    return units;
  }

  /** A `tag` goes in the lowest bits of the first unit, which is then always there. */
  beatsOf(
    port: StreamPort,
    plan: FramePlan,
    tag?: { readonly value: bigint; readonly bits: number },
  ): Beat[] {
    const { beats: most = Infinity, ids = Infinity, dests = Infinity, user = true } = port.traffic;
    const random = new Random(plan.seed);
    const lanes = this.lanesOf(port);
    const keep = this.keepOf(port);
    const granule = keep === 'full' ? lcm(this.granule, lanes) : this.granule;
    // Where no port shows the end of a frame, an arbiter may cut in anywhere.
    const wanted = this.hasLast ? (1 + (plan.length % most)) * lanes - (plan.trim % lanes) : 1;
    const units = Math.ceil(wanted / granule) * granule;

    const labels: Partial<Beat> = { id: BigInt(plan.id % ids), dest: BigInt(plan.dest % dests) };
    if (!user) labels.user = 0n;
    const drawSideBands = (): Beat => {
      const beat: Beat = { data: 0n };
      for (const [name, type] of port.fields) {
        const label = takesAnyBits(type) ? labels[name] : undefined;
        beat[name] = label === undefined ? randomBits(type, random) : BigInt.asUintN(type.width, label);
      }
      return beat;
    };
    const first = drawSideBands();
    const beats: Beat[] = [];
    for (let done = 0; done < units; done += lanes) {
      const drawn = done === 0 ? first : drawSideBands();
      // Beats that are merged can keep only what they agree on.
      const beat = this.changesWidth && !this.hasUserForEachUnit ? { ...first, data: drawn.data } : drawn;
      if (port.marks > 0) {
        const hasHoles = keep === 'any' && plan.holes === 1;
        const firstLane = tag && done === 0 ? 1n : 0n;
        const filled = (1n << BigInt(Math.min(lanes, units - done))) - 1n;
        beat.keep = hasHoles && port.widthOf('keep') > 0 ? random.bits(lanes) | firstLane : filled;
        const carriesStrobes = hasHoles && this.ports.every((other) => other.widthOf('strb') > 0);
        beat.strb = carriesStrobes ? beat.keep & (random.bits(lanes) | firstLane) : beat.keep;
      }
      if (port.hasLast) beat.last = done + lanes >= units ? 1n : 0n;
      if (tag && done === 0) beat.data = ((beat.data >> BigInt(tag.bits)) << BigInt(tag.bits)) | tag.value;
      beats.push(beat);
    }
    return beats;
  }

  /** `user` grows with the width, so each unit has bits of its own. */
  get hasUserForEachUnit(): boolean {
    const shares = this.ports.map((port) => port.widthOf('user') / this.lanesOf(port));
    return this.changesWidth && Number.isInteger(shares[0]) && shares[0] > 0 && new Set(shares).size === 1;
  }
}
