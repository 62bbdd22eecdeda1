// Legal AXI traffic for the fuzzer. A plan is a small record of numbers, and any plan is legal on any port.
import fc, { type Arbitrary } from 'fast-check';
import type { BenchContext } from '../../../sim/index.js';
import type { AxiResp } from '../../index.js';
import type { AgentHost } from '../stream-agents.js';
import { AxiManager, type AxiManagerOptions } from './manager.js';
import { AxiMemory, axiReadyPolicies, type AxiMemoryOptions } from './memory.js';
import { handlesOf, portName, type AxiManagerPort, type AxiStalls, type AxiSubordinatePort } from './port.js';
import { PAGE_BYTES } from './transactions.js';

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
export const mostly = (usual: number, odds: number, rare: Arbitrary<number>): Arbitrary<number> =>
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
