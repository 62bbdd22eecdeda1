// The paper's figures for the whole monitor. Those for the bare network are SortNoC's.
import { range } from '../../../hdl/index.js';
import type { DesignTaskOptions } from '../../kit/entry.js';
import { exact, notReproducible, type Experiment, type ExperimentFinding } from '../../kit/experiment.js';
import { PAPER } from '../../sortnoc/verify/experiment.js';
import { compareAssignments } from './assignment-experiment.js';
import { Cores } from './cores.js';
import { ScriptedChip, type Step } from './script.js';

/** The paper's 2x2 tiles of five cores, with its 32 automata. The other tables are cut short, to compile sooner. */
const PROTOTYPE = { timers: 1, checkpoints: 4, ranges: 1, corridors: 1 };

/** Fig. 6: a timer starts two cycles before a period ends, and its stop never comes. */
function timeout(): ExperimentFinding {
  const chip = new ScriptedChip({
    columns: 1,
    rows: 1,
    probes: 1,
    automata: 1,
    ...PROTOTYPE,
    timestampBits: 8,
  });
  chip.load('event start = pc 4  event stop = pc 8  deadline job: start -> stop within 0x155');
  chip.sim.tick(254 - chip.sim.cycle);
  const raised = chip.play([[0, 0, 4]], 1000);
  const markerToIrq = 5;
  return exact(
    'Fig. 6: cycles from start to the marker that ends a wait of 0x155',
    514,
    raised === undefined ? 'none' : raised - markerToIrq,
  );
}

/** A case study holds if the faulty interleaving raises an interrupt and the sound one does not. */
function caseStudy(
  chip: ScriptedChip,
  claim: string,
  requirements: string,
  sound: Step[],
  faulty: Step[],
): ExperimentFinding {
  const [falseAlarm, alarm] = [sound, faulty].map((steps) => {
    chip.load(requirements);
    return chip.play(steps, 40) !== undefined;
  });
  return exact(claim, 'caught', falseAlarm ? 'a false alarm' : alarm ? 'caught' : 'missed');
}

const RACE = `
  event read0 = pc 0x10 on tile 0 core 0   event write0 = pc 0x14 on tile 0 core 0
  event read1 = pc 0x10 on tile 3 core 0   event write1 = pc 0x14 on tile 3 core 0
  rule atomic: always (read0 -> not write1 unless write0) and always (read1 -> not write0 unless write1)`;

const DEADLOCK = `
  event takeA = pc 0x20 on tile 0 core 0   event wantB = pc 0x24 on tile 0 core 0   event free0 = pc 0x28 on tile 0 core 0
  event takeB = pc 0x30 on tile 3 core 0   event wantA = pc 0x34 on tile 3 core 0   event free1 = pc 0x38 on tile 3 core 0
  rule live: always (takeA -> not takeB unless (wantB or free0)) and always (takeB -> not takeA unless (wantA or free1))`;

/** Steps one cycle apart, each as a tile and an address. */
const inTurn = (...steps: [tile: number, pc: number][]): Step[] =>
  steps.map(([tile, pc], cycle) => [cycle, tile, pc]);

function latency(chip: ScriptedChip): ExperimentFinding[] {
  // The checker lands on tile 0, two hops from the root.
  chip.load('event bad = pc 4 on tile 1 core 0  rule clean: never bad');
  const cycles = chip.play([[0, 1, 4]], 40) ?? 'none';
  return [
    exact('Event to irq on the farthest of 2x2 tiles (our target: D + 5 + h)', 9, cycles),
    notReproducible(
      'Fig. 14: event to interrupt handler',
      '141 cycles',
      'needs the Leon3 cores and their operating system',
    ),
  ];
}

function memories({ sim }: ScriptedChip): ExperimentFinding {
  const bits = (path: string): number => sim.memory(path).depth * sim.memory(path).width;
  const tiles = range(sim.io.irq.length).map((tile) => `tile_${tile}.monitor`);
  const blocks = (paths: string[], kilobits: number): number =>
    paths.reduce((sum, path) => sum + Math.ceil(bits(path) / (1024 * kilobits)), 0);
  const images = blocks(
    tiles.map((tile) => `${tile}.loader.images`),
    36,
  );
  const tables = blocks(
    tiles.flatMap((tile) => range(32).map((i) => `${tile}.automaton_${i}.table`)),
    18,
  );
  return exact('Table 1: RAM blocks of 36 Kb and of 18 Kb', '4, 128', `${images}, ${tables}`);
}

/** Every core reaches a checkpoint in every cycle in which it is not halted. */
function saturation(chip: ScriptedChip): ExperimentFinding {
  const [warmUp, cycles] = [20, 500];
  const { sim } = chip;
  chip.load('event beat = pc 4  deadline alive: beat -> beat within 1');
  new Cores(sim, (cores) => {
    for (const core of cores.ports.keys()) if (!cores.isHalted(core)) cores.show(core, { pc: 4 });
    return true;
  });
  sim.tick(warmUp);
  const seen = sim.io.trace.map(() => 0);
  for (let cycle = 0; cycle < cycles; cycle++, sim.tick())
    sim.io.trace.forEach(({ valid }, tile) => (seen[tile] += valid.value));
  return exact(
    'Elements in each cycle at every tile, with 20 cores saturated',
    1,
    Math.min(...seen) / cycles,
  );
}

export function monitorExperiment({ seed, onProgress }: DesignTaskOptions<unknown>): Experiment {
  const assignment = compareAssignments(seed);
  onProgress(0.3);
  const chip = new ScriptedChip(PROTOTYPE);
  return {
    ...assignment,
    source: PAPER,
    findings: [
      timeout(),
      caseStudy(
        chip,
        'A data race between two tiles',
        RACE,
        inTurn([0, 0x10], [0, 0x14], [3, 0x10], [3, 0x14]),
        inTurn([0, 0x10], [3, 0x10], [3, 0x14], [0, 0x14]),
      ),
      caseStudy(
        chip,
        'A lock-order deadlock between two tiles',
        DEADLOCK,
        inTurn([0, 0x20], [0, 0x24], [0, 0x28], [3, 0x30], [3, 0x34], [3, 0x38]),
        inTurn([0, 0x20], [3, 0x30], [0, 0x24], [3, 0x34]),
      ),
      ...latency(chip),
      saturation(chip),
      memories(chip),
      notReproducible('Table 1: LUTs and flip-flops', '51,268 and 71,188', 'needs an FPGA flow'),
      ...assignment.findings,
    ],
    notes: [
      "The case studies use scripted traces and rules of our own. The paper's text gives no values for Fig. 15, so only its trend is compared. For latency against load and size, run the experiment of sortnoc.",
    ],
  };
}
