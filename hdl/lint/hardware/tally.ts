// One line of a generator may build hardware many times. It is at fault only if what it builds is dead every time.
import type { CallSite } from '../../source/call-site.js';

export class Tally<Evidence> {
  /** `null` once it has been seen alive. */
  private readonly places = new Map<string, Map<string, Evidence | null>>();

  /** Records one time that `site` built the thing called `name`. Without evidence, it was alive. */
  add(site: CallSite, name: string, evidence: Evidence | undefined): void {
    const { file, line, column } = site.reported;
    const key = `${file}:${line}:${column}`;
    const names = this.places.get(key) ?? new Map<string, Evidence | null>();
    this.places.set(key, names);
    if (evidence === undefined) names.set(name, null);
    else if (!names.has(name)) names.set(name, evidence);
  }

  /** For each place that built anything dead, the evidence. */
  dead(): Evidence[][] {
    return [...this.places.values()]
      .map((names) => [...names.values()].filter((evidence) => evidence !== null))
      .filter((list) => list.length > 0);
  }
}
