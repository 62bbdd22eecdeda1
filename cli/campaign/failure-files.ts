// The files of a failure.
import { accessSync, constants, existsSync, renameSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileError, writeFileAtomically } from '../../hdl/files.js';
import { variantFor } from '../../sim/fuzz/fuzz.js';
import { describeFailing, recordCase } from '../../sim/fuzz/record.js';
import type { FuzzFailure } from '../../sim/fuzz/report.js';
import { runCase } from '../../sim/fuzz/run-case.js';
import { saveCaseOfDesign } from '../../sim/fuzz/stored.js';
import { gtkwaveList } from '../../sim/waves/gtkwave.js';
import { MOST_CHANGES_IN_PAGE, waveToHtml } from '../../sim/waves/html.js';
import { parseVcd } from '../../sim/waves/read-vcd.js';
import { lastEdge, pathBelowTop } from '../../sim/waves/recording.js';
import type { Waveform } from '../../sim/waves/waveform.js';
import type { LoadedDesign } from '../load-design.js';
import { warn } from '../output.js';
import type { Finding } from './messages.js';
import { replayCommand } from './saved-design.js';

const EXTENSIONS = ['json', 'vcd', 'html', 'gtkw'];

/** As much of the end of a waveform as a page can hold. */
function fittingPage(vcd: Buffer): Waveform {
  const { info } = parseVcd(vcd, { signals: [] });
  for (let share = Math.min(1, MOST_CHANGES_IN_PAGE / info.changes); ; share /= 2) {
    try {
      return parseVcd(vcd, {
        from: Math.floor(Number(info.endTime) * (1 - share)),
        maxChanges: 0.9 * MOST_CHANGES_IN_PAGE,
      });
    } catch (error) {
      if (share < 1e-6) throw error;
    }
  }
}

export class FailureFiles {
  private readonly stem: string;
  private claimed = false;
  /** Where the failure that was in the folder before has gone. */
  private earlier?: string;

  constructor(
    private readonly folder: string,
    private readonly design: LoadedDesign,
    /** Counts the distinct failures of one campaign, from 1. */
    nth = 1,
  ) {
    this.stem = nth === 1 ? 'failure' : `failure-${nth}`;
  }

  path(extension: string, stem = this.stem): string {
    return join(this.folder, `${stem}.${extension}`);
  }

  get replayCommand(): string {
    return replayCommand(this.path('json'), this.design.source);
  }

  /** Saves the case alone, which is quick. An earlier campaign's failure is moved aside, never overwritten. */
  save(finding: Finding): void {
    if (!this.claimed && existsSync(this.path('json'))) {
      let number = 1;
      while (existsSync(this.path('json', `${this.stem}.${number}`))) number++;
      this.earlier = `${this.stem}.${number}`;
      for (const extension of EXTENSIONS)
        if (existsSync(this.path(extension)))
          renameSync(this.path(extension), this.path(extension, this.earlier));
    }
    this.claimed = true;
    saveCaseOfDesign(this.path('json'), this.design.bench, finding, this.design.source);
  }

  /** Saves the case, and runs it again to draw it. */
  saveWithPictures(finding: Finding): FuzzFailure {
    this.save(finding);
    const variant = variantFor(this.design.bench, finding.case);
    const { failure, cycles } = runCase(variant, finding.case);
    if (!failure) {
      warn(
        'the case did not fail when it was run again. The bench must take all its randomness from its context, and keep no state between cases.',
      );
      return { ...finding, stimulus: [], signals: [], waveform: '' };
    }
    const described = describeFailing({ variant, case: finding.case, failure, cycles });
    const { vcd } = recordCase(variant, finding.case, { monitors: described.signals });
    writeFileAtomically(this.path('vcd'), vcd);

    const waveform = fittingPage(vcd);
    const period = waveform.clocks[0].period ?? 1;
    const { stuckSince } = failure.details;
    const time = stuckSince === undefined ? Number(lastEdge(waveform)) : stuckSince * period;
    const page = {
      title: this.design.bench.name,
      show: described.signals,
      mark: { time, label: failure.check },
      failure: { message: described.message, stimulus: described.stimulus, replay: this.replayCommand },
    };
    writeFileAtomically(this.path('html'), waveToHtml(waveform, page));
    const byPath = new Map(waveform.signals.map((signal) => [pathBelowTop(signal), signal]));
    const listed = [...waveform.clocks, ...described.signals.flatMap((path) => byPath.get(path) ?? [])];
    writeFileAtomically(
      this.path('gtkw'),
      gtkwaveList(`${this.stem}.vcd`, listed, Math.max(0, time - 20 * period), time),
    );
    return described;
  }

  /** Says where everything is, and how to repeat it. */
  footer(): string {
    const written = EXTENSIONS.map((extension) => this.path(extension)).filter((path) => existsSync(path));
    const kept = this.earlier ? ` The failure that was there is now ${this.path('json', this.earlier)}.` : '';
    return `Wrote ${written.join(', ')}.${kept}\nTo repeat it: ${this.replayCommand}`;
  }
}

/** An hour's campaign should not end in finding that its result cannot be kept. */
export function checkWritable(folder: string): void {
  let existing = resolve(folder);
  while (!existsSync(existing)) existing = dirname(existing);
  try {
    if (!statSync(existing).isDirectory()) throw Object.assign(new Error(), { code: 'ENOTDIR' });
    accessSync(existing, constants.W_OK);
  } catch (error) {
    throw fileError('write', folder, error);
  }
}
