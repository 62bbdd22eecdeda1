// The fuzz bench: cores, DMA and reconfiguration fight over a few lines while channels stall.
import fc from 'fast-check';
import { range } from '../../../hdl/index.js';
import { defineBench, type BenchContext, type BenchParameter } from '../../../sim/index.js';
import { hyveFlavours, type HyveFlavourName, type HyveMethod, type HyveVoterName } from '../../hyve/index.js';
import { crmSystem, type CrmOptions, type CrmSystemPorts } from '../index.js';
import { memoryAt } from './at-rest.js';
import { layout, operation } from './operations.js';
import { Program } from './program.js';
import { Testbench } from './testbench.js';

export type CrmParameters = Omit<
  { -readonly [K in keyof CrmOptions]-?: CrmOptions[K] },
  'directoryPolicy' | Derived
> & {
  /** A HyVE flavour, or voters joined by `+`. */
  directoryPolicy: string;
  directoryMethod: HyveMethod;
} & Record<Derived, number | undefined>;

type Derived = 'regionTiles' | 'meshColumns' | 'criticalLevel' | 'safeLevel';

export function optionsOf({ directoryPolicy, directoryMethod: method, ...rest }: CrmParameters): CrmOptions {
  const voters = Object.hasOwn(hyveFlavours, directoryPolicy)
    ? (directoryPolicy as HyveFlavourName)
    : (directoryPolicy.split('+') as HyveVoterName[]);
  return { ...rest, directoryPolicy: { voters, method } };
}

function setup(context: BenchContext<CrmSystemPorts, CrmParameters>): void {
  const { sim, parameters } = context;
  const bench = new Testbench(sim, optionsOf(parameters));
  const { shape } = bench;
  // A reset in mid-run leaves the tiles' memories as they are, and the model starts from zeros.
  if (sim.cycle > 0) {
    const zeros = range(Math.min(32, shape.memoryBytes / shape.lineBytes)).map(() => 0);
    for (const tile of range(shape.tiles)) memoryAt(sim, `tile_${tile}.tileMemory`).load(zeros);
  }
  for (const tile of range(shape.tiles)) {
    bench.stalls[tile] = range(3).map((vc) => context.stalls(`VC${vc} into tile ${tile}`));
    for (const requester of [...bench.cores[tile], bench.dmas[tile]])
      requester.stalls = context.stalls(`answers to ${requester.name}`);
  }

  const program = new Program(bench, context.choose('lines', layout));
  for (const op of context.transactions('operations', operation, { maxLength: 64 })) program.add(op);
  context.atEnd(() => bench.checkAtRest());
  context.explain(() => program.explain());
}

/** The first value is the one that a failure shrinks to. */
const among = <T>(usual: T, values: T[], about: string): BenchParameter<T> => ({
  default: usual,
  vary: fc.constantFrom(...values),
  about,
});

export const crmBench = defineBench<CrmSystemPorts, CrmParameters>({
  name: 'crm',
  parameters: {
    tiles: among(4, [4, 2, 3, 3, 4, 5], 'tiles in the system'),
    cores: among(2, [2, 1, 2, 3], 'cores in a tile'),
    regionTiles: among(undefined, [undefined, 2, 3, 4, 5], 'most tiles in a region; by default 3'),
    lineBytes: among(8, [8, 4, 8, 16], 'bytes in a line'),
    memoryBytes: among(256, [256, 64], "bytes in a tile's memory"),
    l1Sets: among(2, [2, 1], 'sets of an L1'),
    l1Ways: among(1, [1, 2, 3], 'ways of an L1'),
    l2Sets: among(2, [2, 1], 'sets of an L2'),
    l2Ways: among(2, [2, 1, 3], 'ways of an L2'),
    directorySets: among(2, [2, 1], 'sets of a directory'),
    directoryWays: among(2, [2, 1, 2, 3], 'ways of a directory'),
    directoryPolicy: among(
      'LRU',
      ['LRU', 'LRU', 'directory', 'directory', 'SDF', 'a', 'b', 'c', 'd', 'e', 'drrip'],
      'a HyVE flavour, or voters such as LRU+LNS',
    ),
    directoryMethod: among<HyveMethod>(
      'borda',
      ['borda', 'condorcet', 'plurality'],
      'how its voters elect: borda, condorcet or plurality',
    ),
    meshColumns: { default: undefined, about: 'tiles in a row, for SDF; by default a square' },
    tableEntries: among(2, [2, 1, 3], 'entries in a configuration table'),
    configDepth: among(2, [2, 1], 'table changes that can wait'),
    queueDepth: among(8, [8, 2, 2, 1, 3], "entries in each engine's queue"),
    criticalLevel: among(
      undefined,
      [undefined, undefined, 1, 2],
      'home queue level that locks; by default 3/4 of the depth',
    ),
    safeLevel: among(
      undefined,
      [undefined, undefined, 0, 1],
      'level that unlocks; by default 1/3 of the critical one',
    ),
    maxInvalidations: among(4, [4, 1, 2, 3], 'unacknowledged INVs to one tile'),
    maxWriteBacks: among(4, [4, 1, 2], 'unacknowledged WBs to one tile'),
    trackerDepth: among(4, [4, 1, 2, 3], 'acknowledgements that can wait'),
    resolveFalseSharing: { default: true, about: 'false writes whole lines back, and loses updates' },
  },
  resets: true,
  // Ten times as strict as the bound that the design promises.
  watchdog: 2000,
  module: (parameters) => crmSystem(optionsOf(parameters)),
  setup,
});
