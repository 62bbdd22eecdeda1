#!/usr/bin/env node
// The command line. The files of `usage/` declare its commands, in the order that help lists them.
import { CommanderError } from 'commander';
import { reportError } from './output.js';
import { restartedUnderLimit } from './restart.js';
import { program } from './usage/program.js';
import './usage/project.js';
import './usage/running.js';
import './usage/proving.js';
import './usage/viewing.js';

try {
  if (!(await restartedUnderLimit())) await program.parseAsync();
} catch (error) {
  if (!(error instanceof CommanderError)) reportError(error);
  else if (error.code === 'commander.help' && error.exitCode !== 0) process.exitCode = 2;
  else if (error.exitCode !== 0)
    reportError(`${error.message.replace(/^error: /, '')}\nSee 'tickwire --help'.`);
}
