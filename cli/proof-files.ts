// The files that a proof leaves: those of each failure, the shortest first, and a waveform for each cover.
import { join } from 'node:path';
import { writeFileAtomically } from '../hdl/files.js';
import { variantFor } from '../sim/fuzz/fuzz.js';
import { recordCase } from '../sim/fuzz/record.js';
import { checkId } from '../sim/fuzz/waivers.js';
import { shortestFirst, type PropertyResult } from '../sim/prove/report.js';
import { FailureFiles } from './campaign/failure-files.js';
import type { LoadedDesign } from './load-design.js';

const LONGEST_FILE_NAME = 60;

export class ProofFiles {
  /** For each property that has a run, the file to start from. */
  readonly paths = new Map<PropertyResult, string>();
  readonly failures: FailureFiles[] = [];
  private readonly coverNames = new Set<string>();

  constructor(
    private readonly folder: string,
    private readonly design: LoadedDesign,
    properties: readonly PropertyResult[],
  ) {
    for (const property of shortestFirst(properties)) {
      if (!property.failure) continue;
      const files = new FailureFiles(folder, design, this.failures.length + 1);
      files.saveWithPictures(property.failure);
      this.failures.push(files);
      this.paths.set(property, files.path('json'));
    }
    this.saveCovers(properties.filter(({ verdict }) => verdict === 'reached'));
  }

  footer(): string {
    const others = [...this.paths].filter(([{ failure }]) => failure).slice(1);
    return [
      this.failures.at(0)?.footer(),
      ...others.map(
        ([{ instance, name }, path]) => `The failure of '${checkId(instance, name)}' is in ${path}.`,
      ),
      this.coverNames.size > 0 &&
        `Each cover that was reached has a waveform in ${join(this.folder, 'covers')}.`,
    ]
      .filter(Boolean)
      .join('\n');
  }

  private saveCovers(covers: readonly PropertyResult[]): void {
    let variant;
    for (const cover of covers) {
      if (!cover.case) continue;
      variant ??= variantFor(this.design.bench, cover.case);
      const path = join(this.folder, 'covers', `${this.nameOf(cover)}.vcd`);
      writeFileAtomically(path, recordCase(variant, cover.case, {}).vcd);
      this.paths.set(cover, path);
    }
  }

  private nameOf({ instance, name }: PropertyResult): string {
    const words = checkId(instance, name)
      .toLowerCase()
      .match(/[a-z\d]+/g) ?? ['cover'];
    const stem = words.join('-').slice(0, LONGEST_FILE_NAME);
    let unique = stem;
    for (let number = 2; this.coverNames.has(unique); number++) unique = `${stem}-${number}`;
    this.coverNames.add(unique);
    return unique;
  }
}
