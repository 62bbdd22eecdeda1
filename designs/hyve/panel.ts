// The voters of one unit taken together: their metadata for a set, their ranks, and their updates.
import {
  all,
  assertion,
  oneHot,
  checkParameter,
  indexType,
  lit,
  mux,
  popCount,
  range,
  struct,
  TickwireError,
  uint,
  vec,
} from '../../hdl/index.js';
import type { Operand, StructType, UInt, UIntType, Value, VecType } from '../../hdl/index.js';
import { hyveFlavours, type HyveFlavourName } from './flavours.js';
import { hopsFromHome, type HyveMesh } from './mesh.js';
import {
  hyveVoters,
  type HyveFill,
  type HyveVoter,
  type HyveVoterName,
  type HyveVoterShape,
} from './voters.js';
import { ballotsType, hyveMethods, type Ballots, type HyveMethod } from './vote.js';

/** How HyVE votes, wherever it is used. */
export interface HyveVotingOptions {
  /** A flavour's name, or a list of voters: names and your own. One alone is that plain policy. Defaults to `a`. */
  readonly voters?: HyveFlavourName | readonly (HyveVoterName | HyveVoter)[];
  /** The method after reset. Defaults to `borda`. */
  readonly method?: HyveMethod;
  /** The width of LFU's counters. Defaults to 4. */
  readonly lfuBits?: number;
  /** The width of SRRIP's and BRRIP's predictions. Defaults to 2. */
  readonly rrpvBits?: number;
  /** BIP and BRRIP treat one fill in this many differently. Defaults to 32. */
  readonly bimodal?: number;
  /** Starts the 16-bit LFSR that breaks ties. It must not be 0. Defaults to 0xACE1. */
  readonly seed?: number;
}

export const VOTING_OPTIONS = ['voters', 'method', 'lfuBits', 'rrpvBits', 'bimodal', 'seed'] as const;

/** A field for each voter, with an element for each way. */
export type Metadata = StructType<Record<string, VecType<UIntType>>>;

function lookUp<T>(what: string, table: Readonly<Record<string, T>>, name: string): T {
  if (Object.hasOwn(table, name)) return table[name];
  throw new TickwireError(`HyVE has no ${what} '${name}'. It has ${Object.keys(table).join(', ')}.`);
}

/** `ways - 1`, less the candidates that are strictly more urgent. Any other way gets 0, below every candidate. */
function ranksOf(urgency: readonly UInt[], candidates: UInt | undefined): UInt[] {
  const last = lit(indexType(urgency.length), urgency.length - 1);
  return urgency.map((own, way) => {
    const ahead = urgency.flatMap((other, i) =>
      i === way ? [] : [all(candidates?.bit(i) ?? true, other.gt(own))],
    );
    return mux(candidates?.bit(way) ?? true, last.sub(popCount(ahead)), 0);
  });
}

export class Panel {
  readonly voters: readonly HyveVoter[];
  readonly shape: HyveVoterShape;
  readonly method: number;
  readonly bimodal: number;
  readonly seed: number;
  readonly tiles: number;
  readonly metadata: Metadata;
  readonly ballots: Ballots;

  constructor(ways: number, options: HyveVotingOptions, mesh?: HyveMesh) {
    const {
      voters = 'a',
      method = 'borda',
      lfuBits = 4,
      rrpvBits = 2,
      bimodal = 32,
      seed = 0xace1,
    } = options;
    this.voters = (typeof voters === 'string' ? lookUp('flavour', hyveFlavours, voters) : voters).map(
      (voter) => (typeof voter === 'string' ? lookUp('voter', hyveVoters, voter) : voter),
    );
    this.shape = {
      ways: checkParameter('ways', ways, 2, 16),
      lfuBits: checkParameter('lfuBits', lfuBits, 1, 32),
      rrpvBits: checkParameter('rrpvBits', rrpvBits, 1, 32),
      mesh,
    };
    this.method = lookUp('method', hyveMethods, method);
    this.bimodal = checkParameter('bimodal', bimodal, 1, 2 ** 32);
    this.seed = checkParameter('seed', seed, 1, 0xffff);
    this.tiles = mesh ? hopsFromHome(mesh).length : 0;

    if (this.voters.length === 0) throw new TickwireError('HyVE needs at least one voter.');
    this.voters.forEach(({ name, needsMesh }, i) => {
      if (needsMesh && !mesh)
        throw new TickwireError(`the voter ${name} ranks by sharers, so it needs a directory with a mesh.`);
      if (this.voters.findIndex((other) => other.name === name) < i)
        throw new TickwireError(
          `two voters are named ${name}. To count one twice, copy it under another name.`,
        );
    });
    this.metadata = struct(this.byVoter((voter) => vec(uint(voter.bits?.(this.shape) ?? 0), ways)));
    this.ballots = ballotsType(this.voters.length, ways);
  }

  private byVoter<T>(field: (voter: HyveVoter) => T): Record<string, T> {
    return Object.fromEntries(this.voters.map((voter) => [voter.name, field(voter)]));
  }

  private gather(state: (voter: HyveVoter) => Operand<VecType<UIntType>>): Value<Metadata> {
    return lit(this.metadata, this.byVoter(state));
  }

  initial(): Value<Metadata> {
    return this.gather((voter) => range(this.shape.ways).map((way) => voter.initial?.(way, this.shape) ?? 0));
  }

  /** Every voter's ranks. Without `candidates`, all ways stand. */
  rank(metadata: Value<Metadata>, sharers: readonly UInt[], candidates?: UInt): Value<Ballots> {
    const ballots = this.voters.map((voter) => {
      const urgency = voter.urgency([...metadata[voter.name]], sharers, this.shape);
      if (urgency.length !== this.shape.ways)
        throw new TickwireError(
          `the voter ${voter.name} gave ${urgency.length} urgencies for ${this.shape.ways} ways.`,
        );
      return voter.urgencyIsRank && !candidates ? urgency : ranksOf(urgency, candidates);
    });
    return lit(this.ballots, ballots);
  }

  assertPermutations(metadata: Value<Metadata>): void {
    for (const voter of this.voters.filter(({ urgencyIsRank }) => urgencyIsRank)) {
      const taken = [...metadata[voter.name]].map((age) => oneHot(age, this.shape.ways));
      assertion(`${voter.name}'s ages are a permutation`, taken.reduce((a, b) => a.or(b)).andR());
    }
  }

  afterHit(metadata: Value<Metadata>, way: UInt): Value<Metadata> {
    return this.gather((voter) => voter.onHit?.([...metadata[voter.name]], way) ?? metadata[voter.name]);
  }

  afterFill(metadata: Value<Metadata>, fill: HyveFill): Value<Metadata> {
    return this.gather((voter) => voter.onFill?.([...metadata[voter.name]], fill) ?? metadata[voter.name]);
  }
}
