// A tile's APB port, decoded.
//
// A transfer is refused unless some block accepts it. It then has no effect, reads 0 and ends at once.
import { all, bool, named, wire } from '../../hdl/index.js';
import type { Bool, Flipped, Ports, Signal, UInt, UIntType } from '../../hdl/index.js';
import type { Apb } from '../../lib/index.js';
import { REGISTER_BITS, type MonitorShape } from './options.js';
import { PAGE_BITS, PAGES } from './registers.js';

export interface TileBus {
  /** High in the access cycles of a transfer to a word of that page. */
  readonly selects: (page: keyof typeof PAGES) => Bool;
  /** Within the page. */
  readonly offset: UInt;
  /** The same for the automata's tables. */
  readonly selectsTable: Bool;
  readonly automaton: UInt;
  readonly tableWord: UInt;
  readonly writes: Bool;
  readonly writeData: UInt;
  /** The selected block sets these three. */
  readonly accepted: Signal<UIntType<1>>;
  readonly waits: Signal<UIntType<1>>;
  readonly readData: Signal<UIntType>;
}

export function tileBus(
  apb: Ports<Flipped<Apb>>,
  { windowBits, stateBits, eventBits }: MonitorShape,
): TileBus {
  const { paddr } = apb;
  const [top, tableBits] = [windowBits - 1, stateBits + eventBits];
  const accesses = apb.psel.and(apb.penable);
  const accessesWord = named(accesses.and(paddr.trunc(2).eq(0)));
  const ofRegisters = paddr.slice(top, REGISTER_BITS).eq(0);
  const page = paddr.slice(REGISTER_BITS - 1, PAGE_BITS);

  const accepted = wire(bool, 0);
  const waits = wire(bool, 0);
  apb.prdata.set(0);
  apb.pready.set(waits.not());
  apb.pslverr.set(accesses.and(accepted.not()));
  return {
    selects: (name) => all(accessesWord, ofRegisters, page.eq(PAGES[name])),
    offset: paddr.trunc(PAGE_BITS),
    selectsTable: accessesWord.and(paddr.bit(top)),
    automaton: paddr.slice(top - 1, tableBits),
    tableWord: paddr.slice(tableBits - 1, 2),
    writes: apb.pwrite,
    writeData: apb.pwdata,
    accepted,
    waits,
    readData: apb.prdata,
  };
}
