// Hands a list of operations out to the cores, and prints it as a program for each.
import { Random } from '../../../sim/index.js';
import { Actions, type Action, type Layout, type Operation } from './operations.js';
import type { Requester } from './requester.js';
import type { Testbench } from './testbench.js';

interface Step {
  readonly number: number;
  readonly runner: string;
  readonly action: { readonly text: string; readonly outcome?: string };
  readonly follows: Step | undefined;
  readonly delay: number;
  state: 'waiting' | 'running' | 'done';
}

const LONGEST_PAUSE = 400;
const MOST_STEPS_KEPT = 600;
const isDone = (step: Step | undefined): boolean => step === undefined || step.state === 'done';
const show = ({ action: { text, outcome } }: Step): string => (outcome ? `${text} ${outcome}` : text);

export class Program {
  /** Steps that have not ended. */
  pending = 0;
  private readonly actions: Actions;
  private readonly steps: Step[] = [];
  /** Everything waits for this one. */
  private prologue: Step | undefined = undefined;

  constructor(
    private readonly bench: Testbench,
    layout: Layout,
  ) {
    const actions = (this.actions = new Actions(bench, layout));
    layout.lines.forEach(({ block: seed }, line) => {
      const core = bench.cores[actions.placeOf(line).home][0];
      if (seed > 0)
        this.prologue = this.schedule(core, actions.malloc({ line, seed }), { follows: undefined, delay: 0 });
    });
  }

  add(op: Operation): void {
    // A long run of CFGs meets a stall of its acknowledgements, so that their credits run out.
    const floods = op.kind === 'cfg' && op.times > 8;
    if (floods) this.pause(this.actions.tileOf(op), 2, 120, { follows: this.steps.at(-1), delay: 0 });
    const first = this.addOne(floods ? { ...op, follows: true, times: op.times + 8 } : op);
    const readers = [0, 1, 2, 3].filter((tile) => (op.readers >> tile) % 2 === 1);
    const once = { ...op, follows: true, delay: 0, times: 1 };
    if (op.kind === 'store' && readers.length > 0) {
      const barrier = this.addOne({ ...once, kind: 'barrier' }, first);
      for (const tile of readers) this.addOne({ ...once, kind: 'load', tile }, barrier);
    } else if (op.kind === 'cfg') {
      for (const tile of readers) this.addOne({ ...once, kind: 'status', tile, times: 6 }, first);
    }
  }

  private addOne(op: Operation, last = this.steps.at(-1)): Step {
    const { bench, actions } = this;
    const tile = actions.tileOf(op);
    const timing = { follows: op.follows ? last : undefined, delay: op.delay };
    if (op.kind === 'dmaRead' || op.kind === 'dmaWrite')
      return this.schedule(bench.dmas[actions.placeOf(op.line).home], actions.ofDma(op), timing);
    if (op.kind !== 'pause')
      return this.schedule(bench.cores[tile][op.core % bench.shape.cores], actions.ofCore(op), timing);

    const random = new Random(op.seed);
    // Holding invalidations back is what opens the widest windows.
    const [vc, cycles] = [random.pick([0, 1, 1, 2]), 16 + random.below(random.pick([64, 64, LONGEST_PAUSE]))];
    return this.pause(tile, vc, cycles, { ...timing, follows: last });
  }

  private pause(tile: number, vc: number, cycles: number, timing: Pick<Step, 'follows' | 'delay'>): Step {
    const { bench } = this;
    const action = {
      text: `stall VC${vc} into tile ${tile} for ${cycles} cycles`,
      routine: () => (bench.pause(tile, vc, cycles), nothing()),
    };
    return this.schedule(bench.dmas[tile], action, timing, 'network');
  }

  private schedule<Request, Response>(
    requester: Requester<Request, Response>,
    action: Action<Request, Response>,
    { follows, delay }: Pick<Step, 'follows' | 'delay'>,
    runner = requester.name,
  ): Step {
    const { bench, steps, prologue } = this;
    const step: Step = {
      number: (steps.at(-1)?.number ?? 0) + 1,
      runner,
      action,
      follows,
      delay,
      state: 'waiting',
    };
    if (steps.push(step) > MOST_STEPS_KEPT) steps.shift();
    let waited = 0;
    this.pending++;
    requester.add({
      mayStart: () => isDone(prologue) && isDone(follows) && waited++ >= delay,
      start: () => ((step.state = 'running'), action.routine()),
      done: () => {
        step.state = 'done';
        this.pending--;
        bench.chart.add({
          cycle: bench.sim.cycle,
          tile: requester.tile,
          note: () => `${step.number}. ${show(step)}`,
        });
      },
    });
    return step;
  }

  /** The program of each core, and then the chart. */
  explain(): string[] {
    const { steps } = this;
    const first = this.prologue?.number ?? 0;
    const listing = [...new Set(steps.map(({ runner }) => runner))].sort().flatMap((runner) => [
      `${runner}:`,
      ...steps
        .filter((step) => step.runner === runner)
        .map((step) => {
          const notes = [
            step.number <= first ? 'at the start' : [],
            step.follows && step.follows.number > first && step.follows.runner !== runner
              ? `after ${step.follows.number}`
              : [],
            step.delay > 0 ? `delay ${step.delay}` : [],
            { waiting: 'not started', running: 'under way', done: [] }[step.state],
          ].flat();
          return `${String(step.number).padStart(4)}. ${show(step)}${notes.length > 0 ? `  (${notes.join(', ')})` : ''}`;
        }),
    ]);
    return [...listing, '', ...this.bench.chart.draw()];
  }
}

function* nothing(): Generator<never, void> {}
