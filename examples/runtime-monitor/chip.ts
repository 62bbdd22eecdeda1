// What the three examples share: a 2x2 chip with two cores on each tile, whose cores follow a script.
import { fileURLToPath } from 'node:url';
import { compileRequirementsFile, loadRequirements, readVerdicts, runtimeMonitor } from 'tickwire/designs';
import { ApbManager } from 'tickwire/lib/testing';
import { simulate } from 'tickwire/sim';

const options = { columns: 2, rows: 2, probes: 2, automata: 2, timers: 2, checkpoints: 4, ranges: 1 };
const sim = simulate(runtimeMonitor(options));
const bus = new ApbManager(sim, sim.io.apb);

/** In this cycle, core 0 of this tile executes the instruction at this address. */
type Step = { readonly cycle: number; readonly tile: number; readonly pc: number };

/** Loads a requirements file from this folder, plays the steps, and prints what the monitor made of them. */
export async function play(title: string, file: string, steps: readonly Step[], cycles = 100): Promise<void> {
  const program = compileRequirementsFile(fileURLToPath(new URL(file, import.meta.url)), options);
  await sim.run(() => loadRequirements(bus, program));

  const interrupted = (): number => sim.io.irq.findIndex(({ value }) => value === 1);
  let cycle = 0;
  for (; cycle < cycles && interrupted() < 0; cycle++) {
    sim.io.cores.forEach(([{ pc }], tile) => {
      const step = steps.find((step) => step.cycle === cycle && step.tile === tile);
      pc.valid.value = step !== undefined;
      pc.payload.value = step?.pc ?? 0;
    });
    sim.tick();
  }
  for (const [{ pc }] of sim.io.cores) pc.valid.value = 0;

  const outcome =
    interrupted() < 0 ? 'no interrupt' : `tile ${interrupted()} is interrupted in cycle ${cycle}`;
  const verdicts = await sim.run(() => readVerdicts(bus, program));
  console.log(`${title}: ${outcome}.`);
  for (const [name, verdict] of Object.entries(verdicts)) console.log(`  ${name}: ${verdict}`);
}
