// The L2's parameters on the command line.
import fc from 'fast-check';
import { checkParameter, TickwireError, type Module } from '../../../hdl/index.js';
import type { BenchParameter } from '../../../sim/index.js';
import { hyveCacheFlavours } from '../../hyve/index.js';
import { traceParameters, type TraceParameters } from '../../hyve/verify/trace-file.js';
import { l2Cache, l2WithAxi, type L2Options } from '../index.js';
import type { Shape } from './model.js';
import { policyOf, type PolicyParameters } from './policies.js';

export interface CacheParameters extends Shape, PolicyParameters, TraceParameters {
  readonly initSweep: boolean;
  readonly memory: string;
  readonly caches: number;
  readonly axiDataBits: number | undefined;
  readonly outstanding: number;
}

export function optionsOf(parameters: CacheParameters): L2Options {
  const { sets, ways, blockWords, dataBits, addressBits, initSweep, policyMaxLatency } = parameters;
  return {
    sets,
    ways,
    blockWords,
    dataBits,
    addressBits,
    initSweep,
    policyMaxLatency,
    policy: policyOf(parameters).rtl,
  };
}

export function moduleOf(parameters: CacheParameters): Module {
  const { memory, caches, outstanding, axiDataBits: dataBits } = parameters;
  if (memory === 'dma') return l2Cache(optionsOf(parameters));
  if (memory === 'axi')
    return l2WithAxi({ ...optionsOf(parameters), caches, outstanding, axi: { dataBits } });
  throw new TickwireError(`memory must be dma or axi, but is '${memory}'.`);
}

/** The bench keeps addresses in numbers. */
export const checkAddressBits = ({ addressBits }: Shape): number =>
  checkParameter("a bench's addressBits", addressBits, 1, 52);

const oneOf = fc.constantFrom;
const anyPolicy = fc.oneof(
  { arbitrary: oneOf('plru', 'plru', 'lru', 'unruly'), weight: 2 },
  {
    arbitrary: oneOf('drrip', 'BRRIP', 'LFU', ...hyveCacheFlavours.map((voters) => voters.join('+'))),
    weight: 1,
  },
);

export const cacheParameters: { [K in keyof CacheParameters]: BenchParameter<CacheParameters[K]> } = {
  sets: { default: 512, vary: oneOf(2, 2, 4, 8), about: 'a power of two' },
  ways: { default: 2, vary: oneOf(2, 2, 2, 4, 4, 8, 16), about: '2, 4, 8 or 16' },
  blockWords: { default: 8, vary: oneOf(2, 2, 4, 8, 16), about: 'words in a line' },
  dataBits: { default: 32, vary: oneOf(32, 32, 32, 64, 128), about: 'width of a word' },
  addressBits: { default: 32, vary: oneOf(32, 32, 20, 40), about: 'at most dataBits' },
  initSweep: { default: true, vary: oneOf(true, true, true, false), about: 'clears the tags after reset' },
  policy: {
    default: 'plru',
    vary: anyPolicy,
    about: 'plru, lru, a HyVE flavour, voters joined by +, or unruly, which breaks the rules',
  },
  method: { default: 'borda', vary: oneOf('borda', 'condorcet', 'plurality'), about: "HyVE's voting method" },
  policyMaxLatency: { default: 16, vary: oneOf(16, 2, 3), about: 'cycles that the policy may take' },
  memory: { default: 'dma', vary: oneOf('dma', 'dma', 'axi'), about: "dma, the cache's own port, or axi" },
  caches: { default: 1, vary: oneOf(1, 2, 3), about: 'L2s behind the AXI port' },
  axiDataBits: {
    default: undefined,
    vary: oneOf(32, 64, 128, 256),
    about: 'by default 256, or a line if that is less',
  },
  outstanding: { default: 4, vary: oneOf(1, 2, 3, 4), about: 'AXI bursts in flight, each way' },
  ...traceParameters('plru,lru,FIFO,LFU,SRRIP,a,c,d'),
};
