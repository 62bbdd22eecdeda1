// A RAM behind an AXI4 port.
//
// It takes every legal burst, and moves one write beat and one read beat in each cycle, across bursts too. The
// first R comes 2 cycles after its AR, and B 1 cycle after the last W. W waits until the cycle after its AW. Every
// output comes from registers. Address bits above its size are ignored. It has no exclusive monitor, so it answers
// locked requests with OKAY, like all others. Reset keeps the contents.
import {
  all,
  any,
  assign,
  bool,
  checkOptions,
  checkParameter,
  connect,
  defineModule,
  flip,
  helper,
  instance,
  log2Ceil,
  memory,
  mux,
  reg,
  TickwireError,
  uint,
  when,
} from '../../hdl/index.js';
import type { Bool, Flipped, Module, UInt, Value } from '../../hdl/index.js';
import { spillRegister } from '../stream/spill-register.js';
import { fires } from '../stream/stream.js';
import { axiNextAddress } from './bursts.js';
import { axi4 } from './interfaces.js';
import { AXI4_OPTIONS, axiPayloads } from './payloads.js';
import type { Axi4, Axi4Options, AxiAddress } from './types.js';

/** The options of `axiRam`. */
export interface AxiRamOptions extends Axi4Options {
  /** A power of two, from one word up. Defaults to 4096. */
  readonly bytes?: number;
  /** The first words at start-up. The rest are 0. */
  readonly init?: Iterable<number | bigint>;
}

/** The ports of `axiRam`. */
export type AxiRamPorts = { readonly axi: Flipped<Axi4> };

/** Steps through the beats of a request, one in each cycle in which `step` is high. */
const burstWalker = helper(
  (request: Value<AxiAddress>, addressBits: number, step: Bool): { address: UInt; last: Bool } => {
    const beat = reg(uint(8), 0);
    const following = reg(uint(addressBits));
    const address = mux(beat.eq(0), request.addr.trunc(addressBits), following);
    const last = beat.eq(request.len);
    when(step, () => {
      beat.set(mux(last, 0, beat.add(1)));
      following.set(axiNextAddress(address, request));
    });
    return { address, last };
  },
);

/** A RAM that is an AXI4 subordinate. Its memory is named `words`. */
export function axiRam(options: AxiRamOptions = {}): Module<AxiRamPorts> {
  checkOptions('axiRam()', options, ['bytes', 'init', ...AXI4_OPTIONS]);
  const { bytes = 4096, init, ...widths } = options;
  const payloads = axiPayloads(widths);
  const { data, strb } = payloads.w.fields;
  const { id, addr } = payloads.aw.fields;
  const addressBits = log2Ceil(checkParameter('bytes', bytes, strb.width, 2 ** Math.min(30, addr.width)));
  if (bytes !== 2 ** addressBits) throw new TickwireError(`bytes must be a power of two, but is ${bytes}.`);
  const wordOf = (address: UInt): UInt => address.slice(addressBits - 1, log2Ceil(strb.width));

  return defineModule('AxiRam', { axi: flip(axi4(widths)) }, ({ axi }) => {
    const words = memory(data, bytes / strb.width, { init });

    const writes = instance(spillRegister(payloads.aw));
    const answers = instance(spillRegister(payloads.b, { revocable: true }));
    const writing = burstWalker(writes.out.payload, addressBits, fires(axi.w));
    const writeEnds = all(fires(axi.w), writing.last);
    connect(axi.aw, writes.in);
    axi.w.ready.set(all(writes.out.valid, answers.in.ready));
    when(fires(axi.w), () => words.write(wordOf(writing.address), axi.w.payload.data, axi.w.payload.strb));
    writes.out.ready.set(writeEnds);
    answers.in.valid.set(writeEnds);
    assign(answers.in.payload, { id: writes.out.payload.id, resp: 'OKAY', user: 0 });
    connect(answers.out, axi.b);

    const reads = instance(spillRegister(payloads.ar));
    const offering = reg(bool, 0);
    const offeredId = reg(id);
    const offeredLast = reg(bool);
    const outputIsFree = any(offering.not(), axi.r.ready);
    const fetches = all(reads.out.valid, outputIsFree);
    const reading = burstWalker(reads.out.payload, addressBits, fetches);
    const fetched = words.readSync(wordOf(reading.address), fetches);
    connect(axi.ar, reads.in);
    reads.out.ready.set(all(outputIsFree, reading.last));
    when(outputIsFree, () => offering.set(reads.out.valid));
    when(fetches, () => {
      offeredId.set(reads.out.payload.id);
      offeredLast.set(reading.last);
    });
    axi.r.valid.set(offering);
    assign(axi.r.payload, { id: offeredId, data: fetched, resp: 'OKAY', last: offeredLast, user: 0 });
  });
}
