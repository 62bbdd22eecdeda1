// Judges the crossings into one clock domain.
import { OUTSIDE, type Circuit, type Flop } from './circuit.js';
import { isDeclared, type Domain, type WritePort } from './domain.js';
import { coneOf, isConstant, leafFinder, type Gate, type Leaf } from './gates.js';
import { unguardedInputs } from './handshake.js';
import { isInResetChain, sampledBy } from './stages.js';

export type FaultKind =
  | 'one stage'
  | 'first stage read'
  | 'logic before'
  | 'twice'
  | 'foreign reset'
  | 'unsynchronized'
  | 'bypassed';

export interface Fault {
  readonly kind: FaultKind;
  readonly at: Flop | WritePort;
  /** What crosses. */
  readonly source: Leaf;
  /** The first stage of another synchroniser of the same source. */
  readonly other?: Flop;
}

/** A flip-flop that depends on a leaf of another clock. */
interface Sampler {
  readonly flop: Flop;
  readonly source: Leaf;
  /** It samples `source` and nothing else. */
  readonly isCopy: boolean;
  readonly holds: boolean;
}

export function faultsOf(circuit: Circuit, domain: Domain): Fault[] {
  const others = circuit.clocks.filter((clock) => clock !== domain.clock);
  const sources = [...others.map((clock) => circuit.maskOf(clock)), OUTSIDE];
  return [
    ...resetFaults(circuit, domain),
    ...sources.flatMap((source) => dataFaults(circuit, domain, source)),
  ];
}

function stageFaults(domain: Domain, flop: Flop, source: Leaf): Fault[] {
  if (!domain.hasSecondStage(flop)) {
    return isDeclared(flop) || domain.isUsedDirectly(flop) ? [{ kind: 'one stage', at: flop, source }] : [];
  }
  return domain.isUsedDirectly(flop) ? [{ kind: 'first stage read', at: flop, source }] : [];
}

function resetFaults(circuit: Circuit, domain: Domain): Fault[] {
  const foreign = circuit.foreignTo(domain.clock);
  const isForeign = (leaf: Leaf): boolean => (leaf.clocks & foreign) !== 0n && !circuit.isStatic(leaf);
  const foreignIn = leafFinder(isForeign);
  const foreignResetIn = leafFinder((leaf) => isForeign(leaf) && circuit.isResetLike(leaf));

  return domain.samplers.flatMap((flop): Fault[] => {
    if (circuit.isStatic(flop.output)) return [];
    const asynchronous = foreignIn(flop.asyncReset);
    if (asynchronous) {
      if (isConstant(flop.next)) return stageFaults(domain, flop, asynchronous);
      return isInResetChain(circuit, flop) ? [] : [{ kind: 'foreign reset', at: flop, source: asynchronous }];
    }
    const [declaredReset] = circuit.bitsOf(flop.scope, flop.register.reset?.condition) as (
      Gate | undefined
    )[];
    const synchronous = (declaredReset && foreignIn(declaredReset)) ?? foreignResetIn(flop.next);
    if (!synchronous) return [];
    const isFirstStage = sampledBy(circuit, flop).data === synchronous;
    return isFirstStage
      ? stageFaults(domain, flop, synchronous)
      : [{ kind: 'foreign reset', at: flop, source: synchronous }];
  });
}

