// Everything around the caches as one agent: the cores, the memory, the channels' stalls and the referees.
import { CheckFailure, type Agent, type Simulation, type Stalls } from '../../../sim/index.js';
import { withDefaults, type CoherentL1Options } from '../options.js';
import { FlatMemory } from './access.js';
import { CacheModel } from './cache-model.js';
import { Core, type Step } from './core.js';
import { DirectoryModel } from './directory-model.js';
import { CHANNELS, type HarnessPorts } from './harness.js';
import { MemoryAgent } from './memory.js';
import { CacheReferee, type Models } from './referee.js';

const STUCK_AFTER = 10_000;

export class Chip implements Agent {
  readonly name = 'the cores';
  readonly cores: Core[];
  readonly models: Models;
  cycle = 0;
  private readonly memory: MemoryAgent;
  private readonly referees: CacheReferee[];
  private readonly channelStalls: Stalls[] = [];

  /** `stallsOf` gives the stalls of each core, channel and side of the memory, by name. */
  constructor(
    private readonly sim: Simulation<HarnessPorts>,
    given: CoherentL1Options,
    stallsOf?: (name: string) => Stalls,
  ) {
    const options = withDefaults(given);
    const memory = new FlatMemory();
    const directory = new DirectoryModel(options.cores, options.sets);
    this.cores = sim.io.cores.map((port) => new Core(port));
    this.models = {
      memory,
      directory,
      caches: this.cores.map(() => new CacheModel(options.sets, options.hold, memory)),
    };
    this.referees = this.cores.map(
      (core, i) => new CacheReferee(i, options, core, sim.io.taps[i], this.models),
    );
    this.memory = new MemoryAgent(sim.io.memory, directory);
    sim.attach(this);
    if (!stallsOf) return;
    this.memory.requestStalls = stallsOf('memory requests');
    this.memory.responseStalls = stallsOf('memory responses');
    this.channelStalls.push(stallsOf('directory data'));
    this.cores.forEach((core, i) => {
      core.stalls = stallsOf(`core ${i}`);
      this.channelStalls.push(...CHANNELS.map((channel) => stallsOf(`${channel} ${i}`)));
    });
  }

  get progress(): number {
    return this.cores.reduce((sum, { completed }) => sum + completed, 0);
  }

  drive(): void {
    let stalls = 0;
    for (let i = 0; i < this.channelStalls.length; i++) if (this.channelStalls[i]()) stalls |= 1 << i;
    this.sim.io.stalls.value = stalls;
    this.memory.drive();
    for (const core of this.cores) core.drive();
  }

  sample(): void {
    for (const core of this.cores) core.observe();
    for (const referee of this.referees) referee.check(this.cycle);
    for (const core of this.cores) core.advance();
    this.memory.sample();
    this.cycle++;
  }

  waitingFor(): string | undefined {
    if (this.cores.some(({ busy }) => busy)) return 'their programs to end';
    const { caches, directory } = this.models;
    return directory.owesNothing && caches.every(({ miss }) => !miss)
      ? undefined
      : 'the last miss to be resolved';
  }

  /** Runs one program on each of the first cores, to their end. */
  run(...programs: Iterable<Step>[]): void {
    programs.forEach((program, i) => this.cores[i].start(program));
    let [progress, since] = [this.progress, this.cycle];
    while (this.waitingFor() !== undefined) {
      this.sim.tick();
      if (this.progress !== progress) [progress, since] = [this.progress, this.cycle];
      if (this.cycle - since > STUCK_AFTER)
        throw new CheckFailure('watchdog', { detail: `no access has completed since cycle ${since}` });
    }
  }
}
