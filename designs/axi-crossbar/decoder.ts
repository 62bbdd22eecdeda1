// Finds the route of one manager's requests. It is combinational.
//
// A target is a subordinate's number, the error responder, or the multicaster.
import {
  all,
  any,
  bool,
  defineModule,
  indexType,
  input,
  lit,
  mux,
  output,
  pack,
  range,
  struct,
  uint,
  when,
} from '../../hdl/index.js';
import type { Bool, Input, Module, Output, StructType, UInt, UIntType } from '../../hdl/index.js';
import { axiPayloads, type AxiAddress } from '../../lib/index.js';
import { PAGE_BITS, type Rule } from './address-map.js';
import { collectiveOf } from './collective.js';
import type { Shape } from './options.js';

export const errorTarget = ({ subordinates }: Shape): number => subordinates;
export const multicastTarget = ({ subordinates }: Shape): number => subordinates + 1;
export const targetType = ({ subordinates, multicast }: Shape): UIntType =>
  indexType(subordinates + (multicast ? 2 : 1));

export type WriteRoute = StructType<{
  target: UIntType;
  /** For the error responder: SLVERR, not DECERR. */
  illegal: UIntType<1>;
  /** For the multicaster: a bit for each subordinate that is hit. */
  fanOut: UIntType;
  /** A bit for each member of a reduction that merges in this crossbar, and 0 for any other write. */
  group: UIntType;
}>;

export const writeRouteType = (shape: Shape): WriteRoute =>
  struct({
    target: targetType(shape),
    illegal: bool,
    fanOut: uint(shape.subordinates),
    group: uint(shape.reducers),
  });

type DecoderPorts = {
  readonly aw: Input<AxiAddress>;
  readonly readAddress: Input<UIntType>;
  readonly writeRoute: Output<WriteRoute>;
  readonly readTarget: Output<UIntType>;
};

function covers({ start, end }: Rule, addr: UInt): Bool {
  const page = addr.slice(addr.width - 1, PAGE_BITS);
  const [first, last] = [start, end - 1n].map((bound) => bound >> BigInt(PAGE_BITS));
  return all(first === 0n || page.ge(first), end === 1n << BigInt(addr.width) || page.le(last));
}

/** Whether `differences` has no bit that counts: none outside `mask`. */
const hiddenBy = (mask: UInt, differences: UInt | bigint): Bool => mask.not().and(differences).eq(0);

export function decoder(shape: Shape, manager: number): Module<DecoderPorts> {
  const { map, subordinates, reducers } = shape;
  const ports = {
    aw: input(axiPayloads(shape.upstream).aw),
    readAddress: input(uint(shape.addressBits)),
    writeRoute: output(writeRouteType(shape)),
    readTarget: output(targetType(shape)),
  };
  const fallback = shape.defaultPorts[manager] ?? errorTarget(shape);
  const targetOf = (addr: UInt): UInt =>
    map.reduce<UInt>(
      (earlier, rule) => mux(covers(rule, addr), rule.port, earlier),
      lit(targetType(shape), fallback),
    );

  return defineModule('Decoder', ports, ({ aw, readAddress, writeRoute: route, readTarget }) => {
    const { mask, op } = collectiveOf(aw);
    const locked = aw.lock.orR();
    const mapped = targetOf(aw.addr);
    const refuse = (): void => {
      route.target.set(errorTarget(shape));
      route.illegal.set(1);
    };

    function multicast(): void {
      const hits = (port: number): Bool => {
        const rule = map.find((rule) => rule.multicast && rule.port === port);
        return rule ? hiddenBy(mask.or(rule.end - rule.start - 1n), aw.addr.xor(rule.start)) : lit(bool, 0);
      };
      const fanOut = pack(range(subordinates).map(hits));
      route.fanOut.set(fanOut);
      route.target.set(multicastTarget(shape));
      when(fanOut.eq(0), () => route.target.set(errorTarget(shape)));
      when(any(locked, mask.trunc(PAGE_BITS).ne(0)), refuse);
    }

    function reduce(): void {
      const members = pack(range(reducers).map((k) => hiddenBy(mask, map[k].start ^ map[manager].start)));
      const hasPartners = members.ne(2 ** manager);
      when(any(locked, aw.len.ne(0)), refuse).elseWhen(all(hasPartners, mapped.ne(errorTarget(shape))), () =>
        route.group.set(members),
      );
    }

    readTarget.set(targetOf(readAddress));
    route.target.set(mapped);
    route.illegal.set(0);
    route.fanOut.set(0);
    route.group.set(0);
    when(op.is('multicast'), shape.multicast ? multicast : refuse);
    when(op.is('and', 'add'), manager < reducers ? reduce : refuse);
  });
}
