import assert from 'node:assert/strict';
import { realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { TickwireError } from '../../../hdl/errors.js';
import { readFileLists } from '../../../hdl/import/file-list.js';
import { scratch } from '../../support/tools.js';

const SOURCES = { 'a.v': '', 'b.sv': '', 'my rtl/c.sv': '', 'inc/x.svh': '', 'c++/y.vh': '', 'lib/m.v': '' };

/** Reads `list` from the folder `cwd` of a new project, and gives paths from the project's root. */
function read(files, { list = 'top.f', cwd = '.', prepare = () => {} } = {}) {
  const root = realpathSync(
    scratch({ ...SOURCES, ...(typeof files === 'string' ? { [list]: files } : files) }),
  );
  const before = process.cwd();
  prepare(root);
  process.env.LIST_ROOT = root;
  process.chdir(join(root, cwd));
  try {
    return JSON.parse(JSON.stringify(readFileLists([join(root, list)])).replaceAll(`${root}/`, ''));
  } finally {
    process.chdir(before);
    delete process.env.LIST_ROOT;
  }
}

describe('file lists', () => {
  it('reads each setting', () => {
    const list = `+incdir+inc+lib -Ic++ +define+A=1+B+ -DC=8'hff -DGONE -UGONE -y lib +libext+.v+.sv -v lib/m.v
      --top-module core -GWIDTH=8 a.v b.sv a.v`;
    assert.deepEqual(read(list), {
      files: ['a.v', 'b.sv'],
      libraryFiles: ['lib/m.v'],
      includeDirs: ['inc', 'lib', 'c++'],
      libraryDirs: ['lib'],
      libraryExtensions: ['.v', '.sv'],
      defines: { A: '1', B: true, C: "8'hff" },
      parameters: { WIDTH: '8' },
      top: 'core',
      notices: [],
    });
  });

  it("knows each tool's spelling", () => {
    for (const flag of ['-I inc', '-incdir inc', '-INCDIR inc', '+incdir+./inc/', '--include-directory=inc'])
      assert.deepEqual(read(flag).includeDirs, ['inc'], flag);
    for (const flag of [
      '-gW=2',
      '-G W=2',
      '-Ptop.W=2',
      '-pvalue+top.W=2',
      '+parameter+top.W=2',
      '-G/top/W=2',
    ])
      assert.deepEqual(read(flag).parameters, { W: '2' }, flag);
    for (const flag of ['-top core', '--top core', '--top-module=core', '-top work.core:sv'])
      assert.equal(read(flag).top, 'core', flag);
    assert.deepEqual(read('-l lib/m.v').libraryFiles, ['lib/m.v']);
    assert.deepEqual(read('*.*v lib\\m.v').files, ['a.v', 'b.sv', 'lib/m.v']);
  });

  it('takes comments, quotes, continued lines and variables', () => {
    const { files, includeDirs, defines, parameters } = read(`# no.v
      /* no.v
         no.v */ $LIST_ROOT//a.v// no.v
      \${LIST_ROOT}/b.sv \\
      "$(LIST_ROOT)/my rtl/c.sv" 'my rtl/c.sv' my\\ rtl/c.sv // "
      "+incdir+my rtl+inc"
      +define+S=\\"x\\"+SUM="1 + 2"+LOG=$clog2(4)+EMPTY= -DQ='"y z"' -GZERO='0 -GONE='1`);
    assert.deepEqual(files, ['a.v', 'b.sv', 'my rtl/c.sv']);
    assert.deepEqual(includeDirs, ['my rtl', 'inc']);
    assert.deepEqual(defines, { S: '"x"', SUM: '1 + 2', LOG: '$clog2(4)', EMPTY: '', Q: '"y z"' });
    assert.deepEqual(parameters, { ZERO: "'0", ONE: "'1" });
  });

  it('reads a list however it was saved', () => {
    const text = 'a.v \\\r\n// é\r\nb.sv\r\n';
    const wide = Buffer.from(`\ufeff${text}`, 'utf16le');
    for (const bytes of [
      text,
      `\ufeff${text}`,
      wide,
      Buffer.from(wide).swap16(),
      Buffer.from(text, 'latin1'),
    ])
      assert.deepEqual(read({ 'top.f': bytes }).files, ['a.v', 'b.sv']);
  });

  it('looks in the standard place first, and says when it had a choice', () => {
    const nested = (line) => read({ 'top.f': line, 'lib/sub.f': 'a.v m.v b.sv', 'lib/a.v': '' });
    assert.deepEqual(nested('-f lib/sub.f').files, ['a.v', 'lib/m.v', 'b.sv']);
    assert.deepEqual(nested('-F lib/sub.f').files, ['lib/a.v', 'lib/m.v', 'b.sv']);
    assert.deepEqual(nested('lib/sub.f').files, ['lib/a.v', 'lib/m.v', 'b.sv']);
    assert.deepEqual(nested('-f lib/sub.f').notices, ['lib/sub.f:1: took a.v to mean a.v, and not lib/a.v.']);
  });

  it("finds paths from the project's root when it is run elsewhere", () => {
    const { files, notices } = read('lib/m.v', { list: 'sim/run/top.f', cwd: 'inc' });
    assert.deepEqual(files, ['lib/m.v']);
    assert.match(notices[0], /took paths that lead nowhere from here to start at/);
  });

  it('takes a file once, by whatever link it is reached', () => {
    const prepare = (root) => symlinkSync('../inc', join(root, 'lib/link'));
    assert.deepEqual(read('a.v lib/link/../a.v', { prepare }).files, ['a.v']);
  });

  it('names what it skips, and takes no argument for a file', () => {
    const { files, includeDirs, notices } = read(`-sverilog a.v -timescale 1ns/1ps -l run.log -o out.v
      -CFLAGS -Iinc --exe b.sv waive.vlt $UNSET/main.cpp +acc +incdir+gone`);
    assert.deepEqual([files, includeDirs], [['a.v', 'b.sv'], []]);
    assert.deepEqual(notices, [
      'top.f:2: skipped gone: there is no such folder.',
      'top.f: skipped what is meant for other tools: -sverilog, -timescale 1ns/1ps, -l run.log, -o out.v, ' +
        '-CFLAGS -Iinc, --exe, waive.vlt, $UNSET/main.cpp, +acc.',
    ]);
  });

  it('refuses a faulty list with its line', () => {
    const refuses = (text, message, more = {}) =>
      assert.throws(() => read({ 'top.f': `a.v\n${text}`, ...more }), message);
    refuses('-sv gone.v', /top\.f:2: there is no file gone\.v in /);
    refuses('/*\n*/ ${UNSET_ROOT}/a.v', /top\.f:3: the environment variable UNSET_ROOT is not set/);
    refuses('-93 e.vhd', /top\.f:2: e\.vhd is VHDL/, { 'e.vhd': '' });
    refuses('-f b.f', /b\.f:1: this list includes itself: .*top\.f -> .*b\.f -> .*top\.f/, {
      'b.f': '-F top.f',
    });
    refuses('-y -Iinc', /top\.f:2: -y needs a value/);
    refuses('+define+A=1+2', /top\.f:2: '2' does not define a macro/);
    refuses('-Gtop.core.W=1', /top\.f:2: .* does not set a parameter of the top module/);
    refuses('"a.v\n"', /top\.f:2: this quote is not closed/);
    refuses('/* a.v', /top\.f:2: this comment has no closing/);
    refuses('\0', /top\.f is not a file list/);
    assert.throws(() => readFileLists(['gone.f']), /cannot read .*gone\.f: there is no such file/);
  });

  it('holds to its limits, and reads a list that many others name once', () => {
    const chain = (depth) =>
      Object.fromEntries(
        Array.from({ length: depth }, (_, n) => [`${n}.f`, n + 1 < depth ? `${n + 1}.f ${n + 1}.f` : 'a.v']),
      );
    assert.deepEqual(read(chain(100), { list: '0.f' }).files, ['a.v']);
    assert.throws(() => read(chain(101), { list: '0.f' }), /99\.f:1: .* the limit of 100/);
    assert.throws(() => read(' '.repeat(2 ** 24 + 1)), /over the limit of 16 MiB/);
    assert.throws(() => read('a'.repeat(70_000)), /top\.f:1: this word is over the limit/);
  });

  it('gives a result or a clear error, whatever the text', () => {
    const list = join(scratch({ ...SOURCES, 'sub.f': 'a.v' }), 'top.f');
    const pieces =
      `-f -F -y -v -I -D -G -top -l +incdir+ +define+ +libext+ a.v sub.f top.f inc .. / // /* */ # * " '
      \\ $ \${ } $HOME $constructor = + __proto__`.split(/\s+/);
    const piece = fc.oneof(
      fc.constantFrom(...pieces),
      fc.constantFrom(' ', '\n'),
      fc.string({ maxLength: 2 }),
    );
    const property = fc.property(fc.array(piece, { maxLength: 12 }), (parts) => {
      writeFileSync(list, parts.join(''));
      try {
        assert.ok(readFileLists([list]).files.every((file) => file.startsWith('/')));
      } catch (error) {
        assert.ok(error instanceof TickwireError, error.stack);
        assert.match(error.message, /\.f:\d+: /);
      }
    });
    fc.assert(property, { seed: 15, numRuns: 1500 });
  });
});
