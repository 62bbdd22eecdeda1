// The streams of two designs: both get the same beats, each at its own pace, and must send the same.
import { TickwireError } from '../../../hdl/index.js';
import type { Agent, BenchContext, Stalls } from '../../../sim/index.js';
import { awaitOnlyWhile } from '../stream-agents.js';
import { Comparison, SIDES, type Twins } from './comparison.js';
import { hex, type Setup } from './declared.js';
import { framePlan, Framing } from './frames.js';
import { explainBeats, flag } from './stream-check.js';
import type { Beat, StreamPort } from './stream-port.js';

/** A design may refuse a stream for ever, or answer late. A case ends after this many cycles in which nothing moved. */
const PATIENCE = 200;

/** Keeps a case running until nothing has moved or stalled for a while. */
class Lull implements Agent {
  readonly name = 'the comparison';
  progress = 0;
  readonly watched: { readonly progress: number }[] = [];
  private moved = 0;
  private still = 0;

  noting(stalls: Stalls): Stalls {
    return () => {
      const stalled = stalls();
      if (stalled) this.still = 0;
      return stalled;
    };
  }

  sample(): void {
    const moved = this.watched.reduce((sum, { progress }) => sum + progress, 0);
    this.still = moved === this.moved ? this.still + 1 : 0;
    this.moved = moved;
  }

  waitingFor(): string | undefined {
    return this.still < PATIENCE ? 'both designs to fall quiet' : undefined;
  }
}

/** A stream of each design, and what they have in common. */
class TwinStreams {
  readonly framing: Framing;
  readonly leftOut: string[] = [];
  private readonly shared: string[];

  constructor(readonly ports: Twins<StreamPort>) {
    const [ours, theirs] = ports;
    if (ours.widthOf('data') !== theirs.widthOf('data'))
      throw new TickwireError(
        `${ours.path} has ${ours.widthOf('data')} data bits, but ${theirs.path} has ${theirs.widthOf('data')}.`,
      );
    this.framing = new Framing(ports);
    this.shared = [...ours.fields.keys()].filter((field) => ours.widthOf(field) === theirs.widthOf(field));
    for (const { path, fields } of ports)
      for (const field of fields.keys())
        if (!this.shared.includes(field)) this.leftOut.push(`${field} of ${path}`);
  }

  /** Returns the beats that both are sent. */
  feed(context: BenchContext, lull: Lull): Beat[] {
    const [ours] = this.ports;
    const plans = context.transactions(`${ours.path} frames`, framePlan, { maxLength: 16 });
    const beats = plans.flatMap((plan) => this.framing.beatsOf(ours, plan));
    for (const port of this.ports) {
      const source = port.source(context, beats, lull.noting(context.stalls(port.path)));
      awaitOnlyWhile(source, () => false);
      lull.watched.push(source);
    }
    return beats;
  }

  compare(context: BenchContext, lull: Lull, isOrdered: boolean): void {
    const { ports } = this;
    const comparison = new Comparison(
      context,
      ports,
      ports.map(({ path }) => `${path}.valid`),
    );
    lull.watched.push(comparison);
    for (const side of SIDES) {
      const port = ports[side];
      const waitsForValid = context.choose(`${port.path} waits for valid`, flag);
      port.sink(context, lull.noting(context.stalls(port.path)), waitsForValid, (beat) => {
        const transfer = this.show(port, beat);
        comparison.take(side, isOrdered ? '' : transfer, transfer);
      });
    }
  }

  /** Without the bytes that carry nothing. */
  private show(port: StreamPort, beat: Beat): string {
    const { framing } = this;
    let data = 0n;
    for (const { value = 0n, lane } of framing.unitsOf(port, beat))
      data |= value << BigInt(lane * framing.unitBits);
    const fields = this.shared.map((field) => `${field} ${hex(field === 'data' ? data : beat[field])}`);
    return fields.join(' ') || 'a transfer';
  }
}

export function compareStreams(pairs: readonly Twins<StreamPort>[]): Setup {
  const twins = pairs.map((ports) => new TwinStreams(ports));
  const inputs = twins.filter(({ ports }) => ports[0].group.inward);
  const outputs = twins.filter((each) => !inputs.includes(each));
  const leftOut = twins.flatMap((each) => each.leftOut);

  return (context) => {
    if (leftOut.length > 0)
      context.notice(`only one design has these, so they were not compared: ${leftOut.join(', ')}.`);
    if (inputs.length > 1)
      context.notice(
        'while several inputs send, the order of the outputs depends on timing, and is not compared.',
      );
    const lull = context.sim.attach(new Lull());
    const sendsAlone = inputs.length > 1 && context.choose('only one input sends', flag);
    const sent = inputs.slice(0, sendsAlone ? 1 : undefined).map((input) => input.feed(context, lull));
    const isOrdered = sent.filter((beats) => beats.length > 0).length <= 1;
    for (const output of outputs) output.compare(context, lull, isOrdered);
    context.explain(() => sent.flatMap((beats, i) => explainBeats(inputs[i].ports[0], beats)));
  };
}
