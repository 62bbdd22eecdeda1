import assert from 'node:assert/strict';
import * as t from '../../../hdl/index.js';
import { fifo } from '../../../lib/index.js';
import { checkDiagram, parseVcd, simulate, waveToJson, waveToSvg, waveToText } from '../../../sim/index.js';

const queue = fifo(t.struct({ op: t.enumeration(['read', 'write']), delta: t.sint(8) }));

function record(signals) {
  const sim = simulate(queue);
  const recording = sim.record({ signals });
  sim.tick();
  sim.io.in.valid.value = 1;
  sim.write(sim.io.in.payload, { op: 'write', delta: -100 });
  sim.tick();
  sim.io.in.valid.value = 0;
  sim.tick();
  sim.io.out.ready.value = 1;
  sim.tick(2);
  return recording;
}

describe('text waveforms', () => {
  it('show cycles, members and signs, in the order asked for', () => {
    assert.equal(
      `\n${record(['out.valid', 'out.payload', 'count']).text()}`,
      `
cycle              0    1    2    3    4
out.valid          __________/‾‾‾‾‾‾‾‾‾\\____
out.payload.op     |read     |write    |read
out.payload.delta  |0        |-100     |0
count              |0        |1        |0`,
    );
  });

  it('wrap to the width, and take a radix', () => {
    assert.equal(
      `\n${record('count').text({ width: 20, radix: { count: 'binary' } })}`,
      `
cycle  0  1  2  3
count  |00   |01

cycle  4
count  |00`,
    );
  });

  it('go by moments when there is no clock, and keep control characters out', () => {
    const vcd =
      '$timescale 1ns $end $var wire 8 a v $end $var string 0 b s $end $enddefinitions $end #0 bx a s\\033[2J b #15 b1zzzz a #40 b11111111 a\n';
    assert.equal(
      `\n${waveToText(parseVcd(vcd))}`,
      `
time (ns)  0  15 40
v          |x |1z|ff
s          |\uFFFD[2J`,
    );
  });
});

describe('WaveDrom', () => {
  it('groups lanes by interface, and marks a cycle', () => {
    assert.deepEqual(
      waveToJson(record(['in.valid', 'out.valid', 'out.payload.op']).waveform(), {
        mark: { time: '30ns', label: 'fails' },
      }).signal,
      [
        { name: 'clk', wave: 'p....' },
        ['in', { name: 'valid', wave: '010..' }],
        [
          'out',
          { name: 'valid', wave: '0.1.0' },
          { name: 'payload.op', wave: '=.=.=', data: ['read', 'write', 'read'] },
        ],
        { name: '', wave: '0..90', data: ['fails'] },
      ],
    );
  });

  it('keeps markup in names and values as text', () => {
    const svg = waveToSvg(
      parseVcd(
        '$scope module a $end $upscope $end $var wire 1 z z $end $scope module <i>&" $end $var string 0 a </script><b> $end $upscope $end $enddefinitions $end #0 s<svg/onload=x> a\n',
      ),
    );
    assert.doesNotMatch(svg, /<\/script>|<b>|<i>|<svg\/|font-weight="bold"/);
    assert.match(svg, /&#60;\/script&gt;&#60;b&gt;/);
  });

  it('runs a recorded diagram as a test', () => {
    checkDiagram(queue, waveToJson(record(['in', 'out', 'count']).waveform()));
  });

  const diagram = (count) => `{ signal: [
    { name: 'clk', wave: 'p....' }, {},
    ['drive', { name: 'in.valid', wave: '1.0..' }, { name: 'in.payload.delta', wave: '==x..', data: '-1 12' }],
    ['out', { name: 'ready', wave: '0..1.' }, { name: 'payload.delta', wave: 'x=..=', data: [-1, 12] }],
    { name: 'count', wave: '===.=', data: '${count}' },
  ]}`;

  it('checks a diagram written by hand, and shows where it differs', () => {
    checkDiagram(queue, diagram('0 1 2 1'));
    assert.throws(
      () => checkDiagram(queue, diagram('0 1 2 2')),
      /failed at cycle 4: 'count' is 1, and the diagram shows 2\n\ncycle[^]*\^ fails/,
    );
  });

  it('refuses a diagram that is wrong or checks nothing', () => {
    assert.throws(
      () => checkDiagram(queue, diagram('0 1')),
      /lane 'count': it has more values in its wave than in its data/,
    );
    assert.throws(() => checkDiagram(queue, diagram('0 1 2 9')), /9 does not fit in uint\(2\)/);
    assert.throws(() => checkDiagram(queue, { signal: [{ name: 'cuont', wave: '0' }] }), /no signal 'cuont'/);
    assert.throws(
      () => checkDiagram(queue, { signal: [{ name: 'in.valid', wave: '01' }] }),
      /the diagram checks nothing/,
    );
    assert.throws(() => checkDiagram(queue, '{ signal: ['), /not WaveJSON: invalid end of input at 1:12/);
  });
});
