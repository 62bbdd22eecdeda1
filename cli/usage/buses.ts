// The flags about a design's buses.
import { InvalidArgumentError, type Command } from 'commander';
import { collect } from '../arguments.js';
import { againstParameter } from './program.js';

function dataCheck(text: string, earlier: string[] = []): string[] {
  const names = text.toLowerCase().split(',');
  if (names.every((name) => name === 'stream' || name === 'memory')) return [...earlier, ...names];
  throw new InvalidArgumentError('It must be stream or memory.');
}

function trafficLimit(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const equals = text.indexOf('=');
  if (equals < 1) throw new InvalidArgumentError('Write it as key=value, such as burst=incr.');
  return { ...earlier, [text.slice(0, equals)]: text.slice(equals + 1) };
}

/** For every command that takes Verilog. */
export const withBindings = (made: Command): Command =>
  made
    .option('--bind', 'bind every AXI, AXI-Lite, AXI-Stream, APB and valid/ready port')
    .option('--axi <PREFIX>', 'bind the ports behind a prefix as AXI4, AXI4-Lite or AXI4-Stream', collect)
    .option('--stream <PREFIX>', 'bind the ports behind a prefix as a valid/ready stream', collect);

/** For the commands that run a bench. */
export const withBusChecks = (made: Command): Command =>
  made
    .option('--check <stream|memory>', 'check the data too, with no bench', dataCheck)
    .option(
      '--against <design>',
      'compare with another design, transfer by transfer; repeat it for more files',
      collect,
    )
    .addOption(againstParameter())
    .option(
      '--traffic <KEY=VALUE>',
      'narrow the stimulus, or hold a plain input; may be repeated',
      trafficLimit,
    );
