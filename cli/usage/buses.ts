// The flags about a design's buses.
import type { Command } from 'commander';
import { collect } from '../arguments.js';

/** For every command that takes Verilog. */
export const withBindings = (made: Command): Command =>
  made
    .option('--axi <PREFIX>', 'bind the ports behind a prefix as AXI4, AXI4-Lite or AXI4-Stream', collect)
    .option('--stream <PREFIX>', 'bind the ports behind a prefix as a valid/ready stream', collect);

/** For the commands that run a bench. */
export const withBusChecks = (made: Command): Command => made;
