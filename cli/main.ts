#!/usr/bin/env node
// The command line. Each command's code is loaded only when it runs.
import { createRequire } from 'node:module';
import { Command, CommanderError, Option } from 'commander';
import { RADIXES } from '../sim/waves/format-value.js';
import { collect, parameter, positiveNumber, shard, wholeNumber } from './arguments.js';
import { reportError, reportResult, type Result } from './output.js';

const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };
const wantsJson = process.argv.includes('--json');

const program = new Command('tickwire')
  .description('Simulate, fuzz, view and export hardware written in TypeScript.')
  .version(version)
  .exitOverride()
  .configureOutput({ outputError: () => undefined })
  .addHelpText(
    'after',
    "\nA <design> is a name from 'tickwire list', file.ts[:export], or Verilog files.\nExit status: 0 fine, 1 the design failed a check, 2 bad usage or input.",
  );

function command(
  usage: string,
  description: string,
  load: () => Promise<{ run(...args: never[]): Result | Promise<Result> }>,
): Command {
  return program
    .command(usage)
    .description(description)
    .option('--json', 'print one JSON object and nothing else')
    .action(async (...args: unknown[]) =>
      reportResult(await (await load()).run(...(args as never[])), wantsJson),
    );
}

const withParameters = (made: Command): Command =>
  made.option('-p, --parameter <name=value>', 'set a parameter; may be repeated', parameter);
const withDesign = (made: Command): Command =>
  withParameters(made)
    .optionsGroup('For Verilog files (all but --top may be repeated):')
    .option('--top <MODULE>', 'the top module')
    .option('-I, --include <DIR>', 'where to look for included files', collect)
    .option('-D, --define <NAME[=VALUE]>', 'define a macro', collect)
    .option('--clock <PORT>', 'a clock port, if it is not recognised', collect)
    .option('--reset <PORT>', 'an active-high reset port', collect)
    .option('--reset-low <PORT>', 'an active-low reset port', collect)
    .option('--axi <PREFIX>', 'bind the ports behind a prefix as AXI4, AXI4-Lite or AXI4-Stream', collect)
    .option('--stream <PREFIX>', 'bind the ports behind a prefix as a valid/ready stream', collect)
    .optionsGroup('Options:');
const seed = (): Option =>
  new Option('--seed <S>', 'seed for everything random').argParser(wholeNumber(0)).default(1);
const trace = (): Option => new Option('--trace <F>', 'an address trace, for a design that takes one');

command(
  'init [DIR]',
  'create a project with a design, a test and a fuzz run',
  () => import('./commands/init.js'),
);

command('list', 'show the bundled designs and their parameters', () => import('./commands/list.js'));

withDesign(
  command(
    'sim <design...>',
    "run a design's traffic, or legal random stimulus",
    () => import('./commands/sim.js'),
  ),
)
  .option('--cycles <N>', 'how long to run', wholeNumber(1), 1000)
  .addOption(seed())
  .option('--vcd <F>', 'write a waveform')
  .option('--html <F>', 'also write that waveform as a page')
  .option('--signals <GLOB>', 'signals for the waveform; may be repeated', collect)
  .addOption(trace());

withDesign(
  command('fuzz <design...>', 'hunt for a failing case, and shrink it', () => import('./commands/fuzz.js')),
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
  .option('--shrink-time <SECONDS>', 'the longest to spend on shrinking', positiveNumber, 30)
  .option('--no-guided', 'draw every case afresh')
  .option('--no-random-init', 'keep registers without a reset value at 0')
  .option('--no-resets', 'never reset in mid-run');

command(
  'replay <failure.json> [design...]',
  'repeat a saved failure, on its own design or on another',
  () => import('./commands/replay.js'),
)
  .option('--vcd <F>', 'write a waveform')
  .option('--shrink', 'shrink it further')
  .option('--out <DIR>', 'write the failure and its pictures here');

command(
  'merge <DIR...>',
  'join the coverage, cases and failures of shards',
  () => import('./commands/merge.js'),
)
  .option('--out <DIR>', 'where to write the result')
  .option('--lcov <F>', 'write coverage for lcov');

withDesign(
  command(
    'mutate <design...>',
    'inject faults, and list those that the bench misses',
    () => import('./commands/mutate.js'),
  ),
)
  .option('--mutants <N>', 'faults to sample', wholeNumber(1), 200)
  .option('--runs <N>', 'cases for each fault', wholeNumber(1), 500)
  .option('--min-score <PERCENT>', 'exit with 1 if fewer are caught', positiveNumber)
  .addOption(seed());

withDesign(
  command('verilog <design...>', 'export Verilog-2005', () => import('./commands/verilog.js')),
).option('-o, --output <F>', 'write to a file');

command('wave <F.vcd>', 'show any VCD; - reads standard input', () => import('./commands/wave.js'))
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
    () => import('./commands/experiment.js'),
  ),
)
  .addOption(seed())
  .option('--out <DIR>', 'where to write plots', 'out')
  .addOption(trace());

try {
  await program.parseAsync();
} catch (error) {
  if (!(error instanceof CommanderError)) reportError(error, wantsJson);
  else if (error.code === 'commander.help' && error.exitCode !== 0) process.exitCode = 2;
  else if (error.exitCode !== 0)
    reportError(`${error.message.replace(/^error: /, '')}\nSee 'tickwire --help'.`, wantsJson);
}
