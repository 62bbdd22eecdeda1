// The commands about a project and its sources.
import { withDesign } from './design.js';
import { command } from './program.js';

command(
  'init [DIR]',
  'create a project with a design, a test and a fuzz run',
  () => import('../commands/init.js'),
);

command('list', 'show the bundled designs and their parameters', () => import('../commands/list.js'));

withDesign(
  command('verilog [design...]', 'export Verilog-2005', () => import('../commands/verilog.js')),
).option('-o, --output <F>', 'write to a file');
