// Compares the transfers of one port with those of its twin, whichever comes first.
import type { Agent, BenchContext } from '../../../sim/index.js';
import { Queue } from '../queue.js';
import { declared, type Declared } from './declared.js';

/** A design may go on for ever, so only this many transfers of a port are compared in one case. */
const MOST_TRANSFERS = 2000;

/** 0 for the design, and 1 for the one that it is compared with. */
export const SIDES = [0, 1] as const;
export type Twins<T> = readonly [ours: T, theirs: T];

type Side = (typeof SIDES)[number];

export class Comparison implements Agent {
  readonly name: string;
  progress = 0;
  private readonly paths: readonly string[];
  private readonly check: Declared;
  /** What one side has sent and the other not yet, for each group within which order is kept. */
  private readonly ahead = new Map<string, { side: Side; transfers: Queue<string> }>();
  private readonly counts = [0, 0];
  private isLost = false;

  constructor(
    context: BenchContext,
    ports: Twins<{ readonly path: string }>,
    private readonly signals: readonly string[],
  ) {
    const paths = (this.paths = ports.map(({ path }) => path));
    this.name = `the comparison of ${paths[0]}`;
    this.check = declared(context, `${paths[0]}: each transfer equals the other design's`);
    context.sim.attach(this);
  }

  /** `transfer` is the whole of it as text. */
  take(side: Side, group: string, transfer: string): void {
    if (this.isLost || this.counts[side] >= MOST_TRANSFERS) return;
    this.counts[side]++;
    this.progress++;
    const waiting = this.ahead.get(group) ?? { side, transfers: new Queue<string>() };
    this.ahead.set(group, waiting);
    if (waiting.side === side) return waiting.transfers.push(transfer);
    const other = waiting.transfers.shift();
    if (waiting.transfers.length === 0) this.ahead.delete(group);
    this.check.judged();
    if (other === transfer) return;
    this.isLost = true;
    const shown = side === 0 ? [transfer, other] : [other, transfer];
    this.check.fail(`${this.paths[0]} has ${shown[0]}, but ${this.paths[1]} has ${shown[1]}`, this.signals);
  }

  waitingFor(): string | undefined {
    const owed = [...this.ahead.values()].find(({ side }) => this.counts[1 - side] < MOST_TRANSFERS);
    if (this.isLost || !owed) return undefined;
    return `${this.paths[1 - owed.side]} to have ${owed.transfers.first}, as ${this.paths[owed.side]} had`;
  }
}
