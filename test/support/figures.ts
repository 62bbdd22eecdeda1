import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './tools.js';

/** Checks that a checked-in figure is what a real run draws today. UPDATE_FIGURES=1 redraws it. */
export function assertFigure(path, content) {
  if (process.env.UPDATE_FIGURES) writeFileSync(join(ROOT, path), content);
  assert.equal(
    content,
    readFileSync(join(ROOT, path), 'utf8'),
    `${path} is out of date. Run the tests with UPDATE_FIGURES=1.`,
  );
}
