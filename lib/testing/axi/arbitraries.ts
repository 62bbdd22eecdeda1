// Legal AXI traffic for the fuzzer. A plan is a small record of numbers, and any plan is legal on any port.
import fc, { type Arbitrary } from 'fast-check';
import { Random, type BenchContext } from '../../../sim/index.js';
import type { AxiBurst, AxiResp } from '../../index.js';
import type { AgentHost } from '../stream-agents.js';
import { AxiManager, type AxiManagerOptions } from './manager.js';
import { AxiMemory, axiReadyPolicies, type AxiMemoryOptions } from './memory.js';
import { handlesOf, portName, type AxiManagerPort, type AxiStalls, type AxiSubordinatePort } from './port.js';
import { axiBeatStrobes, PAGE_BYTES, type AxiRequest, type AxiTransaction } from './transactions.js';

/** The choices behind one transaction. With 0 everywhere it is the plainest read. */
export interface AxiPlan {
  readonly write: boolean;
  readonly id: number;
  /** The address within its 4 KiB. */
  readonly offset: number;
  readonly len: number;
  /** How many times the beat is halved from the whole bus. */
  readonly narrow: number;
  /** INCR, WRAP or FIXED, from 0. */
  readonly burst: number;
  readonly lock: number;
  /** The bits of cache, prot and qos. */
  readonly attributes: number;
  /** All that the beat covers, random ones, or none, from 0. */
  readonly strobes: number;
  /** Seeds the data and the strobes. */
  readonly data: number;
  readonly delay: number;
  readonly dataLead: number;
}

/** Mostly from 0 to `usual`, and once in `odds` from `rare`. */
const mostly = (usual: number, odds: number, rare: Arbitrary<number>): Arbitrary<number> =>
  fc.oneof(
    { withCrossShrink: true },
    { arbitrary: fc.nat(usual), weight: odds - 1 },
    { arbitrary: rare, weight: 1 },
  );

/** Any plan for a transaction. `axiTransaction` makes it legal for a port. */
export const axiPlan: Arbitrary<AxiPlan> = fc.record({
  write: fc.boolean(),
  id: mostly(1, 3, fc.nat(2 ** 32 - 1)),
  offset: mostly(63, 3, fc.nat(PAGE_BYTES - 1)),
  len: mostly(3, 5, mostly(16, 12, fc.nat(255))),
  narrow: mostly(0, 3, fc.nat(7)),
  burst: mostly(0, 2, fc.nat(2)),
  lock: mostly(0, 5, fc.nat(1)),
  attributes: fc.nat(2 ** 15 - 1),
  strobes: mostly(1, 6, fc.nat(2)),
  data: fc.nat(),
  delay: mostly(0, 4, fc.nat(12)),
  dataLead: mostly(0, 3, fc.integer({ min: -5, max: 5 })),
});

const BURSTS: readonly AxiBurst[] = ['INCR', 'WRAP', 'FIXED'];
const powerOfTwoUpTo = (most: number): number => 2 ** Math.floor(Math.log2(most));

/** The legal transaction that a plan stands for on a port, in the 4 KiB that hold `base`. Its `user` is 0. */
export function axiTransaction(
  plan: AxiPlan,
  port: AxiSubordinatePort,
  base: number | bigint = 0,
): AxiTransaction {
  const handles = handlesOf(port);
  const fields = handles.aw.payload;
  const lanes = handles.w.payload.strb.width;
  const fit = (value: number, field?: { readonly width: number }): number => value % 2 ** (field?.width ?? 0);
  const page = Math.max(lanes, Math.min(PAGE_BYTES, 2 ** fields.addr.width));

  const size = Math.log2(lanes) - (fields.size ? plan.narrow % (Math.log2(lanes) + 1) : 0);
  const bytes = 2 ** size;
  const lock = fit(plan.lock, fields.lock);
  let burst = BURSTS[fields.burst ? plan.burst : 0];
  let count = Math.min(fit(plan.len, fields.len) + 1, burst === 'INCR' && !lock ? 256 : 16, page / bytes);
  if (lock) count = Math.min(count, 128 / bytes);
  if (lock || burst === 'WRAP') count = powerOfTwoUpTo(count);
  if (burst === 'WRAP' && count === 1) burst = 'INCR';

  let offset = fit(plan.offset, fields.addr);
  if (lock) offset -= offset % (count * bytes);
  else if (burst === 'WRAP' || !fields.size) offset -= offset % bytes;
  // A burst that would cross the boundary ends on it instead.
  else if (burst === 'INCR') offset = Math.min(offset, page - count * bytes + (offset % bytes));

  const { attributes } = plan;
  const cache = fit(attributes & (attributes & 2 ? 15 : 1), fields.cache);
  const pageStart = BigInt(base) - (BigInt(base) % BigInt(PAGE_BYTES));
  const addr = BigInt.asUintN(fields.addr.width, pageStart + BigInt(offset));
  const request: AxiRequest = {
    id: fit(plan.id, fields.id),
    addr,
    len: count - 1,
    size,
    burst,
    lock,
    cache,
    prot: fit(attributes >> 4, fields.prot),
    qos: fit(attributes >> 7, fields.qos),
    region: fit(Number((addr / BigInt(PAGE_BYTES)) % 16n), fields.region),
    user: 0n,
  };
  const { delay, dataLead } = plan;
  if (!plan.write) return { request, delay };

  const random = new Random(plan.data);
  const beats = Array.from({ length: count }, (_, beat) => {
    const wanted = plan.strobes === 1 ? random.bits(lanes) : plan.strobes === 0 ? -1n : 0n;
    return { data: random.bits(8 * lanes), strb: axiBeatStrobes(request, beat, lanes) & wanted };
  });
  return { request, beats, delay, dataLead };
}

