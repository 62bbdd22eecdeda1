// A small system on chip. Workers behind HyVE-managed caches reach one RAM through the AXI crossbar and meet at its
// reduction barrier, while their probes send milestones over SortNoC to the runtime monitor.
import {
  any,
  assertion,
  bool,
  checkOptions,
  connect,
  defineModule,
  instance,
  output,
  portArray,
  range,
  TickwireError,
} from '../../hdl/index.js';
import type { Module, Output, UIntType } from '../../hdl/index.js';
import { axi4, axiRam, type AxiAddress } from '../../lib/index.js';
import { axiCrossbar } from '../axi-crossbar/index.js';
import { l2WithAxi } from '../cache/index.js';
import { hyvePolicy } from '../hyve/index.js';
import {
  runtimeMonitor,
  type RuntimeMonitorOptions,
  type RuntimeMonitorPorts,
} from '../runtime-monitor/index.js';
import { PAGE_BYTES } from './memory-map.js';
import { worker, workerPorts, type SocWorkerPorts } from './worker.js';

/** The options of `soc`. */
export interface SocOptions {
  /** 2 or 4. Defaults to 4. */
  readonly workers?: number;
  /** Of each cache. Defaults to 2, which makes the longer jobs evict. */
  readonly sets?: number;
  /** Defaults to 2. */
  readonly ways?: number;
}

/** The ports of `soc`. */
export type SocPorts = {
  readonly workers: readonly SocWorkerPorts[];
  /** To load the monitor's requirements, and read its verdicts. */
  readonly apb: RuntimeMonitorPorts['apb'];
  /** Some requirement has failed. */
  readonly irq: Output<UIntType<1>>;
};

/** A tile for each worker, with just enough for the requirements of `socRequirements`. */
export function monitorOptions({ workers = 4 }: SocOptions): RuntimeMonitorOptions {
  return {
    columns: 2,
    rows: workers / 2,
    probes: 1,
    automata: 1,
    timers: 1,
    checkpoints: 4,
    ranges: 1,
    corridors: 1,
    eventBits: 3,
    stateBits: 2,
  };
}

/** Workers, caches, a crossbar, a RAM and a runtime monitor, as one system. */
export function soc(options: SocOptions = {}): Module<SocPorts> {
  checkOptions('soc()', options, ['workers', 'sets', 'ways']);
  const { workers = 4, sets = 2, ways = 2 } = options;
  if (workers !== 2 && workers !== 4) throw new TickwireError(`workers must be 2 or 4, but is ${workers}.`);

  // The barrier's ports come first, since only the first managers may reduce. A worker's page is its identity.
  const map = range(workers).map((page) => ({
    start: page * PAGE_BYTES,
    end: (page + 1) * PAGE_BYTES,
    port: 0,
  }));
  const crossbar = axiCrossbar({
    managers: 2 * workers,
    subordinates: 1,
    dataBits: 32,
    idBits: 1,
    map,
    multicast: false,
    reducers: workers,
  });
  const widthsOf = ({ id, user }: AxiAddress['fields']) => ({
    dataBits: 32,
    idBits: id.width,
    userBits: { aw: user.width },
  });
  const upstream = widthsOf(crossbar.ports.up[0].aw.payload.type.fields);
  const downstream = widthsOf(crossbar.ports.down[0].aw.payload.type.fields);

  const l2 = l2WithAxi({ sets, ways, blockWords: 4, policy: hyvePolicy(), axi: upstream });
  const generator = worker(workers, l2.ports.clients[0], axi4(upstream));
  const runtime = runtimeMonitor(monitorOptions(options));
  const ports: SocPorts = {
    workers: portArray(workerPorts, workers),
    apb: runtime.ports.apb,
    irq: output(bool),
  };

  return defineModule('Soc', ports, (io) => {
    const bus = instance(crossbar);
    const ram = instance(axiRam({ ...downstream, bytes: workers * PAGE_BYTES }));
    const monitor = instance(runtime);
    connect(bus.down[0], ram.axi);
    connect(io.apb, monitor.apb);
    io.irq.set(any(...monitor.irq));

    io.workers.forEach(({ job, result }, i) => {
      const core = instance(generator, { name: `core_${i}` });
      const cache = instance(l2, { name: `cache_${i}` });
      core.page.set(i);
      core.neighbourPage.set((i + 1) % workers);
      core.flushed.set(cache.idle);
      connect(job, core.job);
      connect(core.result, result);
      connect(core.cache, cache.clients[0]);
      connect(core.barrier, bus.up[i]);
      connect(cache.axi, bus.up[workers + i]);
      connect(core.probe, monitor.cores[i][0]);
      assertion('the cache meets no error', any(cache.busErr, cache.policyErr.orR()).not());
    });
  });
}
