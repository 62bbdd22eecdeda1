// Under `ulimit -v`, runs the command in a second Node that is sparing with address space. That cannot be turned
// on in a process that has started.
import {
  addressSpaceAdvice,
  addressSpaceLimit,
  SMALL_WASM_PAGES,
  SPARING_FLAG,
} from '../hdl/address-space.js';
import { reportError } from './output.js';

const RELAYED = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** How Node ends when it cannot get memory. */
const CRASHES = ['SIGABRT', 'SIGTRAP', 'SIGILL', 'SIGSEGV'];

/** Returns false if this process can run the command itself. */
export async function restartedUnderLimit(): Promise<boolean> {
  if (addressSpaceLimit() === Infinity || process.execArgv.includes(SPARING_FLAG)) return false;
  const { spawn } = await import('node:child_process');
  const flags = [...process.execArgv, SPARING_FLAG, `--wasm-max-mem-pages=${SMALL_WASM_PAGES}`];
  const child = spawn(process.execPath, [...flags, ...process.argv.slice(1)], {
    stdio: 'inherit',
    // The C library would reserve 64 MiB for each thread.
    env: { MALLOC_ARENA_MAX: '2', ...process.env },
  });
  const relay = (signal: NodeJS.Signals): void => void child.kill(signal);
  for (const signal of RELAYED) process.on(signal, relay);
  const [status, signal] = await new Promise<[number | null, NodeJS.Signals | null]>((resolve, reject) =>
    child.on('exit', (...ending) => resolve(ending)).on('error', reject),
  );
  for (const each of RELAYED) process.off(each, relay);

  if (signal === null) process.exitCode = status ?? 2;
  else if (CRASHES.includes(signal)) reportError(`Node stopped with ${signal}.${addressSpaceAdvice(true)}`);
  else process.kill(process.pid, signal);
  return true;
}
