// Packs groups of requirements into clusters of monitors, so that the fewest monitors are merged into others.
//
// A cluster of k monitors holds k times the automata and timers of one, but no more events. Its *excess* is k - 1.
// The search tries each total excess from the least up, and fills one cluster at a time (bin completion). It is
// exact. Three things keep it short: groups of one size are interchangeable, only fillings that cannot be
// made fuller matter, and what a filling leaves must fit in the monitors that remain.

/** Automata, timers and events. */
export type Size = readonly [number, number, number];

export interface Bin {
  readonly monitors: number;
  /** Indexes into the list of sizes. */
  readonly groups: readonly number[];
}

export interface Packing {
  /** Nothing if no packing was found. */
  readonly bins?: readonly Bin[];
  /** False if part of the search was cut short, so that a better result may exist. */
  readonly proven: boolean;
}

/** Steps, and not seconds, so that the result is the same on every machine. In all they take a few seconds. */
const STEPS = { guess: 300_000, proof: 30_000_000, total: 100_000_000 };

const DIMENSIONS = [0, 1, 2] as const;
const sizeBy = (value: (dimension: 0 | 1 | 2) => number): Size => [value(0), value(1), value(2)];

interface Kind {
  readonly size: Size;
  readonly groups: number[];
  /** How many of them are not placed yet. */
  left: number;
}

interface Filling {
  readonly monitors: number;
  /** The kind that the cluster is opened for. It takes at least one of them. */
  readonly opener: number;
  readonly room: Size;
  /** The least that it must take. */
  readonly need: Size;
  /** For each kind, the total size of what is left of it and of those after it. */
  readonly ahead: readonly Size[];
  readonly taken: number[];
  readonly then: () => boolean;
}

class Search {
  readonly bins: Bin[] = [];
  steps = 0;
  private readonly kinds: Kind[];
  /** The most excess with which each remainder is known not to fit. */
  private readonly failures = new Map<string, number>();
  private limit = 0;

  /** A `fair` search gives each cluster at least its share of everything. It finds tight packings soon, but can miss some. */
  constructor(
    sizes: readonly Size[],
    private readonly unit: Size,
    private readonly fair = false,
  ) {
    const kinds = new Map<string, Kind>();
    sizes.forEach((size, group) => {
      const kind = kinds.get(size.join()) ?? { size, groups: [], left: 0 };
      kind.left = kind.groups.push(group);
      kinds.set(size.join(), kind);
    });
    const totals = sizeBy((d) => sizes.reduce((sum, size) => sum + size[d], 0));
    const weight = ({ size }: Kind): number =>
      DIMENSIONS.reduce<number>((sum, d) => sum + (size[d] * totals[d]) / unit[d] ** 2, 0);
    this.kinds = [...kinds.values()].sort((a, b) => weight(b) - weight(a));
  }

  /** Whether everything fits. Nothing if `steps` were not enough to tell. */
  run(monitors: number, excess: number, steps: number): boolean | undefined {
    this.limit = this.steps + steps;
    this.bins.length = 0;
    return this.place(monitors, excess) || (this.steps > this.limit ? undefined : false);
  }

  private monitorsFor(automata: number, timers: number): number {
    return Math.max(1, Math.ceil(automata / this.unit[0]), Math.ceil(timers / this.unit[1]));
  }

  /** Joining groups never lowers the excess that one resource alone forces on them. */
  private leastExcess(): number {
    const forcedBy = (d: number): number =>
      this.kinds.reduce(
        (sum, { size, left }) => sum + left * Math.max(0, Math.ceil(size[d] / this.unit[d]) - 1),
        0,
      );
    return Math.max(forcedBy(0), forcedBy(1));
  }

  private place(monitors: number, excess: number): boolean {
    const { kinds, unit } = this;
    const first = kinds.findIndex(({ left }) => left > 0);
    if (first < 0) return true;
    this.steps += 4 * kinds.length;
    const ahead: Size[] = [[0, 0, 0]];
    for (const { size, left } of kinds.toReversed())
      ahead.unshift(sizeBy((d) => ahead[0][d] + left * size[d]));
    const [total, forced] = [ahead[0], this.leastExcess()];
    if (
      forced > excess ||
      DIMENSIONS.some((d) => total[d] > (d === 2 ? monitors - forced : monitors) * unit[d])
    )
      return false;
    const key = `${monitors} ${kinds.map(({ left }) => left).join()}`;
    if ((this.failures.get(key) ?? -1) >= excess) return false;

    const { size } = kinds[first];
    for (let k = this.monitorsFor(size[0], size[1]); k <= Math.min(monitors, excess + 1); k++) {
      const share = (d: number): number =>
        Math.floor(d === 2 ? total[d] / Math.max(1, monitors - excess) : (total[d] * k) / monitors) - 1;
      const filling: Filling = {
        monitors: k,
        opener: first,
        room: [k * unit[0], k * unit[1], unit[2]],
        need: sizeBy((d) =>
          Math.max(total[d] - (monitors - k) * unit[d], this.fair && size[d] <= unit[d] ? share(d) : 0),
        ),
        ahead,
        taken: kinds.map(() => 0),
        then: () => this.place(monitors - k, excess - (k - 1)),
      };
      if (this.fill(filling, first, 0, 0, 0)) return true;
    }
    if (this.steps <= this.limit) this.failures.set(key, excess);
    return false;
  }

