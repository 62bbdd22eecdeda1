// Runs commands of ABC, the model checker inside Yosys.
import { runYosys } from '../../../hdl/yosys/run.js';
import type { Question } from './aiger.js';

/** Yosys starts ABC only to map a design, so it gets one of a single gate. */
const ONE_GATE = `module \\gate
  wire input 1 \\a
  wire output 2 \\y
  cell $_NOT_ \\inverter
    connect \\A \\a
    connect \\Y \\y
  end
end
`;
const LAST_WORD = 'finished';
/** The file that a command may write its answer to. */
export const ANSWER = '/answer.aig';

export interface AbcRun {
  /** What ABC printed, also if it was stopped. */
  readonly log: string;
  /** Every command ran to its end. */
  readonly finished: boolean;
  /** Why it ended early, if it was not told to. */
  readonly crash?: string;
  readonly answer?: Uint8Array;
}

export async function runAbc(
  question: Question,
  commands: readonly string[],
  signal: AbortSignal,
): Promise<AbcRun> {
  // In this form of a script, a comma stands for a space. The other form cannot read files.
  const script = ['read_aiger /question.aig', ...commands, `echo ${LAST_WORD}`]
    .join(';')
    .replaceAll(' ', ',');
  let log = '';
  try {
    const { files, crash } = await runYosys({
      script: `read_rtlil /gate.il\nabc -script +${script};read_blif,/empty.blif`,
      files: {
        '/gate.il': ONE_GATE,
        '/empty.blif': '.model netlist\n.end\n',
        '/question.aig': question.aiger,
      },
      outputs: [ANSWER],
      quiet: true,
      signal,
      onAbcLog: (text) => (log += text),
    });
    if (log.includes(`\n${LAST_WORD}`)) return { log, finished: true, answer: files[ANSWER] };
    return { log, finished: false, crash: crash ?? log.trim().split('\n').slice(-2).join(' ') };
  } catch (error) {
    if (signal.aborted) return { log, finished: false };
    throw error;
  }
}
