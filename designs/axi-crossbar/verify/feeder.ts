// Hands a program of operations to the managers, in order.
import type { Agent } from '../../../sim/index.js';
import type { Fate, Issue } from './model.js';
import type { Composer } from './operations.js';
import type { CrossbarScoreboard } from './scoreboard.js';

export interface FeederOptions {
  /** It waits while a manager of the next operation has this many unfinished. Defaults to no limit. */
  readonly window?: number;
  readonly onIssue?: (issues: readonly Issue[], fate: Fate) => void;
}

export class Feeder implements Agent {
  readonly name = 'the program';
  private next: IteratorResult<readonly Issue[], unknown>;

  constructor(
    private readonly scoreboard: CrossbarScoreboard,
    private readonly composer: Composer,
    private readonly program: Iterator<readonly Issue[], unknown>,
    private readonly options: FeederOptions = {},
  ) {
    this.next = program.next();
  }

  drive(): void {
    const { scoreboard, composer } = this;
    const { window = Infinity, onIssue } = this.options;
    for (; !this.next.done; this.next = this.program.next()) {
      const issues = this.next.value;
      const managers = issues.map(({ manager }) => manager);
      if (managers.some((manager) => scoreboard.managers[manager].pending >= window)) return;
      // A reduction across leaves holds their links to the root, so no member may need one of them to get there.
      if (scoreboard.writesOpen > 0 && composer.spansLeaves(managers)) return;
      const fate = scoreboard.issue(issues);
      onIssue?.(issues, fate);
    }
  }

  waitingFor(): string | undefined {
    return this.next.done ? undefined : 'earlier transactions to end';
  }
}
