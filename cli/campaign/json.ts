// The parts of a verdict that several commands print under --json.
import type { VerdictBasis } from '../../sim/fuzz/basis.js';
import { countTransactions } from '../../sim/fuzz/case.js';
import type { FuzzFailure } from '../../sim/fuzz/report.js';
import type { FailureFiles } from './failure-files.js';

/** Without its notices, which join those of the command. */
export function basisJson({
  checks,
  benchMayCheck,
  transfers,
  channels,
  endedEarly,
  waivers,
}: VerdictBasis): object {
  return { checks, benchMayCheck, transfers, channels, endedEarly, waivers };
}

export function failureJson(failure: FuzzFailure, files?: FailureFiles): object {
  const { name, cycles, message, location, stimulus, waveform } = failure;
  return {
    name,
    cycles,
    transactions: countTransactions(failure.case),
    message,
    location,
    stimulus,
    waveform,
    file: files?.path('json'),
    replay: files?.replayCommand,
  };
}
