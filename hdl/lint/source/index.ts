// The mistakes that show only in the source.
import { createHash } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { cacheFolder } from '../../cache-folder.js';
import { writeFileAtomically } from '../../files.js';
import type { LintFinding } from '../findings.js';
import { findPlainAssignments } from './assignments.js';
import { CheckedTypes } from './checked-types.js';
import { FirstLook } from './first-look.js';
import { findNoEffect } from './no-effect.js';
import { findJavaScriptOperators } from './operators.js';
import type { ParsedFile } from './parsed-file.js';
import { MANIFEST } from './project.js';
import { findTestMistakes } from './tests.js';
import type { Types } from './types.js';

const CACHE_FORMAT = 1;
const FINDERS = [findNoEffect, findPlainAssignments, findJavaScriptOperators, findTestMistakes];

export const findAll = (files: readonly ParsedFile[], types: Types): LintFinding[] =>
  files.flatMap((file) => FINDERS.flatMap((find) => find(file, types)));

export function findSourceMistakes(files: readonly ParsedFile[]): LintFinding[] {
  return files.length === 0 ? [] : findAll(files, new CheckedTypes(files));
}

/** Starts the type checker only if a first look leaves a doubt, and then once for each state of the files. */
export function findSourceMistakesQuickly(
  files: readonly ParsedFile[],
  signalNames: ReadonlySet<string>,
): LintFinding[] {
  const look = new FirstLook(files, signalNames);
  const certain = findAll(files, look);
  if (!look.isInDoubt) return certain;

  const entry = cacheEntryOf(files);
  try {
    return (JSON.parse(readFileSync(entry, 'utf8')) as { findings: LintFinding[] }).findings.slice();
  } catch {
    const findings = findSourceMistakes(files);
    remember(entry, findings);
    return findings;
  }
}

function cacheEntryOf(files: readonly ParsedFile[]): string {
  const rules = [readFileSync(MANIFEST, 'utf8'), statSync(new URL(import.meta.url)).mtimeMs];
  const sources = files.map(({ path, text }) => [path, text]);
  const key = createHash('sha256')
    .update(JSON.stringify([rules, sources]))
    .digest('hex');
  return join(cacheFolder(), `${key}.lint.v${CACHE_FORMAT}.json`);
}

function remember(entry: string, findings: readonly LintFinding[]): void {
  try {
    writeFileAtomically(entry, JSON.stringify({ version: CACHE_FORMAT, findings }));
  } catch {
    // Without a cache it is only slower.
  }
}
