// AMBA APB with PREADY and PSLVERR (APB3). A transfer is one setup cycle, with `psel` alone, and then access cycles,
// with `penable` too, until `pready`. `prdata` and `pslverr` count only in that last cycle.
import {
  bool,
  checkOptions,
  checkParameter,
  delayed,
  input,
  output,
  reg,
  uint,
  when,
  withProtocol,
} from '../../hdl/index.js';
import type { Input, Output, Protocol, UIntType } from '../../hdl/index.js';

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
};

/** The options of `apb`. */
export interface ApbOptions {
  /** The width of a byte address, up to 32. Defaults to 32. */
  readonly addressBits?: number;
  /** Up to 32. Defaults to 32. */
  readonly dataBits?: number;
}

/** The rules of APB. All bind the manager: a subordinate may answer when and how it likes. */
export const apbProtocol: Protocol<Apb> = {
  name: 'apb',
  driverFile: new URL('../testing/apb/drivers.js', import.meta.url).href,
  rules({ psel, penable, pwrite, paddr, pwdata, pready }, { initiator }) {
    // Subordinates share `penable`, so it means nothing without `psel`.
    const accesses = psel.and(penable);
    const setsUp = psel.and(penable.not());
    const underWay = delayed(setsUp.or(accesses.and(pready.not())), 0);
    const writes = reg(bool);
    const address = reg(uint(paddr.width));
    const data = reg(uint(pwdata.width));
    when(setsUp, () => {
      writes.set(pwrite);
      address.set(paddr);
      data.set(pwdata);
    });
    when(underWay, () => {
      initiator('psel and penable are high from setup until pready', accesses);
      initiator('paddr and pwrite hold until pready', paddr.eq(address).and(pwrite.eq(writes)));
      when(writes, () => initiator('pwdata holds until pready', pwdata.eq(data)));
    }).otherwise(() => initiator('a transfer starts with a setup cycle', accesses.not()));
  },
};

/** The manager's side of an APB bus. Use `flip` for a subordinate's. */
export function apb(options: ApbOptions = {}): Apb {
  checkOptions('apb()', options, ['addressBits', 'dataBits']);
  const { addressBits = 32, dataBits = 32 } = options;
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
  });
}
