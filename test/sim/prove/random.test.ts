// The prover against the interpreter. For a long campaign, set PROOF_CIRCUITS (and PROOF_SEED).
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { range } from '../../../hdl/index.js';
import { elaborate } from '../../../hdl/language/module.js';
import { prove, Random } from '../../../sim/index.js';
import { Interpreter } from '../../../sim/interpreter.js';
import { Aig, nodeOf } from '../../../sim/prove/model/aig.js';
import { Arithmetic } from '../../../sim/prove/model/arithmetic.js';
import { Circuit } from '../../../sim/prove/model/circuit.js';
import { Environment } from '../../../sim/prove/model/environment.js';
import { StartState } from '../../../sim/prove/model/start-state.js';
import { Player } from '../../../sim/prove/solve/trace.js';
import { cornerBits, randomCircuit, recipes } from '../../support/random-circuit.js';
import { exhaust } from './exhaust.js';
import { CLOCKINGS, sideBySide, tinyCircuit } from './tiny-circuit.js';

const BATCH = 20;
/** Of a batch, how many have assumptions, and so need a proof each. */
const ASSUMING = 7;
const CIRCUITS = Number(process.env.PROOF_CIRCUITS ?? (process.env.TICKWIRE_ALL_TESTS ? 40 : 20));
const FIRST_SEED = Number(process.env.PROOF_SEED ?? 40);
const PATIENT = { time: 3600 };

function expected({ check, shortest, triggers }, isConsistent) {
  const { name, kind } = check;
  if (shortest)
    return { name, verdict: kind === 'cover' ? 'reached' : 'failed', cycles: shortest, vacuous: false };
  const verdict = kind === 'cover' ? 'unreachable' : isConsistent ? 'proved' : 'bounded';
  return { name, verdict, cycles: undefined, vacuous: check.triggered !== undefined && !triggers };
}

function compare(circuit, report, instance, tally) {
  const { checks, isConsistent } = exhaust(circuit);
  const found = report.properties
    .filter((property) => property.instance === instance)
    .map(({ name, verdict, cycles, vacuous = false }) => ({ name, verdict, cycles, vacuous }));
  assert.deepEqual(
    found,
    checks.map((check) => expected(check, isConsistent)),
    circuit.name,
  );
  assert.equal(report.contradiction === undefined, isConsistent, circuit.name);
  const kinds = [
    ...found.map(({ verdict, vacuous }) => (vacuous ? `${verdict}, vacuous` : verdict)),
    'circuits',
  ];
  for (const kind of isConsistent ? kinds : [...kinds, 'contradictions'])
    tally[kind] = (tally[kind] ?? 0) + 1;
}

describe('the prover, on random circuits', () => {
  it(`agrees with an exhaustive search of ${CIRCUITS}, on each verdict and each shortest run`, async function () {
    this.timeout(0);
    const tally = {};
    for (let first = FIRST_SEED; first < FIRST_SEED + CIRCUITS; first += BATCH) {
      const domains = CLOCKINGS[Math.floor(first / BATCH) % CLOCKINGS.length];
      const circuits = range(BATCH).map((i) => tinyCircuit(first + i, { domains, assumes: i < ASSUMING }));
      for (const circuit of circuits.slice(0, ASSUMING))
        compare(circuit, await prove(circuit, PATIENT), '', tally);
      const report = await prove(sideBySide(circuits.slice(ASSUMING), domains), PATIENT);
      for (const circuit of circuits.slice(ASSUMING)) compare(circuit, report, circuit.name, tally);
    }
    if (process.env.PROOF_CIRCUITS) console.log(tally);
    for (const verdict of ['proved', 'failed', 'reached', 'unreachable'])
      assert.ok(tally[verdict] > 0, verdict);
  });

  it('has gates that give what the interpreter does, for every operator at any width', function () {
    this.timeout(0);
    const agrees = (recipe) => {
      const design = elaborate(randomCircuit(recipe));
      const { top } = design.flat;
      const math = new Arithmetic(new Aig());
      const environment = new Environment(design, math, 1);
      const start = new StartState(design, math, environment, { randomInit: false });
      const outputs = design.source.ports.flatMap((port, i) =>
        port.kind === 'output' ? { port, scope: top, node: top.module.ports[i] } : [],
      );
      const circuit = new Circuit(design, math, environment, start, outputs);
      fc.pre(circuit.followed.length === 0);
      const words = outputs.map(({ node }) => circuit.word(top, node));
      const ticks = environment.clocks.map((clock) => environment.ticks(clock));
      const player = new Player(math.aig, [...words, ticks, ...environment.inputs.values()].flat());

      const machine = new Interpreter(design.source);
      const random = new Random(recipe.seed);
      for (let step = 0; step < 12; step++) {
        const high = environment.choices.flatMap((word) => {
          const value = environment.timing.includes(word[0])
            ? BigInt(random.chance(0.2))
            : cornerBits(random, word.length);
          return word.filter((_, i) => (value >> BigInt(i)) & 1n).map(nodeOf);
        });
        player.step(high);
        for (const [port, word] of environment.inputs)
          machine.set(design.source.ports[top.module.ports.indexOf(port)], player.read(word));
        machine.settle();
        assert.deepEqual(
          words.map((word) => player.read(word)),
          outputs.map(({ port }) => machine.get(port)),
        );
        machine.edge(environment.clocks.filter((_, i) => player.isHigh(ticks[i])).map(({ name }) => name));
      }
    };
    fc.assert(fc.property(recipes, agrees), {
      seed: FIRST_SEED,
      numRuns: Math.ceil(CIRCUITS / 4),
      endOnFailure: true,
    });
  });
});
