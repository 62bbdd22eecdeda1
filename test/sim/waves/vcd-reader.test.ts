import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { TickwireError } from '../../../hdl/index.js';
import { parseVcd, readVcd, waveToHtml, waveToJson, waveToText } from '../../../sim/index.js';
import { scratch } from '../../support/tools.js';
import { readWithVcdStream } from '../../support/vcd-stream.js';

const SAMPLE = `$date today $end
$timescale 10 ps $end
$vendor anything $var here $end
$attrbegin misc 07 mode_t 2 off on 0 1 1 $end
$scope module top $end
$var wire 1 ! clk $end
$var wire 4 $end bus [3:0] $end
$var wire 1 # \\odd.name[3] $end
$scope begin inner $end
$var wire 4 $end alias[3:0] $end
$var real 64 r level $end
$var string 0 longcode_123 label $end
$var event 1 e fired $end
$attrbegin misc 07 1 $end
$var logic 1 m mode $end
$upscope $end
$upscope $end
$enddefinitions $end
#0
$dumpvars 0! bx $end U# r1.5e3 r sa\\040b longcode_123 0m $end
#2.50
1!
b10 $end
1 e
$comment b11 $end
#9007199254740993
$dumpoff x! bZ1 $end $end
#9007199254740994
bHL-W $end
1m
`;
const contents = ({ signals, info, warnings }) => ({
  info,
  warnings,
  values: Object.fromEntries(
    signals.map((signal) => [
      signal.path,
      [...signal.changes()].map(({ time, value }) => `${time}:${value}`).join(' '),
    ]),
  ),
});
const bus = '0:xxxx 2.5:0010 9007199254740993:zzz1 9007199254740994:hl-w';
const EXPECTED = {
  info: { variables: 8, endTime: '9007199254740994', changes: 13 },
  warnings: [],
  values: {
    'top.clk': '0:0 2.5:1 9007199254740993:x',
    'top.bus': bus,
    'top.odd.name[3]': '0:u',
    'top.inner.alias': bus,
    'top.inner.level': '0:1.5e3',
    'top.inner.label': '0:a b',
    'top.inner.fired': '2.5:1',
    'top.inner.mode': '0:0 9007199254740994:1',
  },
};
const utf16 = Buffer.from(`\uFEFF${SAMPLE}`, 'utf16le');
const FORMS = {
  plain: Buffer.from(SAMPLE),
  CRLF: Buffer.from(SAMPLE.replaceAll('\n', '\r\n')),
  'a byte-order mark': Buffer.from(`\uFEFF${SAMPLE}`),
  'UTF-16': utf16,
  'big-endian UTF-16': Buffer.from(utf16).swap16(),
  'no last newline': Buffer.from(SAMPLE.trimEnd()),
  gzip: gzipSync(SAMPLE),
};
const seeded = {
  seed: Number(process.env.SEED ?? 1),
  numRuns: Number(process.env.RUNS ?? 200),
  includeErrorInReport: true,
};