/** Of the signals that come from one clock, or from outside. */
function dataFaults(circuit: Circuit, domain: Domain, clock: bigint): Fault[] {
  const crosses = (leaf: Leaf): boolean =>
    (leaf.clocks & clock) !== 0n && !circuit.isResetLike(leaf) && !circuit.isStatic(leaf);
  const samplers = samplersOf(circuit, domain, clock, crosses);
  const guardedBy = (stages: readonly Sampler[]): ((gate: Gate) => readonly Gate[]) =>
    unguardedInputs(
      circuit,
      domain.clock,
      clock,
      stages.map(({ flop }) => flop),
    );
  const isChained = ({ flop }: Sampler): boolean => domain.hasSecondStage(flop);

  // A faulty synchroniser still guards the data of its handshake, so that one fault gives one finding.
  const free = samplers.filter((each) => !each.holds && (each.isCopy || isChained(each)));
  const sound = free.filter((each) => each.isCopy && isChained(each));
  const behindSound = guardedBy(sound);
  const exposedDespiteSound = leafFinder(crosses, behindSound);
  const exposedDespiteFree = leafFinder(crosses, guardedBy(free));
  const isFree = new Set(free);
  const isExposed = (each: Sampler): boolean =>
    isFree.has(each)
      ? (each.isCopy && isChained(each)) || exposedDespiteSound(each.flop.next) !== undefined
      : exposedDespiteFree(each.flop.next) !== undefined;

  const firstStages = samplers.filter((each) => each.isCopy && isExposed(each));
  const synchronizers = firstStages.filter((each) => isChained(each) || isDeclared(each.flop));
  const synchronizerOf = new Map(synchronizers.toReversed().map(({ source, flop }) => [source, flop]));
  const synchronizedIn = leafFinder((leaf) => synchronizerOf.has(leaf));
  const faults: Fault[] = [];

  // A word may be sampled in every cycle, and used only once its handshake has arrived.
  const usedUnguarded = coneOf(domain.logicReaders, behindSound);
  const isHeldWord = ({ flop }: Sampler): boolean =>
    flop.register.width > 1 && sound.length > 0 && !usedUnguarded.has(flop.output);
  for (const stage of firstStages) {
    const { flop, source } = stage;
    const other = synchronizerOf.get(source);
    if (other && other !== flop) {
      faults.push({
        kind: isChained(stage) || isDeclared(flop) ? 'twice' : 'bypassed',
        at: flop,
        source,
        other,
      });
    } else if (isChained(stage) || !isHeldWord(stage)) {
      const isCapture = stage.holds && !isChained(stage) && !isDeclared(flop);
      faults.push(
        ...(isCapture
          ? [{ kind: 'unsynchronized', at: flop, source } as const]
          : stageFaults(domain, flop, source)),
      );
    }
  }

  const unsynchronized = (at: Flop | WritePort, gate: Gate, exposed: Leaf | undefined): Fault[] => {
    const source = synchronizedIn(gate);
    if (source) return [{ kind: 'bypassed', at, source, other: synchronizerOf.get(source) }];
    return exposed ? [{ kind: 'unsynchronized', at, source: exposed }] : [];
  };
  const isFirstStage = new Set(firstStages);
  for (const each of samplers.filter((sampler) => !isFirstStage.has(sampler))) {
    const { flop } = each;
    const exposed = (isFree.has(each) ? exposedDespiteSound : exposedDespiteFree)(flop.next);
    const looksLikeFirstStage = isDeclared(flop) || (isChained(each) && !domain.isUsedDirectly(flop));
    if (exposed && looksLikeFirstStage) faults.push({ kind: 'logic before', at: flop, source: exposed });
    else faults.push(...unsynchronized(flop, flop.next, exposed));
  }
  for (const port of clock === OUTSIDE ? [] : domain.writePorts) {
    faults.push(...unsynchronized(port, port.gate, exposedDespiteFree(port.gate)));
  }
  return faults;
}

function samplersOf(
  circuit: Circuit,
  domain: Domain,
  clock: bigint,
  crosses: (leaf: Leaf) => boolean,
): Sampler[] {
  const sourceIn = leafFinder(crosses);
  const foreign = circuit.foreignTo(domain.clock);
  return domain.samplers.flatMap((flop) => {
    if ((flop.next.clocks & clock) === 0n) return [];
    const { data, holds } = sampledBy(circuit, flop);
    // An input is asynchronous only if the designer says so, by giving it to a synchroniser.
    if (clock === OUTSIDE && (!isDeclared(flop) || holds || (flop.next.clocks & foreign) !== 0n)) return [];
    const source = sourceIn(data);
    return source ? { flop, source, isCopy: data === source, holds: holds || data.kind === 'mux' } : [];
  });
}
