// Stimulus: one list of operations for all managers. Each takes its part in list order, which is the global order
// that reductions need.
import fc, { type Arbitrary } from 'fast-check';
import { axiPlan, axiTransaction } from '../../../lib/testing/index.js';
import type { AxiPlan, AxiSubordinatePort, AxiTransaction } from '../../../lib/testing/index.js';
import { Random } from '../../../sim/index.js';
import { ADD, AND, identityOf, membersOf, MULTICAST, portFor, UNICAST, type Issue } from './model.js';
import { PAGE, type Network } from './network.js';

export interface Operation {
  readonly manager: number;
  /** Unicast, multicast, AND or ADD, from 0. */
  readonly op: number;
  readonly region: number;
  /** The region's first page, its last, the pages on either side of it, or from 4 up the first with a bit flipped. */
  readonly place: number;
  /** The mask spans these regions of a multicast, or these managers of a reduction. */
  readonly partners: readonly number[];
  /** From 1 up, one more bit of the mask, counted from the top. */
  readonly extraBit: number;
  /** An index into `FLAWS`. */
  readonly flaw: number;
  /** How many more times it is done. */
  readonly repeats: number;
  readonly plan: AxiPlan;
}

const FLAWS = ['none', 'lock', 'len', 'addr', 'size', 'burst', 'op'] as const;

/** 0, or once in `odds` anything up to `most`. */
const rarely = (odds: number, most: number): Arbitrary<number> =>
  fc.oneof(
    { withCrossShrink: true },
    { arbitrary: fc.constant(0), weight: odds - 1 },
    { arbitrary: fc.nat(most), weight: 1 },
  );

export const operation: Arbitrary<Operation> = fc.record({
  manager: fc.nat(255),
  op: rarely(2, 3),
  region: fc.nat(255),
  place: fc.oneof(rarely(2, 3), rarely(2, 55)),
  partners: fc.array(fc.nat(255), { minLength: 1, maxLength: 3 }),
  extraBit: rarely(4, 64),
  flaw: rarely(4, FLAWS.length - 1),
  repeats: rarely(8, 11),
  plan: axiPlan,
});

const pick = <T>(items: readonly T[], index: number): T => items[index % items.length];

/** A subordinate learns which manager sent a request from these 8 bits, since a tree drops that part of the ID. */
export const senderOf = ({ qos, prot, cache }: AxiTransaction['request']): number =>
  qos + 16 * prot + 128 * (cache % 2);

/** Turns operations into legal transactions that keep the obligations of reductions. */
export class Composer {
  constructor(
    private readonly network: Network,
    private readonly ports: readonly AxiSubordinatePort[],
  ) {}

  /** What each manager issues for an operation. A given `mask` replaces the operation's own. */
  compose(operation: Operation, mask = this.maskOf(operation)): Issue[] {
    const { plan, flaw } = operation;
    const manager = operation.manager % this.ports.length;
    const [op, page] = [BigInt(operation.op), this.pageOf(operation)];
    if (op === UNICAST) return [this.issue(manager, plan, page, 4n * mask)];
    const write = { ...plan, write: true, lock: Number(FLAWS[flaw] === 'lock') };
    if (op === MULTICAST) return [this.issue(manager, write, page, 4n * mask + op)];
    return this.reduction(membersOf(this.network, manager, mask), { ...operation, plan: write }, page, mask);
  }

  /** Whether these members are in more than one leaf. */
  spansLeaves(members: readonly number[]): boolean {
    return members.some((member) => this.network.entries[member].at !== this.network.entries[members[0]].at);
  }

  private reduction(members: readonly number[], operation: Operation, page: bigint, mask: bigint): Issue[] {
    const { entries, meetingPoint } = this.network;
    const { plan } = operation;
    const spans = this.spansLeaves(members);
    const agreed = !spans && new Set(members.map((member) => portFor(entries[member], page))).size === 1;
    const flaw = FLAWS[operation.flaw];
    // A leaf that refused its members would leave the other leaves waiting.
    const dissenter = spans ? undefined : pick(members, operation.partners[0]);

    const random = new Random(plan.data);
    return members.map((member, nth) => {
      const differs = (field: (typeof FLAWS)[number]): number =>
        Number(member === dissenter && flaw === field);
      const own = {
        ...plan,
        id: plan.id + nth,
        len: flaw === 'len' ? plan.len : 0,
        offset: plan.offset ^ (differs('addr') << (plan.data % 12)),
        narrow: plan.narrow + differs('size'),
        burst: differs('burst') ? (plan.burst === 2 ? 0 : 2) : plan.burst,
        attributes: plan.attributes ^ (nth * 0x111),
        data: plan.data + nth,
        delay: (plan.delay * (nth + plan.id)) % 13,
        dataLead: nth % 2 ? -plan.dataLead : plan.dataLead,
      };
      // Every member must be refused alone, or none.
      if (flaw === 'len') Object.assign(own, { burst: 2, len: 1 + (plan.len % 15) });
      const op = (operation.op === Number(AND)) === (differs('op') === 0) ? AND : ADD;
      const issue = this.issue(member, own, agreed ? page : meetingPoint, 4n * mask + op);
      return op === AND ? this.mostlyOnes(issue, random) : issue;
    });
  }

  /** The AND of random words is nearly all zeros, which would hide a missing member. */
  private mostlyOnes({ manager, transaction }: Issue, random: Random): Issue {
    const { width } = this.ports[manager].w.payload.data;
    const beats = transaction.beats?.map(({ data, strb }) => ({
      data: data | random.bits(width) | random.bits(width),
      strb,
    }));
    return { manager, transaction: { ...transaction, beats } };
  }

  private issue(manager: number, plan: AxiPlan, page: bigint, user: bigint): Issue {
    const transaction = axiTransaction(plan, this.ports[manager], page);
    const { request } = transaction;
    const tag = this.network.isTree && {
      qos: manager % 16,
      prot: (manager >> 4) % 8,
      cache: (request.cache & 14) + (manager >> 7),
      // Managers of other leaves come to share an ID, so only one of them may lock. A locked collective never gets far.
      lock: manager === 0 || user % 4n !== UNICAST ? request.lock : 0,
    };
    return {
      manager,
      transaction: { ...transaction, request: { ...request, ...tag, user: plan.write ? user : 0n } },
    };
  }

  private pageOf({ region, place }: Operation): bigint {
    const { regions, addressBits } = this.network;
    const { start, end } = pick(regions, region);
    const page =
      [start, end - PAGE, start - PAGE, end][place] ??
      start ^ (PAGE << BigInt((place - 4) % (addressBits - 12)));
    return BigInt.asUintN(addressBits, page);
  }

  private maskOf({ manager, op, region, partners, extraBit }: Operation): bigint {
    const { regions, entries, addressBits } = this.network;
    const pointOf = (index: number): bigint =>
      op >= AND ? (identityOf(pick(entries, index)) ?? regions[0].start) : pick(regions, index).start;
    const own = pointOf(op >= AND ? manager : region);
    const extra = extraBit > 0 ? 1n << BigInt(addressBits - 1 - ((extraBit - 1) % addressBits)) : 0n;
    return partners.reduce((mask, partner) => mask | (own ^ pointOf(partner)), extra);
  }
}
