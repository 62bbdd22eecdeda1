// Lints files in which each line that must give a finding ends in `//! rule`. Every other line must give none.
import assert from 'node:assert/strict';
import { mkdirSync, symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { ROOT, scratch } from './tools.js';

/** A project in which `tickwire` can be imported. */
export function project(files) {
  const folder = scratch({ 'package.json': '{ "type": "module" }', ...files });
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(ROOT, join(folder, 'node_modules/tickwire'));
  return folder;
}

export const markedIn = (text) =>
  text
    .split('\n')
    .flatMap((line, i) =>
      (/\/\/! (.*)$/.exec(line)?.[1].split(' ') ?? []).map((rule) => `${i + 1} ${rule}: ${line.trim()}`),
    );

export function assertMarked(findings, name, text) {
  const lines = text.split('\n');
  const found = findings
    .filter(({ file }) => basename(file) === name)
    .map(({ line, rule }) => `${line} ${rule}: ${lines[line - 1].trim()}`);
  assert.deepEqual(found.sort(), markedIn(text).sort());
}

export const IMPORTS = `import { all, any, assertion, assign, bool, cat, clockDomain, clockedBy, connect, defineModule, delayed,
  enumeration, expr, flip, fsm, inReset, input, instance, lit, match, memory, mux, named, output, portArray, range, reg, sint,
  struct, sva, uint, vec, when, wire, withDomain, withReset, type Bool, type Condition, type UInt } from 'tickwire';
import { asyncFifo, stream, synchronize, synchronizeReset } from 'tickwire/lib';
`;
