// HyVE without time. Voters keep queues and plain counts, and an election tallies them one voter at a time.
import { range, type Data } from '../../../hdl/index.js';
import { hyveFlavours, hyveMethods } from '../index.js';
import type { HyveMesh, HyveOptions, HyveRequest, HyveResponse, HyveVoterName } from '../index.js';

/** The model knows the nine built-in voters only. */
export interface ModelOptions extends HyveOptions {
  readonly voters?: keyof typeof hyveFlavours | readonly HyveVoterName[];
}

type Sharers = readonly (number | bigint)[];

/** One voter's view of one set. */
interface Opinion {
  /** The lower, the sooner it should go. */
  worth(way: number, sharers: Sharers): number;
  hit?(way: number): void;
  fill?(way: number, wasFull: boolean, rare: boolean): void;
}

export function tilesOf(sharers: number | bigint): number[] {
  const digits = sharers.toString(2);
  return range(digits.length).filter((tile) => digits[digits.length - 1 - tile] === '1');
}

export function distance({ columns, home = 0 }: HyveMesh, tile: number): number {
  const [dx, dy] = [
    (tile % columns) - (home % columns),
    Math.floor(tile / columns) - Math.floor(home / columns),
  ];
  return Math.abs(dx) + Math.abs(dy);
}

/** The front of the queue goes first. */
function queueing(name: HyveVoterName, ways: number): Opinion {
  const queue = range(ways).reverse();
  const move = (way: number, toBack: boolean): void => {
    queue.splice(queue.indexOf(way), 1);
    queue.splice(toBack ? queue.length : 0, 0, way);
  };
  return {
    worth: (way) => queue.indexOf(way),
    hit: name === 'FIFO' ? undefined : (way) => move(way, true),
    fill: (way, _, rare) => move(way, name === 'BIP' ? rare : name !== 'LIP'),
  };
}

function counting(ways: number, most: number): Opinion {
  const uses = new Array<number>(ways).fill(0);
  return {
    worth: (way) => uses[way],
    hit: (way) => void (uses[way] = Math.min(most, uses[way] + 1)),
    fill: (way) => void (uses[way] = 1),
  };
}

/** A way's lives are how often the set can age before it is due. */
function predicting(name: HyveVoterName, ways: number, most: number): Opinion {
  let lives = new Array<number>(ways).fill(0);
  return {
    worth: (way) => lives[way],
    hit: (way) => void (lives[way] = most),
    fill(way, wasFull, rare) {
      while (wasFull && !lives.includes(0)) lives = lives.map((left) => left - 1);
      lives[way] = name === 'SRRIP' || rare ? 1 : 0;
    },
  };
}

function opinionOf(
  name: HyveVoterName,
  { ways = 4, lfuBits = 4, rrpvBits = 2, mesh }: ModelOptions,
): Opinion {
  if (name === 'LFU') return counting(ways, 2 ** lfuBits - 1);
  if (name === 'SRRIP' || name === 'BRRIP') return predicting(name, ways, 2 ** rrpvBits - 1);
  if (name !== 'LNS' && name !== 'SDF') return queueing(name, ways);
  const cost = (tile: number): number => (name === 'SDF' && mesh ? distance(mesh, tile) : 1);
  return { worth: (way, sharers) => tilesOf(sharers[way]).reduce((sum, tile) => sum + cost(tile), 0) };
}

/** The positions of the highest score. */
const best = (scores: readonly number[]): number[] =>
  range(scores.length).filter((i) => scores[i] === Math.max(...scores));

const NO_ELECTION = { evicted: 0, usedFallback: 0, usedRandom: 0, agree: 0, err: 0 };

export class HyveModel {
  readonly ways: number;
  readonly voters: readonly HyveVoterName[];
  private readonly opinions = new Map<number, Opinion[]>();
  private mask: number;
  private method: number;
  private random: number;
  private fills = 0;

  constructor(private readonly options: ModelOptions = {}) {
    const { ways = 4, voters = 'a', method = 'borda', seed = 0xace1 } = options;
    this.ways = ways;
    this.voters = typeof voters === 'string' ? hyveFlavours[voters] : voters;
    [this.mask, this.method, this.random] = [2 ** this.voters.length - 1, hyveMethods[method], seed];
  }

  /** Says whether the configuration is accepted. */
  configure(mask: number, method: number): boolean {
    if (mask === 0 || method === 3) return false;
    [this.mask, this.method] = [mask, method];
    return true;
  }

  private opinionsOn(set: number): Opinion[] {
    const found = this.opinions.get(set) ?? this.voters.map((name) => opinionOf(name, this.options));
    this.opinions.set(set, found);
    return found;
  }

