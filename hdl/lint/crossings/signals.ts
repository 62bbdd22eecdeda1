// Judges the signals that reach a domain from one other clock, or from outside.
import { OUTSIDE, type Circuit, type Flop } from './circuit.js';
import { isDeclared, type Domain, type WritePort } from './domain.js';
import { stageFaults, type Fault } from './faults.js';
import { coneOf, leafFinder, type Gate, type Leaf } from './gates.js';
import { unguardedInputs } from './handshake.js';
import { sampledBy } from './stages.js';

/** A flip-flop that depends on a leaf of the other clock. */
interface Sampler {
  readonly flop: Flop;
  readonly source: Leaf;
  /** It samples `source` and nothing else. */
  readonly isCopy: boolean;
  /** It may keep its value in some cycles. */
  readonly holds: boolean;
  /** Another flip-flop copies it. */
  readonly isChained: boolean;
}

type Finder = (gate: Gate) => Leaf | undefined;

/** It samples in every cycle, as a first stage does, whether or not all is well with it. */
const runsFreely = ({ holds, isCopy, isChained }: Sampler): boolean => !holds && (isCopy || isChained);
const isSound = ({ holds, isCopy, isChained }: Sampler): boolean => !holds && isCopy && isChained;
const isSynchronizer = ({ isChained, flop }: Sampler): boolean => isChained || isDeclared(flop);

export class Arrivals {
  private readonly samplers: readonly Sampler[];
  private readonly firstStages: ReadonlySet<Sampler>;
  private readonly synchronizerOf = new Map<Leaf, Flop>();
  private readonly synchronizedIn: Finder = leafFinder((leaf) => this.synchronizerOf.has(leaf));
  /** They find what crosses with no guard. */
  private readonly pastSoundGuards: Finder;
  private readonly pastAllGuards: Finder;
  /** What the domain's logic and outputs read with no guard. Absent if nothing could guard. */
  private readonly usedUnguarded?: ReadonlySet<Gate>;

  constructor(
    private readonly circuit: Circuit,
    private readonly domain: Domain,
    /** The mask of the other clock. */
    private readonly from: bigint,
  ) {
    const crosses = (leaf: Leaf): boolean =>
      (leaf.clocks & from) !== 0n && !circuit.isResetLike(leaf) && !circuit.isStatic(leaf);
    const sourceIn = leafFinder(crosses);
    this.samplers = domain.samplers.flatMap((flop) => this.asSampler(flop, sourceIn) ?? []);

    const sound = this.samplers.filter(isSound).map(({ flop }) => flop);
    const free = this.samplers.filter(runsFreely).map(({ flop }) => flop);
    const despiteSound = unguardedInputs(circuit, domain.clock, from, sound);
    this.pastSoundGuards = leafFinder(crosses, despiteSound);
    // A faulty synchroniser still guards the data of its handshake, so that one fault gives one finding.
    this.pastAllGuards = leafFinder(crosses, unguardedInputs(circuit, domain.clock, from, free));
    if (sound.length > 0)
      this.usedUnguarded = coneOf([...domain.logicReaders, ...domain.outputs], despiteSound);

    this.firstStages = new Set(
      this.samplers.filter((each) => each.isCopy && this.exposedAt(each) !== undefined),
    );
    for (const { source, flop } of [...this.firstStages].filter(isSynchronizer).reverse())
      this.synchronizerOf.set(source, flop);
  }

  faults(): Fault[] {
    const ports = this.from === OUTSIDE ? [] : this.domain.writePorts;
    return [
      ...this.samplers.flatMap((each) =>
        this.firstStages.has(each) ? this.judgeFirstStage(each) : this.judgeOther(each),
      ),
      ...ports.flatMap((port) => this.judgeUse(port, port.gate, this.pastAllGuards(port.gate))),
    ];
  }

  private asSampler(flop: Flop, sourceIn: Finder): Sampler | undefined {
    const { circuit, domain, from } = this;
    if ((flop.next.clocks & from) === 0n) return undefined;
    const { data, holds } = sampledBy(circuit, flop);
    // An input is asynchronous only if the designer says so, by giving it to a synchroniser.
    const samplesAClock = (flop.next.clocks & circuit.foreignTo(domain.clock)) !== 0n;
    if (from === OUTSIDE && (!isDeclared(flop) || holds || samplesAClock)) return undefined;
    const source = sourceIn(data);
    const isChained = domain.hasSecondStage(flop);
    return (
      source && { flop, source, isCopy: data === source, holds: holds || data.kind === 'mux', isChained }
    );
  }

  /** What a sampler takes from the other clock outside any handshake. */
  private exposedAt(sampler: Sampler): Leaf | undefined {
    const { flop, source, isChained } = sampler;
    if (!runsFreely(sampler)) return this.pastAllGuards(flop.next);
    const isMeantToSynchronize = isSound(sampler) || (isChained && isDeclared(flop));
    return isMeantToSynchronize ? source : this.pastSoundGuards(flop.next);
  }

  private judgeFirstStage(sampler: Sampler): Fault[] {
    const { flop, source, holds, isChained } = sampler;
    const other = this.synchronizerOf.get(source);
    if (other && other !== flop)
      return [{ kind: isSynchronizer(sampler) ? 'twice' : 'bypassed', at: flop, source, other }];

    // A word may be sampled in every cycle, and used only once its handshake has arrived.
    const isHeldWord = flop.register.width > 1 && this.usedUnguarded?.has(flop.output) === false;
    if (isHeldWord && !isChained) return [];
    if (holds && !isSynchronizer(sampler)) return [{ kind: 'unsynchronized', at: flop, source }];
    return stageFaults(this.domain, flop, source);
  }

  private judgeOther(sampler: Sampler): Fault[] {
    const { flop, isChained } = sampler;
    const exposed = this.exposedAt(sampler);
    const looksLikeFirstStage = isDeclared(flop) || (isChained && !this.domain.isUsedDirectly(flop));
    if (exposed && looksLikeFirstStage) return [{ kind: 'logic before', at: flop, source: exposed }];
    return this.judgeUse(flop, flop.next, exposed);
  }

  /** A signal that has a synchroniser is not held still, so no guard excuses going around it. */
  private judgeUse(at: Flop | WritePort, gate: Gate, exposed: Leaf | undefined): Fault[] {
    const source = this.synchronizedIn(gate);
    if (source) return [{ kind: 'bypassed', at, source, other: this.synchronizerOf.get(source) }];
    return exposed ? [{ kind: 'unsynchronized', at, source: exposed }] : [];
  }
}
