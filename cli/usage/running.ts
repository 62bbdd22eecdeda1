// The commands that run a design.
import { collect, positiveNumber, shard, wholeNumber } from '../arguments.js';
import { withBusChecks } from './buses.js';
import { withDesign } from './design.js';
import { command, seed, trace } from './program.js';

withDesign(
  command(
    'sim [design...]',
    "run a design's traffic, or legal random stimulus",
    () => import('../commands/sim.js'),
  ),
)
  .option('--cycles <N>', 'how long to run', wholeNumber(1), 1000)
  .addOption(seed())
  .option('--vcd <F>', 'write a waveform')
  .option('--html <F>', 'also write that waveform as a page')
  .option('--signals <GLOB>', 'signals for the waveform; may be repeated', collect)
  .addOption(trace());

withBusChecks(
  withDesign(
    command(
      'fuzz [design...]',
      'hunt for a failing case, and shrink it',
      () => import('../commands/fuzz.js'),
    ),
  ),
)
  .option(
    '--runs <N>',
    'cases to run, over all workers and shards (default: 10000, unless --time is given)',
    wholeNumber(1),
  )
  .option('--time <SECONDS>', 'stop after this long', positiveNumber)
  .addOption(seed())
  .option('--jobs <N>', 'worker threads', wholeNumber(1, 256), 1)
  .option('--shard <I/N>', 'run part I of N, counted from 1', shard)
  .option('--out <DIR>', 'where to write a failure (default: fuzz-out); if given, coverage and corpus too')
  .option('--corpus <DIR>', 'start from the cases of an earlier campaign')
  .option('--junit <F>', 'write a JUnit XML report')
  .option('--lcov <F>', 'write coverage for lcov')
  .option('--shrink-time <SECONDS>', 'the longest to spend on shrinking a failure', positiveNumber, 30)
  .option('--no-guided', 'draw every case afresh')
  .option(
    '--waive <NAME>',
    'ignore the checks of this name, or with this part of a name; may be repeated',
    collect,
  )
  .option('--keep-going', 'go on after a failure, and collect one for each check that fails')
  .option('--no-random-init', 'start no register and no memory at random bits')
  .option('--no-resets', 'never reset in mid-run')
  .option(
    '--reset-cycles <N>',
    'how long a reset lasts (default: 1, or 16 for Verilog)',
    wholeNumber(1, 10_000),
  )
  .option('--reset-alone', 'reset each clock domain alone too (default: where the design allows it)')
  .option('--no-reset-alone', 'always reset all clock domains together')
  .option('--no-late-bits', 'let no bit cross between clock domains a cycle late');

withBusChecks(
  withDesign(
    command(
      'replay <failure.json> [design...]',
      'repeat a saved failure, on its own design or on another',
      () => import('../commands/replay.js'),
    ),
  ),
)
  .option('--vcd <F>', 'write a waveform')
  .option('--shrink', 'shrink it further')
  .option('--out <DIR>', 'write the failure and its pictures here');

command(
  'merge <DIR...>',
  'join the coverage, cases and failures of shards',
  () => import('../commands/merge.js'),
)
  .option('--out <DIR>', 'where to write the result')
  .option('--lcov <F>', 'write coverage for lcov');