describe('the VCD reader', () => {
  for (const [form, bytes] of Object.entries(FORMS)) {
    it(`reads every kind of value: ${form}`, async () =>
      assert.deepEqual(contents(await readVcd(join(scratch({ 'a.vcd': bytes }), 'a.vcd'))), EXPECTED));
  }

  it('reads the same wherever the chunks end', () =>
    fc.assert(
      fc.asyncProperty(
        fc.constantFrom(...Object.values(FORMS)),
        fc.array(fc.nat(1400), { maxLength: 60, size: 'max' }),
        async (bytes, places) => {
          const cuts = [0, ...places.sort((a, b) => a - b), bytes.length + 1400];
          assert.deepEqual(
            contents(
              await readVcd(Readable.from(cuts.slice(1).map((end, i) => bytes.subarray(cuts[i], end)))),
            ),
            EXPECTED,
          );
        },
      ),
      seeded,
    ));

  it('reads and draws damaged input, or refuses it with a message', () => {
    const damage = fc.tuple(
      fc.nat(SAMPLE.length),
      fc.nat(12),
      fc.oneof(
        fc.string({ unit: 'binary-ascii', maxLength: 4 }),
        fc.constantFrom(' $end ', '\n#', ' 99999999999 ', '\n$var ', '1e99'),
      ),
    );
    fc.assert(
      fc.property(fc.array(fc.noBias(damage), { minLength: 1, maxLength: 4 }), (edits) => {
        try {
          const waveform = parseVcd(
            edits.reduce(
              (text, [at, count, inserted]) => text.slice(0, at) + inserted + text.slice(at + count),
              SAMPLE,
            ),
          );
          assert.ok(waveToText(waveform) && waveToJson(waveform) && waveToHtml(waveform));
        } catch (error) {
          assert.ok(error instanceof TickwireError, error.stack);
        }
      }),
      seeded,
    );
  });

  it('opens a dump that was cut off, with a warning', async () => {
    for (const tail of ['b10', 'b10 ', 'b10 lo', '#90', '#', '1', '$dumpall 1!', '$comm']) {
      const { warnings, signals } = parseVcd(SAMPLE + tail);
      assert.match(warnings.join(), /is cut off at line 31/, tail);
      assert.equal(signals[1].changeCount, 4);
    }
    const long = gzipSync(
      SAMPLE + Array.from({ length: 9000 }, (_, i) => `b${(i * 7919).toString(2)} m\n`).join(''),
    );
    assert.match((await readVcd(Readable.from([long.subarray(0, 3000)]))).warnings.join(), /cut off/);
  });

  it('refuses what is no VCD, with the cause and line', async () => {
    assert.throws(() => parseVcd(''), /:1: this is not a VCD file: it is empty/);
    assert.throws(
      () => parseVcd('\n\nDear reader,'),
      /:3: this is not a VCD file: expected a section.*'Dear'/,
    );
    assert.throws(
      () => parseVcd(Buffer.from('00000000000000014900', 'hex')),
      /it is an FST file\. Convert it with fst2vcd/,
    );
    assert.throws(() => parseVcd(SAMPLE.replace('b10', 'b12')), /:23: 'b12' is not a value in binary/);
    await assert.rejects(readVcd('absent.vcd'), /cannot read absent\.vcd: there is no such file/);
  });

  it('keeps to a filter and a window, in any unit', () => {
    assert.deepEqual(
      contents(parseVcd(SAMPLE, { signals: 'b*s', from: '0.03ns', to: 9007199254740993n })).values,
      { 'top.bus': '3:0010 9007199254740993:zzz1' },
    );
    assert.deepEqual(
      [...parseVcd(SAMPLE, { signals: 'mode' }).signals[0].members],
      [
        [0n, 'off'],
        [1n, 'on'],
      ],
    );
    assert.throws(() => parseVcd(SAMPLE, { signals: 'nothing' }), /no signal in the VCD matches nothing/);
    assert.throws(() => parseVcd(SAMPLE, { from: 'soon' }), /'soon' is not a time/);
    assert.throws(
      () => parseVcd(SAMPLE, { maxChanges: 5 }),
      /more than 5 changes.*Choose fewer signals or a shorter window/,
    );
  });

  // Dumps from other tools are not part of the project. VCD_CORPUS may name a folder of them, with an
  // expected.tsv that gives each one's variables, end time and changes.
  const folder = process.env.VCD_CORPUS;
  const rows = folder ? readFileSync(join(folder, 'expected.tsv'), 'utf8').trim().split('\n').slice(1) : [];
  for (const [file, variables, endTime, changes] of rows.map((row) => row.split('\t'))) {
    it(`counts ${file}, and agrees with vcd-stream where that reads it`, async function () {
      const waveform = await readVcd(join(folder, file));
      assert.deepEqual(
        [waveform.info, waveform.warnings],
        [{ variables: Number(variables), endTime, changes: Number(changes) }, []],
      );
      assert.ok(waveToText(waveform).length > 0);

      const { log } = console;
      console.log = () => {};
      const theirs = await readWithVcdStream(readFileSync(join(folder, file)))
        .catch(() => undefined)
        .finally(() => (console.log = log));
      const readsAll =
        theirs?.variables.length === Number(variables) &&
        [...theirs.changes.values()].flat().length === Number(changes);
      if (!readsAll || Number(endTime) >= 2 ** 32) return;
      const codes = [
        ...readFileSync(join(folder, file), 'latin1').matchAll(/\$var\s+\S+\s+\S+\s+(\S+)/g),
      ].map(([, code]) => code);
      // Buses in parts are joined by us alone.
      if (waveform.signals.length < codes.length) return;
      waveform.signals.forEach((signal, i) => {
        // vcd-stream drops fractions, and puts changes before the first timestamp at the end of time.
        const known = (list) =>
          list.map(([time, bits]) => `${Number(time) > 2 ** 62 ? 0 : parseInt(time)}:${bits}`);
        const ours = [...signal.changes()].map(({ time, value }) => [
          time,
          /^[01]+$/.test(value) ? BigInt(`0b${value}`) : 'unknown',
        ]);
        const expected = (theirs.changes.get(codes[i]) ?? []).map(([time, bits, unknown]) => [
          time,
          unknown ? 'unknown' : bits,
        ]);
        if (signal.kind === 'bits') assert.deepEqual(known(ours), known(expected), signal.path);
      });
    });
  }
});
