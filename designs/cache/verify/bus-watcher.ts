// Checks what the AXI4 rules leave open: which bursts the adapter starts, how many at once, `busErr` and `idle`.
import { sameData, showData } from '../../../lib/testing/index.js';
import { CheckFailure, type Agent, type Handles } from '../../../sim/index.js';
import type { L2WithAxiPorts } from '../index.js';
import { hex } from './blocks.js';
import type { Client } from './client.js';
import type { CacheParameters } from './parameters.js';

const moves = ({ valid, ready }: Record<'valid' | 'ready', { value: number }>): boolean =>
  valid.value === 1 && ready.value === 1;

export class BusWatcher implements Agent {
  readonly name = 'the bus';
  private readonly owed = { ar: [] as number[], aw: [] as number[] };
  private readonly open = { ar: 0, aw: 0 };
  private hasFailed = false;

  constructor(
    private readonly io: Handles<L2WithAxiPorts>,
    private readonly clients: readonly Client[],
    private readonly parameters: CacheParameters,
  ) {}

  private fail(check: string, detail: string): never {
    throw new CheckFailure(check, {
      detail,
      signals: ['idle', 'busErr', 'axi.ar.valid', 'axi.aw.valid', 'axi.b.valid'],
    });
  }

  private collect(): void {
    for (const { transfers } of this.clients)
      for (let next; (next = transfers.shift());) this.owed[next.bytes ? 'aw' : 'ar'].push(next.addr);
  }

  private checkBurst(channel: 'ar' | 'aw'): void {
    const { addr, id, len, size, lock, cache, prot, qos, burst } = this.io.axi[channel].payload;
    const { blockWords, dataBits, outstanding } = this.parameters;
    const check = 'memory traffic equals the model';
    const at = this.owed[channel].indexOf(addr.value);
    if (at < 0) this.fail(check, `no cache needs ${channel.toUpperCase()} at ${hex(addr.value)}`);
    this.owed[channel].splice(at, 1);
    const lanes = this.io.axi.w.payload.strb.width;
    const fields = [len, size, burst, id, lock, cache, prot, qos].map(({ value }) => value);
    if (!sameData(fields, [(blockWords * dataBits) / 8 / lanes - 1, Math.log2(lanes), 'INCR', 0, 0, 0, 0, 0]))
      this.fail(check, `len, size, burst, id, lock, cache, prot and qos are ${showData(fields)}`);
    if (++this.open[channel] > outstanding) this.fail(check, `more than ${outstanding} bursts are open`);
  }

  sample(): void {
    const { io, open } = this;
    const { ar, aw, r, b } = io.axi;
    this.collect();
    if (io.busErr.value !== Number(this.hasFailed))
      this.fail('a bus error is reported', `busErr is ${io.busErr.value}`);
    const isBusy = open.ar + open.aw + ar.valid.value + aw.valid.value > 0;
    if (io.idle.value === Number(isBusy))
      this.fail('idle means that no burst is in flight', `idle is ${io.idle.value}`);

    if (moves(ar)) this.checkBurst('ar');
    if (moves(aw)) this.checkBurst('aw');
    if (moves(r)) {
      this.hasFailed ||= r.payload.resp.value !== 'OKAY';
      open.ar -= r.payload.last.value;
    }
    if (moves(b)) {
      this.hasFailed ||= b.payload.resp.value !== 'OKAY';
      open.aw--;
    }
  }

  waitingFor(): string | undefined {
    return this.owed.ar.length + this.owed.aw.length > 0 ? 'a burst that the model made' : undefined;
  }
}
