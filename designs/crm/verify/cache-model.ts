// Which lines one tile's caches hold, as lists in order of use. It follows the bus commits, and has no data.
//
// Whether a copy may still be there is for the invariants to say. This model catches the opposite fault, which they
// cannot see: a cache that keeps less than it should.
import { range } from '../../../hdl/index.js';
import type { CrmShape } from '../index.js';
import { addressOf, fail, hex, type Commit } from './events.js';

interface Copy {
  readonly address: number;
  readable: boolean;
  dirty: boolean;
}

class Cache {
  private readonly rows = new Map<number, Copy[]>();

  constructor(
    private readonly lineBytes: number,
    private readonly sets: number,
    private readonly ways: number,
  ) {}

  /** Least recently used first. */
  private rowOf(address: number): Copy[] {
    const set = (address / this.lineBytes) % this.sets;
    let row = this.rows.get(set);
    if (!row) this.rows.set(set, (row = []));
    return row;
  }

  find(address: number): Copy | undefined {
    return this.rowOf(address).find((copy) => copy.address === address);
  }

  victimFor(address: number): Copy | undefined {
    const row = this.rowOf(address);
    return this.find(address) ?? (row.length === this.ways ? row[0] : undefined);
  }

  remove(address: number): void {
    const row = this.rowOf(address);
    const at = row.findIndex((copy) => copy.address === address);
    if (at >= 0) row.splice(at, 1);
  }

  use(copy: Copy): void {
    const victim = this.victimFor(copy.address);
    if (victim) this.remove(victim.address);
    this.rowOf(copy.address).push(copy);
  }
}

interface Miss {
  readonly address: number;
  victim: number | undefined;
  tracked?: boolean;
  poisoned: boolean;
}

export class CacheModel {
  private readonly l1s: Cache[];
  private readonly l2: Cache;
  private miss: Miss | undefined = undefined;

  constructor(
    private readonly shape: CrmShape,
    private readonly tile: number,
  ) {
    this.l1s = range(shape.cores).map(() => new Cache(shape.lineBytes, shape.l1Sets, shape.l1Ways));
    this.l2 = new Cache(shape.lineBytes, shape.l2Sets, shape.l2Ways);
  }

  /** Says whether a load hits its L1. */
  lookUp(core: number, address: number): boolean {
    const copy = this.l1s[core].find(address - (address % this.shape.lineBytes));
    if (copy) this.l1s[core].use(copy);
    return copy !== undefined;
  }

  dataArrives(tracked: boolean): void {
    if (this.miss) this.miss.tracked = tracked;
  }

  commit({ kind, core, peer, line, hit }: Commit): void {
    const { l1s, l2, miss, tile } = this;
    const address = addressOf(this.shape, kind === 'wbArrives' ? tile : peer, line);
    const copy = peer === tile ? undefined : l2.find(address);
    const expect = (holds: boolean, problem: string): void => {
      if (!holds) fail('caching', tile, `the ${kind} of ${hex(address)} in tile ${tile} ${problem}`);
    };

    if (kind === 'load' || kind === 'store') {
      expect(peer === tile || !miss, 'overtakes a miss');
      expect(hit === (peer === tile || (copy?.readable ?? false)), hit ? 'should miss' : 'should hit');
      if (!hit) {
        const victim = l2.victimFor(address);
        if (victim && !victim.dirty) l2.remove(victim.address);
        this.miss = { address, victim: victim?.dirty ? victim.address : undefined, poisoned: false };
      } else if (copy) l2.use({ ...copy, dirty: copy.dirty || kind === 'store' });
    } else if (kind === 'fillLoad' || kind === 'fillStore') {
      expect(
        miss?.address === address && miss.victim === undefined && miss.tracked !== undefined,
        'is not due',
      );
      if (!miss?.poisoned) expect(hit === miss?.tracked, hit ? 'is kept, though untracked' : 'is not kept');
      if (hit || kind === 'fillStore') l2.use({ address, readable: hit, dirty: kind === 'fillStore' });
      this.miss = undefined;
    } else if (kind === 'flush' || kind === 'evict') {
      expect(hit === (copy?.dirty ?? false), hit ? 'writes a clean line back' : 'leaves the line dirty');
      if (kind === 'evict') expect(miss?.victim === address, 'has the wrong victim');
      if (kind === 'evict' && miss) miss.victim = undefined;
      if (copy) copy.dirty = false;
      if (kind === 'evict' || !copy?.readable) l2.remove(address);
    } else if (kind === 'dropL2') {
      expect(hit === (copy !== undefined), hit ? 'finds a line that is not there' : 'misses its line');
      if (copy?.dirty) copy.readable = false;
      else l2.remove(address);
      if (miss?.address === address) miss.poisoned = true;
    }

    if ((kind === 'load' || kind === 'fillLoad') && hit)
      l1s[core].use({ address, readable: true, dirty: false });
    const coreWrites = kind === 'fillStore' || (kind === 'store' && hit);
    if (coreWrites || kind === 'dmaWrite' || kind === 'wbArrives' || kind === 'dropL1')
      l1s.forEach((l1, other) => (coreWrites && other === core ? undefined : l1.remove(address)));
  }
}
