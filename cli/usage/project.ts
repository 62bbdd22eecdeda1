// The commands about a project and its sources.
import { collect } from '../arguments.js';
import { withDesign } from './design.js';
import { command } from './program.js';

command(
  'init [DIR]',
  'create a project with a design, a test and a fuzz run',
  () => import('../commands/init.js'),
);

command('list', 'show the bundled designs and their parameters', () => import('../commands/list.js'));

withDesign(
  command(
    'lint [design...]',
    'list what is probably wrong in designs, tests or folders of them',
    () => import('../commands/lint.js'),
  ),
).option('--ignore <RULE>', 'leave out a rule; may be repeated', collect);

withDesign(
  command('verilog [design...]', 'export Verilog-2005', () => import('../commands/verilog.js')),
).option('-o, --output <F>', 'write to a file');
