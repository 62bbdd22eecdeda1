// Runs a Yosys script. Import, proof and synthesis all come through here.
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { addressSpaceAdvice, allowLargeWasmMemory, WORKER_CODE_MB } from '../address-space.js';
import { yosysProgram, type Build } from './program.js';

export const SYNTAX_TREE = '/tree.json';

export interface YosysJob {
  readonly script: string;
  /** Defaults to the current one. The stable one has no cell libraries here. */
  readonly build?: Build;
  /** What the script can read, by absolute path. It sees Yosys's own libraries too. */
  readonly files?: Readonly<Record<string, string | Uint8Array>>;
  /**
   * In place of its libraries, it sees the text files on the disk, under the names that `pathInYosys` gives. These are
   * the folders in which it looks for a relative path.
   */
  readonly readsDisk?: readonly string[] | false;
  /** Takes the syntax tree that slang prints out of the log, and gives it as the file `SYNTAX_TREE`. */
  readonly printsTree?: boolean;
  /** The files that are wanted back. */
  readonly outputs?: readonly string[];
  /** Logs only warnings and errors. */
  readonly quiet?: boolean;
  /** Stops Yosys at once, and rejects with the signal's reason. */
  readonly signal?: AbortSignal;
  /** Gets the log piece by piece, as it is written. */
  readonly onLog?: (text: string) => void;
  /** Gets ABC's output as ABC flushes it. The log has it only once ABC has ended. */
  readonly onAbcLog?: (text: string) => void;
}

export interface YosysResult {
  /** 0 if the script ran to its end. */
  readonly status: number;
  /** What stopped Yosys, if it did not exit by itself. */
  readonly crash?: string;
  readonly log: string;
  /** Each path on the disk that it looked for, and what `fingerprintOf` gave for it. */
  readonly consulted: Readonly<Record<string, string>>;
  /** Those of `outputs` that exist. */
  readonly files: Readonly<Record<string, Uint8Array | undefined>>;
}

export type WorkerJob = Required<Omit<YosysJob, 'build' | 'signal' | 'onLog' | 'onAbcLog'>> & {
  program: WebAssembly.Module;
};
export type WorkerMessage = { readonly log: string } | { readonly abcLog: string } | Omit<YosysResult, 'log'>;

/** Yosys recurses over expressions, and long chains of operators are common. */
const STACK_MB = 256;

/** Always the built file, also where the tests load this one from its source. */
const workerFile = (): string =>
  join(dirname(createRequire(import.meta.url).resolve('tickwire')), 'yosys', 'worker.js');

export async function runYosys(job: YosysJob): Promise<YosysResult> {
  const {
    script,
    files = {},
    outputs = [],
    quiet = false,
    readsDisk = false,
    printsTree = false,
    signal,
    onLog,
    onAbcLog,
  } = job;
  allowLargeWasmMemory();
  const workerData: WorkerJob = {
    program: await yosysProgram(job.build),
    script,
    files,
    outputs,
    quiet,
    readsDisk,
    printsTree,
  };
  signal?.throwIfAborted();
  const worker = new Worker(workerFile(), {
    workerData,
    // The user's loader has nothing to load there.
    execArgv: [],
    resourceLimits: { stackSizeMb: STACK_MB, codeRangeSizeMb: WORKER_CODE_MB },
  });

  let stop = (): void => undefined;
  try {
    return await new Promise<YosysResult>((resolve, reject) => {
      const pieces: string[] = [];
      stop = () => reject(signal?.reason as Error);
      signal?.addEventListener('abort', stop);
      worker.on('error', reject);
      worker.on('message', (message: WorkerMessage) => {
        if ('abcLog' in message) return onAbcLog?.(message.abcLog);
        if (!('log' in message)) {
          const crash = message.crash && `${message.crash}${addressSpaceAdvice()}`;
          return resolve({ ...message, crash, log: pieces.join('') });
        }
        pieces.push(message.log);
        onLog?.(message.log);
      });
    });
  } finally {
    signal?.removeEventListener('abort', stop);
    void worker.terminate();
  }
}