/** What the functions below need of a bench's context. */
export type AxiFuzzContext = Pick<BenchContext, 'choose' | 'stalls'> & {
  readonly sim: AgentHost;
};

function stallsOf({ stalls }: AxiFuzzContext, name: string): AxiStalls {
  const [aw, w, b, ar, r] = ['aw', 'w', 'b', 'ar', 'r'].map((channel) => stalls(`${name}.${channel}`));
  return { aw, w, b, ar, r };
}

const flag = fc.boolean();

/** A manager whose stalls and READY policy the fuzzer chooses. `options` override its choices. */
export function fuzzedAxiManager(
  context: AxiFuzzContext,
  port: AxiSubordinatePort,
  options: AxiManagerOptions = {},
): AxiManager {
  const name = options.name ?? portName(handlesOf(port));
  const waitsForValid = context.choose(`${name} waits for valid`, flag);
  return new AxiManager(context.sim, port, { stalls: stallsOf(context, name), waitsForValid, ...options });
}

const memoryPlan = fc.record({
  ready: fc.nat(axiReadyPolicies.length - 1),
  latencies: fc.array(mostly(3, 3, fc.nat(24)), { maxLength: 5 }),
  responses: fc.array(mostly(0, 2, fc.nat(3)), { maxLength: 5 }),
  interleave: flag,
  late: flag,
  capacity: mostly(0, 4, fc.nat(3)),
});

const RESPONSES: readonly AxiResp[] = ['OKAY', 'EXOKAY', 'SLVERR', 'DECERR'];

/** The options of `fuzzedAxiMemory`. */
export interface FuzzedAxiMemoryOptions extends AxiMemoryOptions {
  /** False answers everything with OKAY. Defaults to true. */
  readonly errors?: boolean;
}

/** A memory whose stalls, READY policy, latencies, order and errors the fuzzer chooses. `options` override its choices. */
export function fuzzedAxiMemory(
  context: AxiFuzzContext,
  port: AxiManagerPort,
  { errors = true, ...options }: FuzzedAxiMemoryOptions = {},
): AxiMemory {
  const name = options.name ?? portName(handlesOf(port));
  const { ready, latencies, responses, interleave, late, capacity } = context.choose(
    `${name} memory`,
    memoryPlan,
  );
  const inTurn = (values: readonly number[]): (() => number) => {
    let next = 0;
    return () => values[next++ % values.length] ?? 0;
  };
  const [latency, response] = [inTurn(latencies), inTurn(errors ? responses : [])];
  return new AxiMemory(context.sim, port, {
    stalls: stallsOf(context, name),
    ready: axiReadyPolicies[ready],
    latency: () => 1 + latency(),
    // The beats of a locked read must agree on EXOKAY, so that depends on the request alone.
    respond({ id }) {
      const resp = RESPONSES[response()];
      if (resp === 'SLVERR' || resp === 'DECERR') return resp;
      return errors && responses[id % responses.length] === 1 ? 'EXOKAY' : 'OKAY';
    },
    interleave,
    effect: late ? 'response' : 'arrival',
    capacity: capacity || undefined,
    ...options,
  });
}