  hit(set: number, way: number): void {
    for (const opinion of this.opinionsOn(set)) opinion.hit?.(way);
  }

  fill(set: number, way: number, wasFull: boolean): void {
    const rare = ++this.fills % (this.options.bimodal ?? 32) === 0;
    for (const opinion of this.opinionsOn(set)) opinion.fill?.(way, wasFull, rare);
  }

  /** Chooses among `candidates`, in ascending order, and records nothing. */
  elect(set: number, candidates: readonly number[], sharers: Sharers = []): Data<HyveResponse> {
    const voters = range(this.voters.length).filter((voter) => (this.mask >> voter) & 1);
    const ballots = voters.map((voter) =>
      candidates.map((way) => this.opinionsOn(set)[voter].worth(way, sharers)),
    );
    const tally = (score: (candidate: number) => number): number[] =>
      best(range(candidates.length).map(score));
    const isFirst = (worth: number[], i: number): boolean => worth[i] === Math.min(...worth);
    const beats = (i: number, j: number): boolean =>
      2 * ballots.filter((worth) => worth[i] < worth[j]).length > ballots.length;

    let leaders: number[] = [];
    if (this.method === 1) leaders = tally((i) => candidates.filter((_, j) => beats(i, j)).length);
    if (this.method === 2) leaders = tally((i) => ballots.filter((worth) => isFirst(worth, i)).length);
    const usedFallback = Number(leaders.length > 1);
    if (leaders.length !== 1)
      leaders = tally((i) =>
        ballots.reduce((sum, worth) => sum + worth.filter((other) => other >= worth[i]).length, 0),
      );

    const winner = leaders[Math.floor(((this.random % 256) * leaders.length) / 256)];
    const usedRandom = Number(leaders.length > 1);
    if (usedRandom) this.random = (this.random >> 1) ^ (this.random % 2 ? 0xb400 : 0);
    const agree = voters.reduce((bits, voter, i) => bits + (isFirst(ballots[i], winner) ? 2 ** voter : 0), 0);
    return { way: candidates[winner], evicted: 1, usedFallback, usedRandom, agree, err: 0 };
  }

  request(request: Data<HyveRequest>): Data<HyveResponse> {
    const [set, way] = [Number(request.set), Number(request.way)];
    const valid = tilesOf(request.validMask);
    if (set >= (this.options.sets ?? 4) || (request.op === 'touch' && !valid.includes(way)))
      return { way: 0, ...NO_ELECTION, err: 1 };
    if (request.op === 'touch') {
      this.hit(set, way);
      return { way, ...NO_ELECTION };
    }
    const empty = range(this.ways).find((other) => !valid.includes(other));
    const response =
      empty === undefined ? this.elect(set, valid, request.sharers) : { way: empty, ...NO_ELECTION };
    this.fill(set, Number(response.way), empty === undefined);
    return response;
  }
}

export interface HostOutcome {
  readonly lookup: { hit: number; way: number; evicted: number; evictedLine: number };
  readonly missed: boolean;
  /** The tiles that shared the evicted line. */
  readonly invalidated: readonly number[];
}

/** Either host: lines with their sharers, around a `HyveModel`. */
export class HostModel {
  readonly unit: HyveModel;
  private readonly rows = new Map<number, ({ line: number; sharers: bigint } | undefined)[]>();

  constructor(private readonly options: ModelOptions) {
    this.unit = new HyveModel(options);
  }

  access(line: number, { invalidate = false, sharers = 0n } = {}): HostOutcome {
    const set = line % (this.options.sets ?? 4);
    const row = this.rows.get(set) ?? range(this.unit.ways).map(() => undefined);
    this.rows.set(set, row);
    let way = row.findIndex((entry) => entry?.line === line);
    const found = row[way];
    let victim: typeof found;
    if (invalidate) {
      if (found) row[way] = undefined;
    } else if (found) {
      found.sharers |= sharers;
      this.unit.hit(set, way);
    } else {
      way = row.indexOf(undefined);
      if (way < 0)
        way = Number(
          this.unit.elect(
            set,
            range(row.length),
            row.map((entry) => entry?.sharers ?? 0),
          ).way,
        );
      [victim, row[way]] = [row[way], { line, sharers }];
      this.unit.fill(set, way, victim !== undefined);
    }
    return {
      lookup: {
        hit: found ? 1 : 0,
        way: Math.max(0, way),
        evicted: victim ? 1 : 0,
        evictedLine: victim?.line ?? 0,
      },
      missed: !found && !invalidate,
      invalidated: tilesOf(victim?.sharers ?? 0),
    };
  }
}
