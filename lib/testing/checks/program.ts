// The transactions of one case on memory-mapped ports. They gather around a few addresses, so that they meet.
import fc, { type Arbitrary } from 'fast-check';
import type { BenchContext } from '../../../sim/index.js';
import { axiPlan, mostly, type AxiPlan } from '../axi/arbitraries.js';
import { transactionIn } from '../axi/plans.js';
import {
  axiBeatAddress,
  axiBeatStrobes,
  PAGE_BYTES,
  showAxiTransaction,
  type AxiTransaction,
} from '../axi/transactions.js';
import type { Region, Traffic } from '../traffic.js';
import type { MappedPort, MemoryBehaviour, Refusal } from './mapped-ports.js';

/** An address, and another of its region that differs in one bit, which a design might drop. */
interface Spot {
  readonly address: bigint;
  readonly twin: bigint;
  /** Bursts stay within this many aligned bytes. */
  readonly bytes: number;
}

interface Operation {
  readonly port: number;
  readonly spot: number;
  readonly atTwin: boolean;
  /** It waits until everything before it has ended. */
  readonly waits: number;
  readonly plan: AxiPlan;
}

export interface Step {
  readonly port: MappedPort;
  readonly transaction: AxiTransaction;
  readonly waits: boolean;
}

/** Bytes that every memory behind the design refuses. They are given by the low bits of their addresses. */
export interface Poison {
  readonly start: bigint;
  readonly bytes: bigint;
  readonly resp: Refusal;
}

export interface Program {
  readonly steps: readonly Step[];
  /** The most that a port has open. */
  readonly window: number;
  readonly poison?: Poison;
}

const SPOTS = 3;
const windowPlan = mostly(3, 3, fc.nat(23));
const fillSeed = fc.nat();
const operation: Arbitrary<Operation> = fc.record({
  port: fc.nat(63),
  spot: mostly(0, 2, fc.nat(SPOTS - 1)),
  atTwin: fc.boolean(),
  waits: mostly(0, 3, fc.nat(1)),
  plan: axiPlan,
});
const poisonPlan = fc.record({ bytes: mostly(0, 2, fc.nat(8)), offset: fc.nat(63), isDecode: fc.boolean() });

function spotIn(regions: readonly Region[]): Arbitrary<Spot> {
  const offset = fc.oneof(
    { withCrossShrink: true },
    fc.constant(0n),
    fc.bigInt(-64n, -1n),
    fc.bigInt(0n, 2n ** 64n),
  );
  return fc.tuple(fc.nat(regions.length - 1), offset, fc.nat(63)).map(([index, within, bit]) => {
    const { start, bytes } = regions[index];
    const bits = bytes.toString(2).length - 1;
    const address = start + BigInt.asUintN(bits, within);
    const twin = bits > 0 ? address ^ (1n << BigInt(bit % bits)) : address;
    return { address, twin, bytes: Number(bytes < PAGE_BYTES ? bytes : PAGE_BYTES) };
  });
}

export class Programs {
  private readonly spots: Map<readonly Region[], { readonly name: string; readonly spot: Arbitrary<Spot> }>;

  /** `regions` serve the ports whose traffic names none. `limits` hold for all. */
  constructor(
    private readonly ports: readonly MappedPort[],
    private readonly regions: readonly Region[],
    private readonly limits: Traffic = {},
  ) {
    const entries = ports.map(
      ({ path, traffic: { address = regions } }) => [address, { name: path, spot: spotIn(address) }] as const,
    );
    this.spots = new Map(entries.toReversed());
  }

  draw(context: BenchContext): Program {
    const spotsOf = new Map(
      [...this.spots].map(([regions, { name, spot }]) => [
        regions,
        Array.from({ length: SPOTS }, (_, i) => context.choose(`${name} address ${i}`, spot)),
      ]),
    );
    const spotFor = ({ traffic }: MappedPort, index: number): Spot =>
      (spotsOf.get(traffic.address ?? this.regions) as Spot[])[index];
    const steps = context.transactions('operations', operation, { maxLength: 24 }).map((drawn): Step => {
      const port = this.ports[drawn.port % this.ports.length];
      const { address, twin, bytes } = spotFor(port, drawn.spot);
      const start = drawn.atTwin ? twin : address;
      const plan = { ...drawn.plan, offset: (Number(start % BigInt(bytes)) + drawn.plan.offset) % bytes };
      const traffic = { ...port.traffic, ...this.limits };
      const transaction = transactionIn(
        plan,
        port.shapeIn(context),
        { start, bytes: BigInt(bytes) },
        traffic,
      );
      return { port, transaction, waits: drawn.waits === 1 };
    });
    const window = 1 + context.choose('open transactions', windowPlan);
    const { bytes, offset, isDecode } = context.choose('bytes that fail', poisonPlan);
    if (bytes === 0) return { steps, window };
    const start = spotFor(this.ports[0], 0).address + BigInt(offset);
    return { steps, window, poison: { start, bytes: BigInt(bytes), resp: isDecode ? 'DECERR' : 'SLVERR' } };
  }
}

export const explainSteps = (steps: readonly Step[]): string[] =>
  steps.map(({ port, transaction }) => `${port.path}: ${showAxiTransaction(transaction)}`);

/** What memories hold at first. It differs from byte to byte, and depends only on so many low bits of the address. */
export function drawBackground(context: BenchContext, bits: number): (address: bigint) => number {
  const seed = context.choose('contents', fillSeed);
  return (address) =>
    Math.imul(Number(BigInt.asUintN(Math.min(bits, 30), address)) + 1 + seed, 0x9e3779b1) >>> 24;
}

/** With no low bits to go by, every address is poisoned. */
export function refusalsOf(
  { start, bytes, resp }: Poison,
  lowBits: number,
): NonNullable<MemoryBehaviour['refuses']> {
  return (address, count) =>
    BigInt.asUintN(lowBits, address - start) < bytes || BigInt.asUintN(lowBits, start - address) < count
      ? resp
      : undefined;
}

/** Visits each byte that a beat carries: those that are strobed in a write, and all that it covers in a read. */
export function eachByte(
  { request, beats }: AxiTransaction,
  beat: number,
  { lanes, data }: { readonly lanes: number; readonly data: bigint },
  visit: (address: bigint, value: number) => void,
): void {
  const address = axiBeatAddress(request, beat);
  const word = address - (address % BigInt(lanes));
  const carried = beats ? beats[beat].strb : axiBeatStrobes(request, beat, lanes);
  for (let lane = 0n; carried >> lane !== 0n; lane++)
    if ((carried >> lane) & 1n) visit(word + lane, Number((data >> (8n * lane)) & 0xffn));
}
