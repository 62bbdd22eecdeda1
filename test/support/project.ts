// A user's project in a scratch folder, and the command line run inside it.
import assert from 'node:assert/strict';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, scratch, tickwire } from './tools.js';

/** A project that uses this checkout. */
export function project(files) {
  const cwd = scratch({ 'package.json': '{ "type": "module" }', ...files });
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(ROOT, join(cwd, 'node_modules/tickwire'));
  symlinkSync(join(ROOT, 'node_modules/fast-check'), join(cwd, 'node_modules/fast-check'));
  const cli = (line) => tickwire(line.split(' '), { cwd });
  const json = async (line, status) => {
    const result = await cli(`${line} --json`);
    assert.equal(result.status, status, result.stdout + result.stderr);
    return JSON.parse(result.stdout);
  };
  return {
    cwd,
    cli,
    json,
    read: (name) => readFileSync(join(cwd, name), 'utf8'),
    write: (name, text) => writeFileSync(join(cwd, name), text),
  };
}
