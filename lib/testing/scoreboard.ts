// Compares what a design sends with what a model expects.
import { checkOptions } from '../../hdl/index.js';
import { CheckFailure, type Agent } from '../../sim/index.js';
import { sameData, showData } from './data.js';
import { Queue } from './queue.js';
import type { AgentHost } from './stream-agents.js';

/** The options of `Scoreboard`. */
export interface ScoreboardOptions<Item> {
  /** Names the check when it fails. Defaults to `scoreboard`. */
  readonly name?: string;
  /** Order is kept only among items with the same key. By default all have the same. */
  readonly keyOf?: (item: Item) => string | number | bigint;
}

/** Compares what arrives with what is expected, in order. It keeps a fuzz case running until nothing is owed. It attaches itself. */
export class Scoreboard<Item> implements Agent {
  readonly name: string;
  /** How many items have matched. */
  progress = 0;
  /** How many expected items have not arrived. */
  pending = 0;
  private readonly madeAt: number;
  private readonly expected = new Map<unknown, Queue<Item>>();

  constructor(
    private readonly sim: AgentHost,
    private readonly options: ScoreboardOptions<Item> = {},
  ) {
    checkOptions('Scoreboard', options, ['name', 'keyOf']);
    this.name = options.name ?? 'scoreboard';
    this.madeAt = sim.cycle;
    sim.attach(this);
  }

  readonly expect = (item: Item): void => {
    const key = this.options.keyOf?.(item);
    if (!this.expected.has(key)) this.expected.set(key, new Queue());
    this.expected.get(key)?.push(item);
    this.pending++;
  };

  /** Throws a `CheckFailure` unless the item is the next one expected. */
  readonly observe = (item: Item): void => {
    const queue = this.expected.get(this.options.keyOf?.(item));
    if (!queue?.length) this.fail(`got ${showData(item)}, and nothing was expected`);
    const expected = queue.shift();
    if (!sameData(item, expected)) this.fail(`got ${showData(item)}, but expected ${showData(expected)}`);
    this.pending--;
    this.progress++;
  };

  /** Throws a `CheckFailure` if anything expected has not arrived. */
  assertEmpty(): void {
    if (this.pending > 0) this.fail(`it still waits for ${this.waitingFor()}`);
    if (this.progress > 0 || this.sim.cycle !== this.madeAt) return;
    process.emitWarning(
      `${this.name}: assertEmpty() checked nothing, since the simulation has not advanced. Call sim.tick() first.`,
      { type: 'TickwireWarning', code: 'nothing-ran' },
    );
  }

  private fail(detail: string): never {
    throw new CheckFailure(this.name, { cycle: this.sim.cycle, detail });
  }

  reset(): void {
    this.expected.clear();
    this.pending = 0;
  }

  waitingFor(): string | undefined {
    return this.pending > 0 ? `${this.pending} more ${this.pending === 1 ? 'item' : 'items'}` : undefined;
  }
}
