// For a long campaign, set PROGRAMS to the number for each dialect, and SEED to the first one's seed. Each program
// that does not end as agreed is then printed.
import assert from 'node:assert/strict';
import { judge } from '../../support/random-verilog/campaign.js';
import { randomProgram, randomStimulus } from '../../support/random-verilog/program.js';
import { DIALECTS, times } from '../../support/random-verilog/scope.js';
import { underIcarus, underTickwire, underVerilator } from '../../support/random-verilog/simulators.js';
import { itSlowly, needs, scratch } from '../../support/tools.js';

process.env.TICKWIRE_CACHE = scratch();

const IS_CAMPAIGN = process.env.PROGRAMS !== undefined;
const PROGRAMS = Number(process.env.PROGRAMS ?? 20);
const SEED = Number(process.env.SEED ?? 1);
const BATCH = 100;
const CYCLES = 48;

const describeResult = ({ program, verdict, detail }) =>
  `${program.name} ${verdict}: ${detail}\n${program.text}`;

async function holdImportTo(referees, dialect) {
  const results = [];
  for (let done = 0; done < PROGRAMS; done += BATCH) {
    // Each dialect has seeds of its own, since the same seed would start them alike.
    const first = SEED + done + 1_000_000 * DIALECTS.indexOf(dialect);
    const programs = times(Math.min(BATCH, PROGRAMS - done), (n) => randomProgram(first + n, dialect));
    results.push(...(await judge(underTickwire, referees, programs, randomStimulus(first, CYCLES))));
  }
  const ending = (...verdicts) => results.filter(({ verdict }) => verdicts.includes(verdict));
  if (IS_CAMPAIGN) {
    for (const result of ending('disputed', 'unjudged')) console.log(describeResult(result));
    for (const verdict of ['agreed', 'disputed', 'unjudged', 'refused', 'wrong'])
      console.log(`${dialect}: ${ending(verdict).length} ${verdict}`);
  }
  assert.equal(ending('wrong', 'refused').map(describeResult).join('\n'), '');
  assert.ok(ending('agreed').length >= 0.8 * PROGRAMS, 'the referees judged too few programs');
}

describe('import, on random source', () => {
  for (const dialect of DIALECTS) {
    (IS_CAMPAIGN || dialect === 'full' ? it : itSlowly)(`agrees with the referees: ${dialect}`, function () {
      const withIcarus = dialect !== 'full';
      needs(this, 'verilator', ...(withIcarus ? ['iverilog'] : []));
      if (IS_CAMPAIGN) this.timeout(0);
      return holdImportTo({ Verilator: underVerilator, ...(withIcarus && { Icarus: underIcarus }) }, dialect);
    });
  }

  it('notices a simulator that misreads signs, or refuses a program', async () => {
    // Ours stands in for every simulator here, since Icarus crashes on some programs in some runs.
    const programs = times(16, (seed) => randomProgram(seed, 'verilog'));
    const verdicts = async (subject, referees = { sound: underTickwire }) =>
      (await judge(subject, referees, programs, randomStimulus(1, CYCLES))).map(({ verdict }) => verdict);
    const misreading = (edit) => (batch, stimulus) =>
      underTickwire(
        batch.map((program) => ({ ...program, text: edit(program.text) })),
        stimulus,
      );
    const unsigned = misreading((text) => text.replaceAll('input signed', 'input'));
    const refusing = misreading((text) => text.replace(`module ${programs[3].name} `, 'nodule '));

    assert.deepEqual(new Set(await verdicts(underTickwire)), new Set(['agreed']));
    assert.ok((await verdicts(unsigned)).includes('wrong'));
    assert.ok((await verdicts(unsigned, { sound: underTickwire, unsigned })).includes('disputed'));
    assert.deepEqual(
      await verdicts(refusing),
      programs.map((_, n) => (n === 3 ? 'refused' : 'agreed')),
    );
  });
});
