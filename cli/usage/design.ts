// The flags that say how to read a <design>.
import type { Command } from 'commander';
import { collect } from '../arguments.js';
import { withBindings } from './buses.js';
import { withParameters } from './program.js';

export function withDesign(made: Command): Command {
  withParameters(made)
    .optionsGroup('For Verilog files (all but --top may be repeated):')
    .option('-f, --file-list <LIST>', 'read files and flags from a file list', collect)
    .option('--top <MODULE>', 'the top module')
    .option('-I, --include <DIR>', 'where to look for included files', collect)
    .option('-D, --define <NAME[=VALUE]>', 'define a macro', collect)
    .option('--clock <PORT>', 'a clock port, if it is not recognised', collect)
    .option('--reset <PORT>', 'an active-high reset port', collect)
    .option('--reset-low <PORT>', 'an active-low reset port', collect)
    .option('--assume <NAME>', 'keep an assertion as an assumption: a label, or file:line', collect);
  return withBindings(made).optionsGroup('Options:');
}
