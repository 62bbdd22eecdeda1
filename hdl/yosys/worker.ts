// One run of Yosys. It blocks its thread, which is why it has one of its own.
import { parentPort, workerData } from 'node:worker_threads';
import { ConsoleStdout, File, OpenFile, wasi, WASI } from '@bjorn3/browser_wasi_shim';
import { OWN } from './disk-paths.js';
import { Disk } from './disk.js';
import { contentOf, fileSystemOf } from './file-system.js';
import { SYNTAX_TREE, type WorkerJob, type WorkerMessage } from './run.js';
import { TreeCollector } from './tree-collector.js';

const STANDARD_OUTPUT = 1;
const SCRIPT = `${OWN}/script.ys`;

const { program, script, files, outputs, quiet, readsDisk, printsTree } = workerData as WorkerJob;
const send = (message: WorkerMessage): void => parentPort?.postMessage(message);

const decoder = new TextDecoder();
const sendLog = (text: string): void => send({ log: text });
const tree = printsTree ? new TreeCollector(sendLog) : undefined;
const log = new ConsoleStdout((bytes) =>
  tree ? tree.take(bytes) : sendLog(decoder.decode(bytes, { stream: true })),
);
const disk = new Disk(readsDisk === false ? [] : readsDisk);
const root = fileSystemOf({ ...files, [SCRIPT]: script }, readsDisk === false ? undefined : disk.root);
const args = ['yosys', quiet ? '-q' : '-Q', '-T', '-s', SCRIPT];
const system = new WASI(args, ['NO_COLOR=1'], [new OpenFile(new File([])), log, log, root], { debug: false });

// Yosys sends ABC's output to a file, and relies on renumbering to leave the old descriptor open, as `dup2` does.
system.wasiImport.fd_renumber = (from: number, to: number) => {
  const source = system.fds[from];
  system.fds[to] = to === STANDARD_OUTPUT && source instanceof OpenFile ? reportingAbc(source) : source;
  return wasi.ERRNO_SUCCESS;
};

// slang resolves each path, and this is the answer for what is not a link.
system.wasiImport.path_readlink = () => wasi.ERRNO_INVAL;

/** Yosys passes ABC's output on only when ABC ends, which one that is stopped never does. */
function reportingAbc(file: OpenFile): ConsoleStdout {
  return new ConsoleStdout((bytes) => {
    file.fd_write(bytes);
    send({ abcLog: Buffer.from(bytes).toString() });
  });
}

let status: number;
let crash: string | undefined;
try {
  const instance = new WebAssembly.Instance(program, { wasi_snapshot_preview1: system.wasiImport });
  status = system.start(instance as unknown as Parameters<WASI['start']>[0]);
} catch (error) {
  status = -1;
  crash = error instanceof Error ? error.message : 'it threw an exception that it cannot catch on this Node';
}

const written = outputs.flatMap((path): [string, Uint8Array][] => {
  const content = contentOf(root, path);
  return content ? [[path, content]] : [];
});
if (tree) written.push([SYNTAX_TREE, tree.finish()]);
send({ status, crash, consulted: disk.consulted, files: Object.fromEntries(written) });
