// The commands that show results.
import { Option } from 'commander';
import { RADIXES } from '../../sim/waves/format-value.js';
import { collect, wholeNumber } from '../arguments.js';
import { command, seed, trace, withParameters } from './program.js';

command('wave <F.vcd>', 'show any VCD; - reads standard input', () => import('../commands/wave.js'))
  .option('--signals <GLOB>', 'signals to show; may be repeated, or separated by commas', collect)
  .option('--from <T>', "start time, in the file's unit or with one, as in 20ns")
  .option('--to <T>', 'end time')
  .addOption(
    new Option('--format <FORMAT>', "by default text, or what the output file's name says").choices([
      'text',
      'svg',
      'wavejson',
      'html',
    ]),
  )
  .addOption(new Option('--radix <RADIX>', 'how to show values').choices(RADIXES).default('auto'))
  .option('--width <N>', "characters in a line of text (default: the terminal's)", wholeNumber(20))
  .option('-o, --output <F>', 'write to a file')
  .option('--info', 'only count variables and changes');

withParameters(
  command(
    'experiment <design>',
    "rerun a paper's experiments, and print ours beside theirs",
    () => import('../commands/experiment.js'),
  ),
)
  .addOption(seed())
  .option('--out <DIR>', 'where to write plots', 'out')
  .addOption(trace());
