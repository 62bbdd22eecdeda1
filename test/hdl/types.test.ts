import { join } from 'node:path';
import { ROOT, run } from '../support/tools.js';

describe('the types', () => {
  it('refuse mistakes of width, sign, struct and direction, and accept the rest', async () => {
    const flags = ['--noEmit', '--strict', '--skipLibCheck', '--module', 'nodenext', '--target', 'es2023'];
    await run(
      process.execPath,
      [join(ROOT, 'node_modules/typescript/bin/tsc'), ...flags, 'test/hdl/types.check.ts'],
      { cwd: ROOT },
    );
  });
});