  /** Tries each number of each kind from `from` on, the most first, in a cluster that holds this much so far. */
  private fill(filling: Filling, from: number, automata: number, timers: number, events: number): boolean {
    const { room, need, ahead, taken } = filling;
    for (let i = from; ++this.steps <= this.limit; i++) {
      if (
        automata + ahead[i][0] < need[0] ||
        timers + ahead[i][1] < need[1] ||
        events + ahead[i][2] < need[2]
      )
        break;
      if (i === this.kinds.length) return this.close(filling, automata, timers, events);

      const kind = this.kinds[i];
      const { size, left } = kind;
      let most = left;
      if (size[0] > 0) most = Math.min(most, Math.floor((room[0] - automata) / size[0]));
      if (size[1] > 0) most = Math.min(most, Math.floor((room[1] - timers) / size[1]));
      if (size[2] > 0) most = Math.min(most, Math.floor((room[2] - events) / size[2]));
      let fits = false;
      for (let count = most; count > 0 && !fits; count--) {
        taken[i] = count;
        kind.left = left - count;
        fits = this.fill(
          filling,
          i + 1,
          automata + count * size[0],
          timers + count * size[1],
          events + count * size[2],
        );
      }
      kind.left = left;
      taken[i] = 0;
      if (fits || i === filling.opener) return fits;
    }
    return false;
  }

  /** Whether some group that is left would fit in place of `out` and is at least as large in every way. */
  private canReplace(out: Size, spare: Size, except?: Kind): boolean {
    this.steps += this.kinds.length >> 2;
    return this.kinds.some((kind) => {
      const { size, left } = kind;
      const covers =
        left > 0 && kind !== except && size[0] >= out[0] && size[1] >= out[1] && size[2] >= out[2];
      return (
        covers && size[0] - out[0] <= spare[0] && size[1] - out[1] <= spare[1] && size[2] - out[2] <= spare[2]
      );
    });
  }

  /** Whether adding a group, or trading one or two for a larger one, gives a filling that is at least as good. */
  private isDominated({ taken, opener }: Filling, spare: Size): boolean {
    if (this.canReplace([0, 0, 0], spare)) return true;
    const members = this.kinds.filter((_, i) => taken[i] > Number(i === opener));
    return members.some(
      (kind, i) =>
        this.canReplace(kind.size, spare, kind) ||
        members.slice(i + 1).some((other) =>
          this.canReplace(
            sizeBy((d) => kind.size[d] + other.size[d]),
            spare,
          ),
        ),
    );
  }

  private close(filling: Filling, automata: number, timers: number, events: number): boolean {
    const { monitors, room, taken, then } = filling;
    const spare: Size = [room[0] - automata, room[1] - timers, room[2] - events];
    if (this.monitorsFor(automata, timers) < monitors || this.isDominated(filling, spare) || !then())
      return false;
    this.bins.unshift({
      monitors,
      groups: this.kinds.flatMap(({ groups, left }, i) => groups.slice(left, left + taken[i])),
    });
    return true;
  }
}

/** `unit` is what one monitor has. */
export function pack(sizes: readonly Size[], unit: Size, monitors: number): Packing {
  // With one resource left out there are far fewer kinds, and what does not fit even then is soon ruled out.
  const withoutEvents = new Search(
    sizes.map(([automata, timers]) => [automata, timers, 0]),
    unit,
  );
  const eventsAlone = new Search(
    sizes.map(([, , events]) => [0, 0, events]),
    unit,
  );
  const eventsMatter = sizes.reduce((sum, size) => sum + size[2], 0) > unit[2];
  const exact = eventsMatter ? new Search(sizes, unit) : withoutEvents;
  const fair = new Search(sizes, unit, true);

  const allowance = (): number =>
    withoutEvents.steps + exact.steps < STEPS.total ? STEPS.proof : STEPS.guess;

  let proven = true;
  for (let excess = 0; excess < monitors; excess++) {
    if (eventsAlone.run(monitors - excess, 0, STEPS.guess) === false) break;
    if (fair.run(monitors, excess, STEPS.guess)) return { bins: fair.bins, proven };
    const fits =
      withoutEvents.run(monitors, excess, allowance()) === false
        ? false
        : exact.run(monitors, excess, allowance());
    if (fits) return { bins: exact.bins, proven };
    proven = fits === false;
  }
  return { proven };
}
