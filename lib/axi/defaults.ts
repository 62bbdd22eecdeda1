// What AXI says that a signal is, if an interface leaves it out. Every other optional signal is 0.

type WidthOf = (signal: string) => number;

const INCR = 1n;
const OKAY = 0n;
const allOnes = (width: number): bigint => (1n << BigInt(width)) - 1n;

export function axiDefault(signal: string, widthOf: WidthOf): bigint | undefined {
  const [, part, field] = signal.split('.');
  if (part !== 'payload') return undefined;
  const lanes = (widthOf('w.payload.data') || widthOf('r.payload.data')) / 8;
  const defaults: Record<string, bigint | undefined> = {
    strb: allOnes(lanes),
    size: BigInt(Math.log2(lanes)),
    burst: INCR,
    len: 0n,
    last: 1n,
    resp: OKAY,
    // A subordinate with one register needs no address.
    addr: 0n,
    prot: 0n,
    id: 0n,
    user: 0n,
  };
  return defaults[field];
}

export function axiStreamDefault(signal: string, widthOf: WidthOf): bigint | undefined {
  return signal === 'payload.keep' || signal === 'payload.last' ? allOnes(widthOf(signal)) : undefined;
}
