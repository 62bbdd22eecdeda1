// The options of the coherent caches, and their defaults and limits.
import { checkParameter, log2Ceil, TickwireError } from '../../hdl/index.js';

/** The options of `l1Cache`. */
export interface L1Options {
  /** A power of two from 1 to 64. Defaults to 64, which makes 32 KB. */
  readonly sets?: number;
  /** The cycles for which a miss or a load-reserved keeps commands waiting. Defaults to 32. */
  readonly hold?: number;
  /** The cycles for which the pipeline may keep the engine from the RAMs. Defaults to 4. */
  readonly starveMax?: number;
}

/** The options of `coherentL1`. */
export interface CoherentL1Options extends L1Options {
  /** From 2 to 4. Defaults to 2. */
  readonly cores?: number;
  /** Register stages on each channel between a cache and the directory. Defaults to 1. */
  readonly linkStages?: number;
}

export const MOST_CORES = 4;

export function withDefaults(options: CoherentL1Options): Required<CoherentL1Options> {
  const { cores = 2, sets = 64, hold = 32, starveMax = 4, linkStages = 1 } = options;
  // With more sets, the index would reach into the translated part of the address.
  if (2 ** log2Ceil(checkParameter('sets', sets, 1, 64)) !== sets)
    throw new TickwireError(`sets must be a power of two, but is ${sets}.`);
  return {
    cores: checkParameter('cores', cores, 2, MOST_CORES),
    sets,
    hold: checkParameter('hold', hold, 8, 1024),
    starveMax: checkParameter('starveMax', starveMax, 1, 1024),
    linkStages: checkParameter('linkStages', linkStages, 0, 16),
  };
}
