// Holds what leaves a design's streams to the frames that were sent in.
//
// With one input and one output, frames leave in order. With more, the first unit of each frame carries its number.
// Then every frame leaves by one output, or every frame by all, and order is kept for each ID and destination.
import type { Agent, BenchContext } from '../../../sim/index.js';
import { declared, hex, type Declared } from './declared.js';
import type { Framing, Unit } from './frames.js';
import type { Beat, StreamPort } from './stream-port.js';

export interface Frame {
  readonly from: StreamPort;
  /** Among those of its port. */
  readonly number: number;
  readonly beats: readonly Beat[];
  readonly units: readonly Unit[];
}

export interface StreamRules {
  readonly framing: Framing;
  readonly outputs: readonly StreamPort[];
  readonly sideBands: readonly string[];
  /** The bits of a first unit that hold the frame's place in the list. 0 if frames leave in order. */
  readonly tagBits: number;
  readonly isRouted: boolean;
  /** Nothing but `dest` can choose the output. */
  readonly routesByDest: boolean;
}

interface Output {
  readonly port: StreamPort;
  readonly checks: ReadonlyMap<string, Declared>;
  /** The frames that have begun and not ended, by ID and destination, with the units that they have had. */
  readonly open: Map<string, { readonly frame: Frame; done: number }>;
  readonly begun: Set<Frame>;
  /** The latest frame of each stream. */
  readonly latest: Map<string, Frame>;
}

const labelsOf = ({ id = 0n, dest = 0n }: Partial<Beat>): string => `${id} ${dest}`;
const nameOf = ({ from, number }: Frame): string => `frame ${number} of ${from.path}`;

export class StreamScoreboard implements Agent {
  readonly name = 'the stream check';
  progress = 0;
  private readonly outputs: readonly Output[];
  /** How many outputs each frame has left by. */
  private readonly delivered = new Map<Frame, number>();
  private deliveries = 0;
  /** The first frame to leave for each input and destination. */
  private readonly routes = new Map<string, { readonly frame: Frame; readonly port: StreamPort }>();
  /** After a waived failure, it no longer knows where it is. */
  private isLost = false;

  constructor(
    context: BenchContext,
    private readonly rules: StreamRules,
    private readonly frames: readonly Frame[],
  ) {
    const names = [
      ['data', 'data comes out once, unchanged and in order'],
      ...(rules.framing.hasLast ? [['last', 'frames end where they did']] : []),
      ...(rules.routesByDest ? [['route', 'each destination keeps to one port']] : []),
      ...rules.sideBands.map((field) => [`.${field}`, `${field} comes out unchanged`]),
    ];
    this.outputs = rules.outputs.map((port) => ({
      port,
      checks: new Map(names.map(([key, name]) => [key, declared(context, `${port.path}: ${name}`)])),
      open: new Map(),
      begun: new Set(),
      latest: new Map(),
    }));
    context.sim.attach(this);
  }

  /** Judges a beat that leaves the output with this index. */
  take(index: number, beat: Beat): void {
    const { framing, isRouted } = this.rules;
    const output = this.outputs[index];
    const units = framing.unitsOf(output.port, beat);
    const ends = framing.hasLast && beat.last === 1n;
    if (this.isLost || (units.length === 0 && !ends)) return;
    const key = isRouted ? labelsOf(beat) : '';
    const reached = output.open.get(key) ?? this.begin(output, units, beat);
    if (!reached) return;
    output.open.set(key, reached);
    const { frame } = reached;
    this.progress++;
    for (const unit of units) if (!this.matches(output, frame, reached.done++, unit)) return;

    const isWhole = reached.done === frame.units.length;
    if (framing.hasLast) output.checks.get('last')?.judged();
    if (ends && !isWhole)
      return this.lose(
        output,
        'last',
        `${nameOf(frame)} ended after ${reached.done} of its ${this.sizeOf(frame)}`,
      );
    if (framing.hasLast ? !ends : !isWhole) return;
    for (const field of this.rules.sideBands)
      if (!this.goesWithUnits(field))
        this.compare(output, frame, field, beat, frame.beats[frame.beats.length - 1]);
    output.open.delete(key);
    this.delivered.set(frame, (this.delivered.get(frame) ?? 0) + 1);
    this.deliveries++;
  }

