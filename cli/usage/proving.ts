// The commands that judge a design's checks.
import { positiveNumber, wholeNumber } from '../arguments.js';
import { withBusChecks } from './buses.js';
import { withDesign } from './design.js';
import { command, seed } from './program.js';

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
  .addOption(seed());
