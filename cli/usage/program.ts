// The program that the commands are declared on, and the flags that many of them share.
import { createRequire } from 'node:module';
import { Command, Option } from 'commander';
import { parameter, wholeNumber } from '../arguments.js';
import { reportResult, type Result } from '../output.js';

const { version } = createRequire(import.meta.url)('../../../package.json') as { version: string };

export const program = new Command('tickwire')
  .description('Simulate, fuzz, view and export hardware written in TypeScript.')
  .version(version)
  .exitOverride()
  .configureOutput({ outputError: () => undefined })
  .addHelpText(
    'after',
    "\nA <design> is a name from 'tickwire list', file.ts[:export], or Verilog files.\nExit status: 0 fine, 1 the design failed a check, 2 bad usage or input.",
  );

/** A command's code is loaded only when it runs. */
export function command(
  usage: string,
  description: string,
  load: () => Promise<{ run(...args: never[]): Result | Promise<Result> }>,
): Command {
  return program
    .command(usage)
    .description(description)
    .option('--json', 'print one JSON object and nothing else')
    .action(async (...args: unknown[]) => reportResult(await (await load()).run(...(args as never[]))));
}

export const withParameters = (made: Command): Command =>
  made.option('-p, --parameter <name=value>', 'set a parameter; may be repeated', parameter);

export const seed = (): Option =>
  new Option('--seed <S>', 'seed for everything random').argParser(wholeNumber(0)).default(1);
export const trace = (): Option => new Option('--trace <F>', 'an address trace, for a design that takes one');

export const againstParameter = (): Option =>
  new Option('--against-parameter <NAME=VALUE>', "that design's parameters, if not those of -p").argParser(
    parameter,
  );