  private begin(
    output: Output,
    units: readonly Unit[],
    beat: Beat,
  ): { frame: Frame; done: number } | undefined {
    const { tagBits, isRouted, routesByDest } = this.rules;
    const tag = units.at(0)?.value;
    const place = isRouted
      ? Number(tag === undefined ? Infinity : BigInt.asUintN(tagBits, tag))
      : output.begun.size;
    const frame = this.frames.at(place);
    const refuse = (problem: string): undefined =>
      void this.lose(output, 'data', `${output.port.show(beat)} came out, ${problem}`);
    if (!frame) return refuse(isRouted ? 'which begins no frame that went in' : 'and nothing more went in');
    if (output.begun.has(frame)) return refuse(`which begins ${nameOf(frame)} a second time`);
    const stream = `${frame.from.path} ${labelsOf(frame.beats[0])}`;
    const latest = output.latest.get(stream);
    if (latest && latest.number > frame.number)
      return refuse(
        `which begins ${nameOf(frame)}, after frame ${latest.number} with the same ID and destination`,
      );
    output.begun.add(frame);
    output.latest.set(stream, frame);
    if (routesByDest) this.judgeRoute(output, frame);
    return { frame, done: 0 };
  }

  private judgeRoute({ port, checks, begun }: Output, frame: Frame): void {
    const route = `dest ${frame.beats[0].dest} of ${frame.from.path}`;
    const first = this.routes.get(route);
    if (!first) return void this.routes.set(route, { frame, port });
    checks.get('route')?.judged();
    // A design that copies its frames has sent the first one this way too.
    if (!begun.has(first.frame))
      checks
        .get('route')
        ?.fail(`${route} left by ${first.port.path}, and then by ${port.path}`, signalsOf(port));
  }

  private matches(output: Output, frame: Frame, place: number, got: Unit): boolean {
    const sent = frame.units.at(place);
    output.checks.get('data')?.judged();
    if (!sent) {
      const check = this.rules.framing.hasLast ? 'last' : 'data';
      this.lose(output, check, `${nameOf(frame)} goes on after its ${this.sizeOf(frame)}`);
    } else if (got.value !== sent.value && (sent.value !== undefined || output.port.widthOf('strb') > 0)) {
      const show = ({ value }: Unit): string => (value === undefined ? 'a position byte' : hex(value));
      const where = `${this.unitName} ${place} of ${nameOf(frame)}`;
      this.lose(output, 'data', `${show(got)} came out, but ${where} is ${show(sent)}`);
    } else {
      for (const field of this.rules.sideBands) {
        if (!this.goesWithUnits(field)) continue;
        this.compare(
          output,
          frame,
          field,
          this.share(output.port, field, got),
          this.share(frame.from, field, sent),
        );
      }
    }
    return !this.isLost;
  }

  /** Across a change of width, a side band that belongs to no unit is judged at the end of its frame. */
  private goesWithUnits(field: string): boolean {
    const { changesWidth, hasUserForEachUnit } = this.rules.framing;
    return !changesWidth || field === 'id' || field === 'dest' || (field === 'user' && hasUserForEachUnit);
  }

  private share(port: StreamPort, field: string, { beat, lane }: Unit): Beat {
    const { framing } = this.rules;
    if (field !== 'user' || !framing.hasUserForEachUnit) return beat;
    const bits = port.widthOf('user') / framing.lanesOf(port);
    return { user: BigInt.asUintN(bits, beat.user >> BigInt(lane * bits)) };
  }

  /** A switch may add high bits to a side band, or use them up. */
  private compare({ port, checks }: Output, frame: Frame, field: string, got: Beat, sent: Beat): void {
    const check = checks.get(`.${field}`);
    const bits = Math.min(port.widthOf(field), frame.from.widthOf(field));
    check?.judged();
    if (BigInt.asUintN(bits, got[field] ^ sent[field]) === 0n) return;
    const detail = `${field} is ${hex(got[field])}, but it went in as ${hex(sent[field])} with ${nameOf(frame)}`;
    check?.fail(detail, signalsOf(port));
  }

  private get unitName(): string {
    const { unitBits } = this.rules.framing;
    return unitBits === 8 ? 'byte' : `${unitBits}-bit word`;
  }

  private sizeOf({ units }: Frame): string {
    return `${units.length} ${this.unitName}${units.length === 1 ? '' : 's'}`;
  }

  private lose({ port, checks }: Output, check: string, detail: string): void {
    this.isLost = true;
    checks.get(check)?.fail(detail, signalsOf(port));
  }

  /** A frame that has left twice shows that the design copies every frame to every output. */
  private get copies(): number {
    const hasCopied = this.outputs.reduce((sum, { begun }) => sum + begun.size, 0) > this.frames.length;
    return hasCopied || this.deliveries > this.delivered.size ? this.outputs.length : 1;
  }

  waitingFor(): string | undefined {
    const { copies } = this;
    if (this.isLost || this.deliveries === copies * this.frames.length) return undefined;
    const frame = this.frames.find((each) => (this.delivered.get(each) ?? 0) < copies);
    const where = copies > 1 ? ' of every output, since a frame has left by more than one' : '';
    return frame && `${nameOf(frame)} to come out${where}`;
  }
}

const signalsOf = ({ path }: StreamPort): string[] => [`${path}.valid`];
