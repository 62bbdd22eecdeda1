// AWUSER, which says whether a write is collective.
import {
  enumeration,
  fromBits,
  mux,
  struct,
  TickwireError,
  toBits,
  uint,
  withFields,
} from '../../hdl/index.js';
import type { EnumType, StructType, UIntType, Value } from '../../hdl/index.js';
import type { AxiAddress } from '../../lib/index.js';
import type { Rule } from './address-map.js';

/** What a write does: go to one place, go to many, or merge with others by AND or by addition. */
export type AxiCrossbarOperation = 'unicast' | 'multicast' | 'and' | 'add';

export const operation: EnumType<AxiCrossbarOperation> = enumeration(['unicast', 'multicast', 'and', 'add']);

export type Collective = StructType<{ mask: UIntType; op: EnumType<AxiCrossbarOperation> }>;

export const collectiveType = (addressBits: number): Collective =>
  struct({ mask: uint(addressBits), op: operation });

export const collectiveOf = ({ addr, user }: Value<AxiAddress>): Value<Collective> =>
  fromBits(collectiveType(addr.width), user);

/** The AWUSER of a write. Each set bit of `mask` makes that bit of an address, or of a member's identity, a don't-care. */
export function axiCrossbarUser(op: AxiCrossbarOperation, mask: number | bigint = 0): bigint {
  const code = operation.codes.get(op);
  if (code !== undefined) return (BigInt(mask) << BigInt(operation.width)) | code;
  throw new TickwireError(`the operation must be one of ${operation.members.join(', ')}, but is '${op}'.`);
}

/** A request as the port of `rule` gets it. Of a multicast, that is the part inside the rule, for a lower crossbar to fan out. */
export function confinedTo({ start, end }: Rule, request: Value<AxiAddress>): Value<AxiAddress> {
  const { mask, op } = collectiveOf(request);
  const inside = end - start - 1n;
  const remaining = mask.and(inside);
  const user = withFields(collectiveOf(request), {
    mask: remaining,
    op: mux(remaining.eq(0), 'unicast', op),
  });
  const confined = withFields(request, { addr: request.addr.and(inside).or(start), user: toBits(user) });
  return mux(op.is('multicast'), confined, request);
}
