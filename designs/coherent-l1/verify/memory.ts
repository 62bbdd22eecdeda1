// Plays the memory behind the directory, and checks that it sees the accesses that the protocol calls for, and no others.
import { Queue } from '../../../lib/testing/index.js';
import { CheckFailure, type Handles, type Stalls } from '../../../sim/index.js';
import type { L1MemoryPort } from '../index.js';
import { hex, scramble } from './access.js';
import type { DirectoryModel } from './directory-model.js';

export class MemoryAgent {
  requestStalls: Stalls | undefined = undefined;
  responseStalls: Stalls | undefined = undefined;
  private readonly written = new Map<number, bigint>();
  private readonly responses = new Queue<bigint>();
  private offering = false;
  private deviceReads = 0;

  constructor(
    private readonly port: Handles<L1MemoryPort>,
    private readonly directory: DirectoryModel,
  ) {}

  drive(): void {
    const { req, resp } = this.port;
    req.ready.value = !this.requestStalls?.();
    const next = this.responseStalls?.() || this.offering ? undefined : this.responses.shift();
    if (next !== undefined) resp.payload.big = next;
    resp.valid.value = this.offering ||= next !== undefined;
  }

  sample(): void {
    const { req, resp } = this.port;
    if (this.offering && resp.ready.value === 1) this.offering = false;
    if (req.valid.value === 0 || req.ready.value === 0) return;

    const { payload } = req;
    const [address, mask, writes] = [payload.address.value, payload.mask.value, payload.write.value === 1];
    let lanes = 0n;
    for (let i = 0; i < 8 && writes; i++) if ((mask >> i) & 1) lanes |= 0xffn << BigInt(8 * i);
    const data = writes ? payload.data.big & lanes : undefined;
    const expected = (writes ? this.directory.writes : this.directory.reads).shift();
    if (expected?.address !== address || expected.mask !== mask || expected.data !== data) {
      const show = (at: number, bytes: number, word?: bigint): string =>
        `${word === undefined ? 'a read' : `a write of ${hex(word)}`} at ${hex(at)} under ${hex(bytes)}`;
      throw new CheckFailure('memory sees what the protocol calls for', {
        detail: `it got ${show(address, mask, data)}, but expected ${expected ? show(expected.address, expected.mask, expected.data) : 'nothing'}`,
        signals: [req.valid.path, payload.write.path, payload.address.path],
      });
    }

    const word = this.written.get(address) ?? scramble(address);
    if (data !== undefined) this.written.set(address, (word & ~lanes) | data);
    // A device never gives the same word twice.
    else if (expected.uncached)
      this.responses.push((expected.uncached.word = scramble(-2 - this.deviceReads++)));
    else this.responses.push(word);
  }
}
