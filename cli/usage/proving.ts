// The commands that judge a design's checks.
import { collect, positiveNumber, wholeNumber } from '../arguments.js';
import { withBusChecks } from './buses.js';
import { withDesign } from './design.js';
import { againstParameter, command, seed } from './program.js';

withDesign(
  command(
    'prove [design...]',
    'prove the assertions for ever, or find the shortest run that breaks one',
    () => import('../commands/prove.js'),
  ),
)
  .option('--time <SECONDS>', 'give up after this long', positiveNumber, 60)
  .option('--depth <N>', 'look at no run of more cycles', wholeNumber(1, 1_000_000))
  .option(
    '--against <design>',
    'prove that another design has the same outputs; repeat it for more files',
    collect,
  )
  .addOption(againstParameter())
  .option('--no-formal', 'do not define the macro FORMAL for Verilog')
  .option('--out <DIR>', 'where failures and the waveforms of covers go', 'fuzz-out')
  .option('--no-random-init', 'start at 0 whatever has no reset value')
  .option('--reset-cycles <N>', 'the fewest cycles that a reset lasts', wholeNumber(1, 10_000), 1)
  .option('--max-open <N>', 'the most requests that are open on an AXI port', wholeNumber(1, 7), 2);

withBusChecks(
  withDesign(
    command(
      'mutate [design...]',
      'inject faults, and list those that the bench misses',
      () => import('../commands/mutate.js'),
    ),
  ),
)
  .option('--mutants <N>', 'faults to sample', wholeNumber(1), 200)
  .option('--runs <N>', 'cases for each fault', wholeNumber(1), 500)
  .option('--min-score <PERCENT>', 'exit with 1 if fewer are caught', positiveNumber)
  .option(
    '--prove-time <SECONDS>',
    'for each survivor, how long to try to prove that it changes nothing',
    positiveNumber,
    5,
  )
  .option('--no-prove', 'count every survivor as missed')
  .addOption(seed());
