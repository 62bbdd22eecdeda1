// Plays the other side of an AXI4-Stream port of a module that has no bench.
import fc, { type Arbitrary } from 'fast-check';
import type { Data, Flipped } from '../../../hdl/index.js';
import { CheckFailure } from '../../../sim/index.js';
import type { Agent, BenchContext, DrivenPort, Handles, InputHandles, Stalls } from '../../../sim/index.js';
import { axi4Stream, type Axi4Stream, type AxiStreamBeat } from '../../index.js';
import { arbitraryOf } from '../data.js';
import { awaitOnlyWhile, StreamSink } from '../stream-agents.js';
import { AxiStreamSource } from './stream-source.js';

/** A receiver may refuse a stream for ever, so after this many still cycles a source gives up. */
const STREAM_PATIENCE = 100;

const flag = fc.boolean();
const beatsOfPort = new WeakMap<object, Arbitrary<Data<AxiStreamBeat>>>();

function beatTypeOf({ data, strb, keep, last, id, dest, user }: InputHandles<AxiStreamBeat>): AxiStreamBeat {
  return axi4Stream({
    dataBits: data.width,
    strbBits: strb.width,
    keepBits: keep.width,
    lastBits: last.width,
    idBits: id.width,
    destBits: dest.width,
    userBits: user.width,
  }).payload.type;
}

export function playTransmitter(
  { handles, path, domain }: DrivenPort<Flipped<Axi4Stream>>,
  context: BenchContext,
): void {
  const { keep, last } = handles.payload;
  const beat = beatsOfPort.get(handles) ?? arbitraryOf(beatTypeOf(handles.payload));
  beatsOfPort.set(handles, beat);

  const items = context.transactions(path, beat).map((item, i, all) => ({
    ...item,
    strb: keep.width > 0 ? BigInt(item.strb) & BigInt(item.keep) : item.strb,
    // No packet is left open, since it could hold an arbiter for ever.
    last: i === all.length - 1 ? last.width : item.last,
  }));
  const { sim } = context;
  const pauses = context.stalls(path);
  let movedAt = sim.cycle;
  const moved = (): void => void (movedAt = sim.cycle);
  const stalls = (): boolean => {
    const stalled = pauses();
    if (stalled) moved();
    return stalled;
  };
  const source = new AxiStreamSource(sim, handles, { domain, items, stalls, onTransfer: moved });
  awaitOnlyWhile(source, () => sim.cycle < movedAt + STREAM_PATIENCE);
}

/** A source with a rhythm of its own could answer one such test by chance, but not so many, each after another wait. */
const TESTS = 8;
const SHORTEST_WAIT = 64;
const READY_CYCLES = 8;

/**
 * Takes only what it has seen offered. When nothing comes for long, it raises TREADY for a moment, and fails a
 * transmitter whose TVALID rises then, and only then, time after time.
 */
class ReadyTest implements Agent {
  readonly name: string;
  readonly domain: Agent['domain'];
  progress = 0;
  private readonly check: string;
  private readonly judged: () => void;
  private quiet = 0;
  private answered = 0;
  private isCleared = false;
  private sawOffer = false;

  constructor(
    private readonly context: BenchContext,
    private readonly port: Handles<Axi4Stream>,
    private readonly stalls: Stalls,
    { path, domain }: DrivenPort<Axi4Stream>,
  ) {
    this.name = path;
    this.domain = domain;
    this.check = `${path}: AXI rule 3: TVALID never waits for TREADY`;
    this.judged = context.check(this.check);
  }

  /** How long TREADY has been raised unasked. It is negative before. */
  private get raisedFor(): number {
    return this.quiet - SHORTEST_WAIT - 7 * this.answered;
  }

  drive(): void {
    const takes = !this.stalls() && (this.sawOffer || this.isCleared);
    this.port.ready.value = takes || (!this.isCleared && this.raisedFor >= 0);
  }

  sample(): void {
    const { valid, ready } = this.port;
    this.sawOffer = valid.value === 1 && ready.value === 0;
    if (this.isCleared) return;
    this.progress++;
    if (valid.value === 0) {
      this.quiet++;
      this.isCleared = this.raisedFor >= READY_CYCLES;
      return;
    }
    this.judged();
    // What follows an answer at once may have been on its way already.
    if (this.raisedFor >= 0) this.answered++;
    else this.isCleared = this.answered === 0 || this.quiet > 0;
    this.quiet = 0;
    if (this.answered < TESTS) return;
    this.isCleared = true;
    if (this.context.waived(this.check)) return;
    throw new CheckFailure(this.check, {
      cycle: this.context.sim.cycle,
      detail: `${TESTS} times in a row, TVALID stayed low for ${SHORTEST_WAIT} cycles or more, and rose when TREADY did`,
      signals: [valid.path, ready.path],
    });
  }

  waitingFor(): string | undefined {
    return this.isCleared ? undefined : 'TVALID, without raising TREADY';
  }
}

export function playReceiver(port: DrivenPort<Axi4Stream>, context: BenchContext): void {
  const { handles, path, domain } = port;
  if (!('ready' in handles)) return;
  const waitsForValid = context.choose(`${path} waits for valid`, flag);
  const stalls = context.stalls(path);
  // A list, so that a case that does not mention it leaves it out.
  const testsReady = context.transactions(`${path} tests TREADY`, flag, { maxLength: 1 }).includes(true);
  if (waitsForValid && testsReady) context.sim.attach(new ReadyTest(context, handles, stalls, port));
  else new StreamSink(context.sim, handles, { domain, stalls, waitsForValid, onTransfer() {} });
}
