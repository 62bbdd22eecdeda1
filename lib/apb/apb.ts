// AMBA APB with PREADY and PSLVERR (APB3), and with PSTRB and PPROT (APB4) if asked. A transfer is one setup cycle, with `psel` alone, and then access cycles,
// with `penable` too, until `pready`. `prdata` and `pslverr` count only in that last cycle.
import {
  bool,
  checkOptions,
  checkParameter,
  delayed,
  helper,
  input,
  output,
  reg,
  uint,
  when,
  withProtocol,
} from '../../hdl/index.js';
import type { Bool, Input, Output, Protocol, UInt, UIntType } from '../../hdl/index.js';

/** The ports of an APB bus, as its manager sees them. */
export type Apb = {
  readonly psel: Output<UIntType<1>>;
  readonly penable: Output<UIntType<1>>;
  readonly pwrite: Output<UIntType<1>>;
  readonly paddr: Output<UIntType>;
  readonly pwdata: Output<UIntType>;
  readonly pready: Input<UIntType<1>>;
  readonly prdata: Input<UIntType>;
  readonly pslverr: Input<UIntType<1>>;
  readonly pstrb?: Output<UIntType>;
  readonly pprot?: Output<UIntType>;
};

/** The options of `apb`. */
export interface ApbOptions {
  /** The width of a byte address, up to 32. Defaults to 32. */
  readonly addressBits?: number;
  /** Up to 32. Defaults to 32. */
  readonly dataBits?: number;
  /** Adds `pstrb`, with a bit for each byte. Defaults to false. */
  readonly strobes?: boolean;
  /** The width of `pprot`, up to 3. Defaults to 0, which leaves it out. */
  readonly protBits?: number;
}

/** A subordinate may never wait, never fail, have one register, or go only one way. */
const DEFAULTS: Readonly<Record<string, bigint | undefined>> = {
  pready: 1n,
  pslverr: 0n,
  pwdata: 0n,
  prdata: 0n,
};

/** The rules of APB. All bind the manager: a subordinate may answer when and how it likes. */
export const apbProtocol: Protocol<Apb> = {
  name: 'apb',
  roles: ['APB manager', 'APB subordinate'],
  driverFile: new URL('../testing/apb/drivers.js', import.meta.url).href,
  whenAbsent: (signal) => DEFAULTS[signal],
  rules({ psel, penable, pwrite, paddr, pwdata, pready, pstrb, pprot }, { initiator }) {
    // Subordinates share `penable`, so it means nothing without `psel`.
    const accesses = psel.and(penable);
    const setsUp = psel.and(penable.not());
    const underWay = delayed(setsUp.or(accesses.and(pready.not())), 0);
    const holds = helper((signal: UInt): Bool => {
      const value = reg(uint(signal.width));
      when(setsUp, () => value.set(signal));
      return value.eq(signal);
    });
    const sameDirection = holds(pwrite);
    const sameAddress = holds(paddr);
    const sameData = holds(pwdata);
    const sameStrobes = pstrb && holds(pstrb);
    const sameProtection = pprot && holds(pprot);
    if (pstrb) when(psel.and(pwrite.not()), () => initiator('pstrb is low in a read', pstrb.eq(0)));
    when(underWay, () => {
      initiator('psel and penable are high from setup until pready', accesses);
      initiator('paddr and pwrite hold until pready', sameAddress.and(sameDirection));
      when(pwrite, () => initiator('pwdata holds until pready', sameData));
      if (sameStrobes) initiator('pstrb holds until pready', sameStrobes);
      if (sameProtection) initiator('pprot holds until pready', sameProtection);
    }).otherwise(() => initiator('a transfer starts with a setup cycle', accesses.not()));
  },
};

/** The manager's side of an APB bus. Use `flip` for a subordinate's. */
export function apb(options: ApbOptions = {}): Apb {
  checkOptions('apb()', options, ['addressBits', 'dataBits', 'strobes', 'protBits']);
  const { addressBits = 32, dataBits = 32, strobes = false, protBits = 0 } = options;
  const data = uint(checkParameter('dataBits', dataBits, 1, 32));
  return withProtocol(apbProtocol, {
    psel: output(bool),
    penable: output(bool),
    pwrite: output(bool),
    paddr: output(uint(checkParameter('addressBits', addressBits, 0, 32))),
    pwdata: output(data),
    pready: input(bool),
    prdata: input(data),
    pslverr: input(bool),
    ...(strobes && { pstrb: output(uint(Math.ceil(dataBits / 8))) }),
    ...(checkParameter('protBits', protBits, 0, 3) > 0 && { pprot: output(uint(protBits)) }),
  });
}
