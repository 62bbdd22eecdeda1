// Gathers what a verdict rests on, from the counters of compiled code and from each case.
import { noticesOf } from '../../hdl/language/notices.js';
import type { Scope } from '../../hdl/netlist/flatten.js';
import type { Check } from '../../hdl/netlist/netlist.js';
import { GRAY_RULE } from '../engine/late-bits.js';
import { bindsEnvironment } from '../engine/monitors.js';
import type { Handshake } from '../handshakes.js';
import type { Simulator } from '../simulate.js';
import { checkKey, type CheckRecord, type VerdictBasis } from './basis.js';
import type { Outcome } from './run-case.js';
import { checkId, waiverMatches } from './waivers.js';
import { CYCLE_LIMIT, WATCHDOG } from './watchdog.js';

type Entry = { -readonly [K in keyof CheckRecord]: CheckRecord[K] };

const add = (counts: Map<string, number>, name: string, amount: number): unknown =>
  counts.set(name, (counts.get(name) ?? 0) + amount);

const entryFor = ({ module }: Scope, { name, protocol, triggered }: Check): Entry => ({
  name,
  module: module.name,
  kind: protocol ? 'protocol' : 'assertion',
  triggered: triggered === undefined,
});

export class Tally {
  readonly notices = new Set<string>();
  benchMayCheck = false;
  private readonly checks = new Map<string, Entry>();
  private readonly benchChecks = new Map<string, Entry | undefined>();
  private readonly transfers = new Map<string, number>();
  private readonly channels = new Map<string, number>();
  private readonly endedEarly = new Map<string, number>();
  private readonly waivers: { name: string; checks: Set<string>; brokenIn: number }[];
  private sim?: Simulator;
  /** The counters to read, by their words in the machine's memory. */
  private untriggered: { word: number; entry: Entry }[] = [];
  private handshakes: { word: number; handshake: Handshake }[] = [];

  constructor(
    private readonly benchName: string,
    waived: readonly string[] = [],
  ) {
    this.waivers = [...new Set(waived)].map((name) => ({ name, checks: new Set(), brokenIn: 0 }));
    for (const name of [WATCHDOG, CYCLE_LIMIT, GRAY_RULE]) this.noteIfWaived(name);
  }

  /** Reads from this simulator from now on. It must have been made with `tally`. */
  use(sim: Simulator): void {
    const { layout, counters } = sim.engine.machine.program;
    this.sim = sim;
    for (const notice of noticesOf(sim.module)) this.notices.add(notice);
    for (const scope of sim.design.flat.scopes) {
      for (const check of scope.module.checks) {
        if (check.kind === 'cover' || !layout.running.includes(scope, check)) continue;
        if (this.noteIfWaived(check.name, scope.path) || bindsEnvironment({ scope, check })) continue;
        const entry = entryFor(scope, check);
        if (!this.checks.has(checkKey(entry))) this.checks.set(checkKey(entry), entry);
      }
    }

    this.untriggered = [];
    this.handshakes = [];
    counters.list.forEach((counter, i) => {
      const word = counters.start / 4 + i;
      if (counter?.kind === 'transfer') this.handshakes.push({ word, handshake: counter.handshake });
      if (counter?.kind !== 'trigger' && counter?.kind !== 'rule') return;
      const entry = this.checks.get(checkKey(entryFor(counter.scope, counter.check)));
      if (entry) this.untriggered.push({ word, entry });
    });
  }

  private noteIfWaived(name: string, instance?: string): boolean {
    const matching = this.waivers.filter((waiver) => waiverMatches(waiver.name, checkId(instance, name)));
    for (const waiver of matching) waiver.checks.add(name);
    return matching.length > 0;
  }

  /** Adds what the simulator has counted since its counters were cleared. */
  addCounters(): void {
    const words = this.sim?.engine.machine.words ?? [];
    let anyTriggered = false;
    for (const { word, entry } of this.untriggered) {
      if (words[word] !== 0) anyTriggered = entry.triggered = true;
    }
    if (anyTriggered) this.untriggered = this.untriggered.filter(({ entry }) => !entry.triggered);
    for (const { word, handshake } of this.handshakes) {
      add(this.transfers, handshake.port, words[word]);
      if (handshake.path !== handshake.port) add(this.channels, handshake.path, words[word]);
    }
  }

  /** Call it before the simulator runs anything else. */
  addCase({ context, rejectedBy, stoppedBy }: Omit<Outcome, 'cycles'>): void {
    this.addCounters();
    this.benchMayCheck ||= context.mayCheck;
    for (const notice of context.notices) this.notices.add(notice);
    for (const [port, count] of context.transfersByPort) add(this.transfers, port, count);
    for (const [name, count] of context.checks) {
      const entry = this.benchCheck(name);
      if (entry && count > 0) entry.triggered = true;
    }
    for (const waiver of this.waivers) {
      const broken = context.waivers.used.get(waiver.name);
      if (broken) waiver.brokenIn++;
      for (const name of broken ?? []) waiver.checks.add(name);
    }
    if (rejectedBy !== undefined) this.endEarly(`the assumption '${rejectedBy}'`);
    if (stoppedBy !== undefined) this.endEarly(`the waived check '${stoppedBy}'`);
  }

  endEarly(cause: string): void {
    add(this.endedEarly, cause, 1);
  }

  /** Nothing if it is waived. */
  private benchCheck(name: string): Entry | undefined {
    if (!this.benchChecks.has(name)) {
      const entry: Entry = { name, module: this.benchName, kind: 'bench', triggered: false };
      this.benchChecks.set(name, this.noteIfWaived(name) ? undefined : entry);
    }
    return this.benchChecks.get(name);
  }

  basis(): VerdictBasis {
    return {
      checks: [...this.checks.values(), ...this.benchChecks.values()].flatMap((entry) =>
        entry ? { ...entry } : [],
      ),
      benchMayCheck: this.benchMayCheck,
      transfers: Object.fromEntries(this.transfers),
      channels: Object.fromEntries(this.channels),
      endedEarly: Object.fromEntries(this.endedEarly),
      waivers: this.waivers.map((waiver) => ({ ...waiver, checks: [...waiver.checks] })),
      notices: [...this.notices],
    };
  }
}
