// The run-time choice of voters and method.
import {
  all,
  assign,
  bool,
  delayed,
  flip,
  output,
  reg,
  struct,
  typeOf,
  uint,
  when,
} from '../../hdl/index.js';
import type { Flipped, Output, Ports, StructType, UIntType, Value } from '../../hdl/index.js';
import { stream, type Stream } from '../../lib/index.js';
import { hyveMethods } from './vote.js';

/** Which voters take part in elections, and by which method. */
export type HyveConfig = StructType<{
  /** A bit for each voter that takes part. The others still keep their metadata. */
  mask: UIntType;
  /** One of `hyveMethods`. */
  method: UIntType<2>;
}>;

/** The ports that reconfigure HyVE while it runs. */
export type HyveConfigPorts = {
  /** Always ready. It applies to the requests that are accepted in later cycles. */
  readonly cfg: Flipped<Stream<HyveConfig>>;
  /** High in the cycle after an empty mask or an unknown method was refused. */
  readonly cfgErr: Output<UIntType<1>>;
};

export const configPorts = (voters: number): HyveConfigPorts => ({
  cfg: flip(stream(struct({ mask: uint(voters), method: uint(2) }))),
  cfgErr: output(bool),
});

export function configRegister(
  { cfg, cfgErr }: Pick<Ports<HyveConfigPorts>, 'cfg' | 'cfgErr'>,
  method: number,
): Value<HyveConfig> {
  const everyone = (1n << BigInt(cfg.payload.mask.width)) - 1n;
  const configured = reg(typeOf(cfg.payload), { mask: everyone, method });
  const isLegal = all(cfg.payload.mask.orR(), cfg.payload.method.le(hyveMethods.plurality));
  when(cfg.valid.and(isLegal), () => assign(configured, cfg.payload));
  const refused = delayed(cfg.valid.and(isLegal.not()), 0);
  cfg.ready.set(1);
  cfgErr.set(refused);
  return configured;
}
