// What can be wrong with a crossing.
import type { Flop } from './circuit.js';
import { isDeclared, type Domain, type WritePort } from './domain.js';
import type { Leaf } from './gates.js';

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

/** Of a first stage, which a second stage must read, and nothing else. */
export function stageFaults(domain: Domain, flop: Flop, source: Leaf): Fault[] {
  if (!domain.hasSecondStage(flop)) {
    return isDeclared(flop) || domain.isUsedDirectly(flop) ? [{ kind: 'one stage', at: flop, source }] : [];
  }
  return domain.isUsedDirectly(flop) ? [{ kind: 'first stage read', at: flop, source }] : [];
}
