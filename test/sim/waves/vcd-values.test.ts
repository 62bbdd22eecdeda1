import assert from 'node:assert/strict';
import { parseVcd, waveToHtml, waveToJson, waveToText } from '../../../sim/index.js';
import { tickwire } from '../../support/tools.js';

const vcd = (variables, values) =>
  `$scope module t $end ${variables.map((each) => `$var ${each} $end`).join('\n')} $upscope $end
  $enddefinitions $end\n${values}\n`;

/** Each signal's changes by its name, and the warnings. */
function read(variables, values, options) {
  const waveform = parseVcd(vcd(variables, values), options);
  assert.ok(waveToText(waveform) && waveToJson(waveform) && waveToHtml(waveform));
  const changesOf = (signal) => [...signal.changes()].map(({ time, value }) => `${time}:${value}`).join(' ');
  const rows = waveform.signals.map((signal) => `${signal.name} ${changesOf(signal)}`);
  return [...rows, ...waveform.warnings.map((warning) => warning.replace(/^the VCD:? ?/, ''))];
}

describe('values in a VCD', () => {
  it('takes a variable with no bits', () => {
    assert.deepEqual(read(['wire 0 ! none', 'wire 1 " a'], '#0 b ! 0" #5 1"'), ['none 0:', 'a 0:0 5:1']);
    assert.deepEqual(read(['wire 2 ! a'], '#0 b !'), [
      'a 0:xx',
      't.a has a value with no bits at time 0, which is shown as x.',
    ]);
  });

  it('keeps the low bits of a long value, and warns if that loses any', () => {
    assert.deepEqual(read(['wire 4 ! a'], '#0 b00000101 ! #1 bxxxxxx !'), ['a 0:0101 1:xxxx']);
    const warning = 't.a is 4 wide, but has a value of 8 bits at time 3. Only its low bits are shown.';
    assert.deepEqual(read(['wire 4 ! a'], '#3 b11110101 !'), ['a 3:0101', warning]);
    assert.deepEqual(read(['wire 4 ! a'], '#0 b11110101 ! #9', { from: 3 }), ['a 3:0101', warning]);
    assert.deepEqual(read(['wire 4 ! a', 'wire 2 ! b'], '#0 b1101 !'), [
      'a 0:1101',
      'b 0:01',
      't.a and t.b share a code, but differ in width.',
    ]);
  });

  it("takes Python's prefix, and extends a weak 1 like a 1", () =>
    assert.deepEqual(read(['reg 4 ! a'], '#0 b0b101 ! #1 bH0 !'), ['a 0:0101 1:00h0']));

  it('never reads a number or a text as bits', () => {
    const variables = ['parameter 8 ! rate', 'reg 1 " state', 'parameter 0 # gain'];
    const values = '#0 r10 ! sIDLE " r0.5 # #1 $dumpoff x" $end';
    assert.deepEqual(read(variables, values), ['rate 0:10', 'state 0:IDLE 1:x', 'gain 0:0.5']);
    assert.deepEqual(
      parseVcd(vcd(variables, values)).signals.map(({ kind }) => kind),
      ['real', 'string', 'real'],
    );
    assert.match(read(['real 64 ! r'], '#0 b101 !')[1], /t\.r .* some of its values are in binary/);
  });

  it('takes the ports of an extended VCD', () => {
    const variables = ['port 1 <0 a', 'port [3:0] <1 d'];
    const values = '#0 $dumpports pD 6 0 <0 pHLXT 0660 6060 <1 $end #5 pU 0 6 <0 $vcdclose #9 $end';
    assert.deepEqual(read(variables, values), ['a 0:0 5:1', 'd 0:10xz']);
    assert.throws(() => read(variables, '#0 pQ 6 0 <0'), /:4: 'pQ' is not the state of a port/);
    assert.throws(() => read(variables, '#0 pD <0 #5'), /:4: 'pD' is not the state of a port/);
  });

  it('names what it passes over', () => {
    assert.match(read(['wire 1 ! a'], '#0 $dumpsome 1! $end')[1], /passed over a \$dumpsome section/);
    assert.equal(
      read(['wire 1 ! a'], `#0 ${'1? '.repeat(8)}`).at(-1),
      'gave 3 more warnings, which are not listed.',
    );
    assert.match(parseVcd(`$timezero -5 $end ${vcd(['wire 1 ! a'], '#0')}`).warnings[0], /\$timezero of -5/);
  });

  it('gives its warnings to the notices of tickwire wave', async () => {
    const { stdout } = await tickwire(['wave', '-', '--json'], { input: vcd(['wire 1 ! a'], '#0 b10 !') });
    assert.match(JSON.parse(stdout).notices.join(), /t\.a is 1 wide, but has a value of 2 bits/);
  });
});

describe('a bus that a VCD declares in parts', () => {
  const bits = ['wire 1 ! d [2]', 'wire 1 " d [1]', 'wire 1 # d [0]'];
  const values = '#0 1! 0" #2 1# #5 0! 1" 1! #9';

  it('is one signal', () => {
    assert.deepEqual(read(bits, values), ['d 0:10x 2:101 5:111']);
    assert.deepEqual(read([...bits, ...bits], '#0 1! 0" 0#'), ['d 0:100', 'd 0:100']);
    assert.deepEqual(read(bits, values, { signals: 'd', from: 3 }), ['d 3:101 5:111']);
    assert.deepEqual(read(['wire 2 ! m[1] [2:1]', 'wire 1 # m[1] [0]'], '#0 b1 ! 0#'), ['m[1] 0:010']);
  });

  it('still gives a bit that is asked for', () => {
    assert.deepEqual(read(bits, values, { signals: 'd[1]' }), ['d[1] 0:0 5:1']);
    assert.equal(read(bits, values, { signals: ['d', 'd[1]'] }).length, 2);
  });

  it('warns where the order of the bits is a guess', () => {
    const [row, warning] = read(['wire 1 ! d [0]', 'wire 1 # d [1]'], '#0 1! 0#');
    assert.equal(row, 'd 0:10');
    assert.match(warning, /the bits of t\.d are listed from the lowest number/);
  });

  it('stays apart if bits are missing, or if the parts are words of an array', () => {
    assert.deepEqual(read(['wire 2 ! d [7:6]', 'wire 2 # d [1:0]'], '#0 b1 ! b10 #'), [
      'd[7:6] 0:01',
      'd[1:0] 0:10',
    ]);
    assert.deepEqual(read(['reg 1 ! m[1]', 'reg 1 # m[0]'], '#0 1! 0#'), ['m[1] 0:1', 'm[0] 0:0']);
  });
});
