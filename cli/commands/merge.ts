import { existsSync, readdirSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { TickwireError } from '../../hdl/errors.js';
import { formatCoverage, mergeCoverage } from '../../sim/coverage.js';
import { writeFileAtomically } from '../../hdl/files.js';
import { caveatOf, formatBasis, mergeBases, noticesFrom } from '../../sim/fuzz/basis.js';
import { relativeTo } from '../../sim/fuzz/design-source.js';
import { designOfCase, readStored, writeStored, type Stored } from '../../sim/fuzz/stored.js';
import { toLcov } from '../campaign/exports.js';
import { basisJson } from '../campaign/json.js';
import { formatCount, shellWord, warn, type Result } from '../output.js';

const BASIS_UNKNOWN =
  'a campaign of an earlier release does not record its checks and transfers, so they are not counted here.';

export function run(given: string[], { out, lcov }: { out?: string; lcov?: string }): Result {
  const folders = given.filter(
    (folder, i) => given.findIndex((other) => resolve(other) === resolve(folder)) === i,
  );
  const failures = folders
    .flatMap(failureFilesIn)
    .map((path) => ({ path, saved: readStored(path, 'failure') }));
  const parts: Stored<'coverage'>[] = [];
  const cases: Stored<'corpus'>['cases'] = [];
  for (const folder of folders) {
    const path = join(folder, 'coverage.json');
    if (!existsSync(path)) {
      // A shard that was killed leaves its failure and nothing else.
      if (existsSync(join(folder, 'failure.json'))) continue;
      throw new TickwireError(
        `${folder} holds no campaign: there is no coverage.json in it. Run 'tickwire fuzz' with --out ${shellWord(folder)}.`,
      );
    }
    const part = readStored(path, 'coverage');
    const [first = part] = parts;
    if (part.bench.name !== first.bench.name || part.bench.schema !== first.bench.schema) {
      throw new TickwireError(
        `${folder} is a campaign on ${part.bench.name} (schema ${part.bench.schema}), and the others on ${first.bench.name} (schema ${first.bench.schema}).`,
      );
    }
    if (
      part.campaigns.some(({ id }) =>
        parts.some(({ campaigns }) => campaigns.some((other) => other.id === id)),
      )
    ) {
      warn(`${folder} repeats a campaign that is merged already, so it is left out.`);
      continue;
    }
    parts.push(part);
    for (const found of readStored(join(folder, 'corpus.json'), 'corpus').cases) cases.push(found);
  }

  const coverage = mergeCoverage(parts);
  const campaigns = parts.flatMap((part) => part.campaigns);
  const bases = parts.flatMap((part) => part.basis ?? []);
  const known = mergeBases(bases);
  const basis = {
    ...known,
    notices: [...known.notices, ...(bases.length < parts.length ? [BASIS_UNKNOWN] : [])],
  };
  const isKnown = bases.length > 0;
  if (out !== undefined && parts.length > 0) {
    const stored = { bench: parts[0].bench, campaigns, basis: isKnown ? basis : undefined, ...coverage };
    writeStored(join(out, 'coverage.json'), 'coverage', stored);
    writeStored(join(out, 'corpus.json'), 'corpus', { bench: parts[0].bench, cases });
  }
  failures.sort((a, b) => a.saved.failure.cycles - b.saved.failure.cycles);
  if (out !== undefined) for (const { path, saved } of failures) copyFailure(path, saved, out);
  if (lcov !== undefined) writeFileAtomically(lcov, toLcov(coverage));

  const [runs, cycles] = (['runs', 'cycles'] as const).map((key) =>
    campaigns.reduce((sum, campaign) => sum + campaign[key], 0),
  );
  const passed = failures.length === 0 && campaigns.every((campaign) => campaign.passed);
  const caveat = isKnown ? caveatOf(basis) : '';
  const verdict = !passed ? 'A check failed.' : caveat ? `Passed${caveat}.` : 'No check failed.';
  const text = [
    `Merged ${campaigns.length} campaigns: ${formatCount(runs)} runs, ${formatCount(cycles)} cycles, ${cases.length} kept cases. ${verdict}`,
    ...failures.map(
      ({ path, saved }) =>
        `  '${saved.failure.name}' in ${saved.failure.cycles} cycles: npx tickwire replay ${shellWord(path)}`,
    ),
    ...(isKnown ? formatBasis(basis) : []),
    formatCoverage(coverage),
  ].join('\n');
  const found = failures.map(({ path, saved }) => ({ ...saved.failure, file: path }));
  return {
    text,
    json: {
      passed,
      runs,
      cycles,
      cases: cases.length,
      failures: found,
      ...(isKnown ? basisJson(basis) : {}),
      coverage,
    },
    notices: isKnown ? noticesFrom(basis, passed) : basis.notices,
    failed: !passed,
  };
}

/** Those of the folder's latest campaign, without any that were moved aside. */
function failureFilesIn(folder: string): string[] {
  const names = statSync(folder, { throwIfNoEntry: false })?.isDirectory() ? readdirSync(folder) : [];
  return names
    .filter((name) => /^failure(-\d+)?\.json$/.test(name))
    .sort()
    .map((name) => join(folder, name));
}

/** Under the first free name, unless the same failure is there already. */
function copyFailure(path: string, saved: Stored<'failure'>, out: string): void {
  const design = designOfCase(path);
  for (let number = 0; ; number++) {
    const target = join(out, number === 0 ? 'failure.json' : `failure.${number}.json`);
    if (!existsSync(target))
      return writeStored(target, 'failure', {
        ...saved,
        design: design && relativeTo(out, design),
      });
    if (isDeepStrictEqual(readStored(target, 'failure').case, saved.case)) return;
  }
}
