// Watches the monitor's ports, and holds every output to the models in every cycle. It must start with reset.
import { range } from '../../../hdl/index.js';
import { CheckFailure, type Agent, type Simulation } from '../../../sim/index.js';
import { sortNocTopology } from '../../sortnoc/index.js';
import { SortedStreamModel, type Detection } from '../../sortnoc/verify/model.js';
import { OutputCheck } from '../../sortnoc/verify/outputs.js';
import type { RuntimeMonitorPorts } from '../monitor.js';
import type { MonitorShape } from '../options.js';
import type { CorePort } from './cores.js';
import type { CoreSample } from './probe-model.js';
import { REFUSED, TileMemories, TileModel, type Answer } from './tile-model.js';

interface Core {
  readonly tile: number;
  readonly probe: number;
  readonly port: CorePort;
  /** How many events of each detector have yet to leave the root. */
  readonly underWay: number[];
  haltedFor: number;
}

interface Element extends Detection {
  readonly source?: { readonly core: Core; readonly detector: number };
}

/** A detector's FIFO and the probe's come before the network. */
const PROBE_LATENCY = 2;

export class Referee implements Agent {
  readonly name = 'referee';
  /** How many events have left the root. */
  progress = 0;
  cycle = 0;
  readonly period: number;
  private readonly stream: SortedStreamModel<Element>;
  private readonly tiles: TileModel[];
  private readonly cores: Core[];
  private readonly outputs: OutputCheck;
  private readonly longestWait: number;

  constructor(
    private readonly sim: Simulation<RuntimeMonitorPorts>,
    private readonly shape: MonitorShape,
    memories = range(shape.tiles).map(() => new TileMemories()),
  ) {
    const { tiles, root, capacity } = sortNocTopology(shape.network);
    const last = tiles[tiles.length - 1];
    const geometry = { columns: last.x + 1, rows: last.y + 1, rootX: tiles[root].x, rootY: tiles[root].y };
    this.period = 2 ** shape.timestampBits;
    this.stream = new SortedStreamModel(geometry, PROBE_LATENCY);
    this.longestWait = this.stream.latency + capacity;
    this.tiles = memories.map((ofTile) => new TileModel(shape, ofTile));
    this.cores = sim.io.cores.flatMap((ports, tile) =>
      ports.map((port, probe) => ({ tile, probe, port, underWay: [0, 0, 0], haltedFor: 0 })),
    );
    this.outputs = new OutputCheck(sim.io.trace, geometry);
    sim.attach(this);
  }

  sample(): void {
    const { cycle, outputs, tiles, sim } = this;
    // The bus comes first, since it shows `lost` as it was before this cycle.
    const answered = this.checkBus();
    if (cycle > 0 && cycle % this.period === 0)
      this.stream.add({ tile: 0, cycle, eop: 1, cluster: 0, event: 0 });
    for (const core of this.cores) this.watch(core);

    const atRoot = this.stream.step(cycle);
    outputs.check(atRoot);
    if (atRoot?.source) {
      atRoot.source.core.underWay[atRoot.source.detector]--;
      this.progress++;
      if (cycle - atRoot.cycle > this.longestWait)
        this.fail('an event arrives in time', `it took ${cycle - atRoot.cycle} cycles`, []);
    }
    for (let tile = 0; tile < tiles.length; tile++) {
      if (sim.io.irq[tile].value !== Number(tiles[tile].irq))
        this.fail('verdicts match the model', `irq of tile ${tile} should be ${Number(tiles[tile].irq)}`, [
          `irq_${tile}`,
          `trace_${tile}.valid`,
          `trace_${tile}.payload.event`,
        ]);
      tiles[tile].step(outputs.seenBy(tile), answered?.tile === tile ? answered.answer : undefined);
    }
    if (sim.io.orderError.value === 1) this.fail('orderError stays low', 'it is high', ['orderError']);
    this.cycle++;
  }

  private checkBus(): { tile: number; answer: Answer } | undefined {
    const { psel, penable, pwrite, paddr, pwdata, pready, prdata, pslverr } = this.sim.io.apb;
    if (penable.value === 0 || psel.value === 0) return undefined;
    const window = 2 ** this.shape.windowBits;
    const [tile, address] = [Math.floor(paddr.value / window), paddr.value % window];
    const data = pwrite.value === 1 ? pwdata.value : undefined;
    const answer = this.tiles.at(tile)?.answer({ address, data }) ?? REFUSED;

    const { waits = false, error = false, data: word = 0 } = answer;
    const isReady = pready.value === 1;
    const agrees = waits
      ? !isReady
      : isReady && pslverr.value === Number(error) && (data !== undefined || prdata.value === word);
    if (agrees) return { tile, answer };
    const say = (ready: boolean, refused: boolean, value: number): string =>
      !ready ? 'wait' : refused ? 'refuse' : data === undefined ? `give 0x${value.toString(16)}` : 'accept';
    return this.fail(
      'registers match the model',
      `on a ${data === undefined ? 'read of' : 'write to'} 0x${address.toString(16)}, tile ${tile} should ${say(!waits, error, word)}, ` +
        `not ${say(isReady, pslverr.value === 1, prdata.value)}`,
      ['paddr', 'penable', 'pready', 'pslverr', 'prdata'].map((name) => `apb.${name}`),
    );
  }

  private watch(core: Core): void {
    const { tile, probe, port } = core;
    const model = this.tiles[tile];
    if (port.lost.value !== ((model.lost >>> probe) & 1))
      this.fail('lost tells of input during a halt', `it is ${port.lost.value}`, [
        port.lost.path,
        port.halt.path,
      ]);
    const [hasPc, hasResult] = [port.pc.valid.value === 1, port.writeBack.valid.value === 1];
    if (port.halt.value === 1) {
      if (hasPc || hasResult) model.lost |= 1 << probe;
      return this.checkHalt(core);
    }
    core.haltedFor = 0;
    const hasPower = port.power.valid.value === 1;
    if (!(hasPc || hasResult || hasPower) || model.loading === probe) return;

    const sample: CoreSample = {};
    if (hasPc) sample.pc = port.pc.payload.value;
    if (hasResult)
      sample.writeBack = { pc: port.writeBack.payload.pc.value, data: port.writeBack.payload.data.big };
    if (hasPower) sample.power = port.power.payload.value;
    for (const { detector, cluster, event } of model.probes[probe].detect(sample)) {
      core.underWay[detector]++;
      this.stream.add({ tile, cycle: this.cycle, eop: 0, cluster, event, source: { core, detector } });
    }
  }

  private checkHalt(core: Core): void {
    const signals = [core.port.halt.path];
    if (Math.max(...core.underWay) < this.shape.detectorDepth)
      this.fail(
        'only a backlog halts a core',
        `its detectors have ${core.underWay.join(', ')} events under way`,
        signals,
      );
    if (++core.haltedFor > this.longestWait)
      this.fail('a halt ends', `it has lasted ${core.haltedFor} cycles`, signals);
  }

  private fail(check: string, detail: string, signals: string[]): never {
    throw new CheckFailure(check, { cycle: this.sim.cycle, detail, signals });
  }

  waitingFor(): string | undefined {
    return this.stream.pending > 0 || !this.outputs.isQuiet ? 'every event to reach every tile' : undefined;
  }
}
