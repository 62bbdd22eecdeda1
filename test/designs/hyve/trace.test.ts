import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { TraceFile } from '../../../designs/hyve/verify/trace-file.js';
import { loadBundledDesign } from '../../../designs/index.js';
import { benchParameters, simulate } from '../../../sim/index.js';
import { scratch, tickwire } from '../../support/tools.js';

function saved(content) {
  const path = join(scratch(), 'trace');
  writeFileSync(path, content);
  return path;
}

/** The accesses to 16 sets of 16-byte lines, as `r` or `w` and the line in hex, with tags numbered from 0. */
async function accessesOf(content, { tagBits = 8, onProgress = () => {}, ...parameters } = {}) {
  const trace = new TraceFile(
    saved(content),
    { traceFormat: 'auto', fetches: true, ...parameters },
    { lineBytes: 16, sets: 16, tagBits },
  );
  const found = [];
  for await (const batch of trace.batches(onProgress))
    for (const { line, writes } of batch) found.push(`${writes ? 'w' : 'r'}${line.toString(16)}`);
  return found.join(' ');
}

describe("users' address traces", () => {
  const LACKEY =
    '==7== Lackey\n--7-- warning\nSB 0400\nI  0400d7d4,3\n S 1fff000668,8\n M 0400d73c,8\n L ffffffffff600000,1\n==7== \n';

  it('reads each format', async () => {
    assert.equal(await accessesOf(LACKEY), 'rd w16 r3 r4 w3 w4 r20');
    assert.equal(await accessesOf(LACKEY, { fetches: false }), 'w6 r13 r14 w13 w14 r20');
    assert.equal(await accessesOf('0 10\n1 2f rest is ignored\n2 0x130\n3 40\n4 0\n5 0'), 'r1 w2 r13 r4');
    assert.equal(await accessesOf('r 10 4\nW 2f 12\nc 0 0\ni 50'), 'r1 w2 w3 w4 r5');
    assert.equal(await accessesOf('# mine\n0x10\n\n32 # decimal\n'), 'r1 r2');
    assert.equal(await accessesOf('32\n4A\n'), 'r3 r4');
    assert.equal(await accessesOf('0032\n48\n'), 'r3 r4');
    assert.equal(await accessesOf('32\n48\n', { traceFormat: 'HEX' }), 'r3 r4');
  });

  it('keeps apart addresses that differ beyond 53 bits or in one low bit', async () => {
    assert.equal(
      await accessesOf('ffffffffffffff00\nfffffffffffffe00\n7fffffffffffff00\nffffffffffffff10'),
      'r0 r10 r20 r1',
    );
  });

  it('reads a file however it was saved', async () => {
    const utf16 = Buffer.from(`\ufeff${LACKEY}`, 'utf16le');
    for (const content of [
      `\ufeff${LACKEY}`,
      LACKEY.replaceAll('\n', '\r\n') + '\x1a',
      LACKEY.replaceAll('\n', '\r'),
      LACKEY.toLowerCase(),
      `\x1b[32m${LACKEY}\x1b[0m`,
      utf16,
      Buffer.from(utf16).swap16(),
      gzipSync(utf16),
    ])
      assert.equal(await accessesOf(content), 'rd w16 r3 r4 w3 w4 r20');
  });

  it('streams a long file, counts its lines across chunks, and reports progress', async () => {
    const shares = [];
    // Seven bytes a line put a chunk's end between CR and LF.
    const content = '0 100\r\n'.repeat(70_000) + 'oops\r\n';
    await assert.rejects(
      accessesOf(content, { onProgress: (share) => shares.push(share) }),
      /trace:70001: expected a label/,
    );
    assert.ok(shares.length > 4 && shares[0] < 0.5, String(shares));
  });

  it('names a bad line by its number', async () => {
    for (const [content, message, parameters] of [
      ['\n\nhello', /trace:3: expected Dinero's .* but got 'hello'/],
      ['0 10\n9 10', /trace:2: expected a label/],
      [' L 10,4\n\x07out', /trace:2: expected I, L, S or M.*--log-file.*got '\?out'/],
      ['1\n'.repeat(40_000) + 'ff', /trace:40001: .*traceFormat=hex/],
      ['0 1' + '0'.repeat(16), /trace:1: the address has more than 64 bits/],
      [' L 10,0', /trace:1: the size must be from 1 to 65536 bytes/],
      ['0 10\n' + 'x'.repeat(200_000), /trace:2: the line has more than 65536 characters/],
      ['0x0\n0x100\n0x200', /trace:3: .*more than 2 different tags/, { tagBits: 1 }],
      ['==1== Lackey\n', /holds no accesses.*--trace-mem=yes/],
      [gzipSync('0 10\n'.repeat(99)).subarray(0, 20), /cannot read .*unexpected end of file/],
      ['0 10', /traceFormat must be auto, din, lackey, hex, decimal/, { traceFormat: 'pin' }],
    ])
      await assert.rejects(accessesOf(content, parameters), message);
  });

  // Trace Q of the test vectors, in one set, with every third access a write.
  const Q = [...('ABCDE'.repeat(40) + 'FGH'.repeat(100))]
    .map((letter, i) => `${Number(i % 3 === 0)} ${letter.charCodeAt(0)}0000`)
    .join('\n');

  it('gives the same misses in the L2 as in the cache host', async () => {
    for (const [name, own] of [
      ['hyve', { voters: 'b' }],
      ['cache', { policy: 'b' }],
    ]) {
      const design = await loadBundledDesign(name);
      const parameters = benchParameters(design.bench, { ...own, sets: 2, ways: 4, compare: 'lru, e,B' });
      const lines = await design.traffic({
        parameters,
        trace: saved(Q),
        seed: 1,
        cycles: 1,
        onProgress() {},
        simulate,
      });
      assert.match(lines[0], /\(Dinero din\): 500 accesses to 2 sets of 4 ways/);
      assert.deepEqual(
        lines.slice(2, -1).map((line) => line.split(/ +/).slice(0, 4).join(' ')),
        ['b 22.60% -44.33% 113', 'lru 40.60% 0.00% 203', 'e 17.40% -57.14% 87'],
      );
      assert.equal(
        lines.at(-1),
        'Voting wins here: e has 87 misses, and the best single policy, lru, has 203.',
      );
    }
  });

  it('works from the command line, and exits with 2 on a bad file', async () => {
    const good = await tickwire([
      'experiment',
      'hyve',
      '--trace',
      saved(Q),
      '-p',
      'ways=4',
      '-p',
      'compare=SRRIP',
    ]);
    assert.match(
      good.stdout,
      /Voting does not win here: a has 385 misses, and the best single policy, SRRIP, has 86/,
    );
    const bad = await tickwire(['sim', 'cache', '--trace', saved('0 10\nnonsense')]);
    assert.equal(bad.status, 2);
    assert.match(bad.stderr, /^error: .*trace:2: expected a label/);
  });
});
