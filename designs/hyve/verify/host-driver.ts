// Holds either host to the untimed model: its answers, its invalidations and its counters.
import type { Handles, Simulation, Stalls } from '../../../sim/index.js';
import type { HyveCachePorts, HyveDirectoryPorts } from '../index.js';
import { Driver, expectSame } from './driver.js';
import { distance, HostModel, type HostOutcome, type ModelOptions } from './model.js';
import { sharersFrom, type Step, type Stimulus } from './stimulus.js';

type HostSimulation = Simulation<HyveCachePorts> | Simulation<HyveDirectoryPorts>;

const CHECK = 'the host equals the model';

export class HostDriver extends Driver {
  private access = { line: 0, invalidate: false, sharers: 0n };
  private lookingUp: HostDriver['access'] | undefined;
  private outcome: HostOutcome | undefined;
  private told = 0;
  private readonly counts = { misses: 0, invalidations: 0, hops: 0 };
  private readonly busyTiles: Stalls;

  constructor(
    private readonly sim: HostSimulation,
    private readonly options: ModelOptions,
    stimulus: Stimulus,
    private readonly model = new HostModel(options),
  ) {
    super(sim.io, model.unit, stimulus);
    this.busyTiles = stimulus.stalls('invalidate');
    sim.attach(this);
  }

  protected offer({ alloc, set, way, holes, sharers }: Step, repeat: number): void {
    const { sets = 4, ways = 4 } = this.options;
    const { payload } = this.sim.io.req;
    const nth = (way + (alloc ? repeat : 0)) % (2 * ways + 1);
    // Spreads a few tags over all the bits.
    const tag = (nth * 0x9e3779) % (2 ** payload.line.width / sets);
    const tiles = 'sharers' in payload ? payload.sharers.width : 0;
    const invalidate = holes !== 0 && 'invalidate' in payload;
    this.access = {
      line: tag * sets + (set % sets),
      invalidate,
      sharers: sharersFrom(sharers, repeat, tiles),
    };
    payload.line.value = this.access.line;
    if ('sharers' in payload) payload.sharers.big = this.access.sharers;
    else payload.invalidate.value = invalidate;
  }

  override drive(): void {
    super.drive();
    if ('invalidate' in this.sim.io) this.sim.io.invalidate.ready.value = !this.busyTiles();
  }

  private checkDirectory({ invalidate, invalidations, hops }: Handles<HyveDirectoryPorts>): void {
    const { counts, outcome } = this;
    expectSame(CHECK, 'invalidations', invalidations.value, counts.invalidations);
    expectSame(CHECK, 'hops', hops.value, counts.hops);
    if (!invalidate.valid.value || !invalidate.ready.value) return;
    const expected = { line: outcome?.lookup.evictedLine, tile: outcome?.invalidated[this.told++] };
    expectSame(CHECK, 'the invalidation', this.sim.read(invalidate.payload), expected);
    counts.invalidations++;
    counts.hops += distance(this.options.mesh ?? { columns: 4, rows: 4 }, invalidate.payload.tile.value);
  }

  protected check(accepts: boolean): void {
    const { io } = this.sim;
    expectSame(CHECK, 'evictions', io.evictions.value, this.evictions);
    if ('misses' in io) expectSame(CHECK, 'misses', io.misses.value, this.counts.misses);
    else this.checkDirectory(io);

    // The unit hears of an access, and reads its configuration, a cycle after the host accepts it.
    if (this.lookingUp) this.outcome = this.model.access(this.lookingUp.line, this.lookingUp);
    this.lookingUp = accepts ? this.access : undefined;
    if (!io.resp.valid.value || !this.taking) return;
    const lookup = this.sim.read(io.resp.payload);
    expectSame(CHECK, 'the response', lookup, this.outcome?.lookup);
    expectSame(CHECK, 'the number of invalidations', this.told, this.outcome?.invalidated.length);
    if (this.outcome?.missed) this.counts.misses++;
    this.evictions += Number(lookup.evicted);
    [this.outcome, this.told] = [undefined, 0];
    this.progress++;
  }
}
