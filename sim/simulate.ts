// Puts a module, its compiled code and an engine behind the `Simulation` interface.
import { inspect } from 'node:util';
import { TickwireError } from '../hdl/errors.js';
import type { ClockDomain } from '../hdl/language/clocks.js';
import { elaborate, type Module, type ModulePorts } from '../hdl/language/module.js';
import { checkOptions } from '../hdl/language/parameters.js';
import { mapPorts } from '../hdl/language/ports.js';
import { sameType, typeName } from '../hdl/language/types.js';
import type { Data, ScalarType, Type } from '../hdl/language/typing.js';
import type { Design } from '../hdl/netlist/design.js';
import { compile } from './compiler/compile.js';
import { CoverageTotals, type Coverage } from './coverage.js';
import type { Agent } from './engine/agents.js';
import { Engine, type EngineState } from './engine/engine.js';
import { Handle, handlesOf, readData, writeData } from './engine/handles.js';
import type { Drivable, Handles, Probe, Probes, Readable } from './engine/handles.js';
import { checkKept, findSignal, typeOfSignal } from './engine/lookup.js';
import { Machine, Observer } from './engine/machine.js';
import { memoryHandle, type MemoryHandle } from './engine/memories.js';
import { RandomStart } from './engine/random-start.js';
import { CheckFailure } from './failure.js';
import { handshakesOf, type Handshake } from './handshakes.js';
import { Waiters, type Deferred } from './engine/waiters.js';
import type { Recording, RunOptions, SimulateOptions, Simulation, Snapshot } from './simulation.js';
import { fileSink } from './waves/sinks.js';
import { attachRecentCycles, startRecording } from './waves/live.js';
import { VcdWriter, type RecordOptions } from './waves/vcd-writer.js';

/** Compiles a module and starts it in its reset state. */
export function simulate<P extends ModulePorts>(
  module: Module<P>,
  options: SimulateOptions = {},
): Simulation<P> {
  checkOptions('simulate()', options, [
    'vcd',
    'randomInit',
    'periods',
    'coverage',
    'checks',
    'prune',
    'onTrace',
  ]);
  return new Simulator(module, elaborate(module), options);
}

const RECORD_OPTIONS = ['signals', 'monitors', 'from', 'to'] as const;

/** Simulations whose waveform is still open. It is finished at exit, should an error skip `close()`. */
const unclosed = new Set<{ close(): void }>();
const closeAll = (): void => unclosed.forEach((simulator) => simulator.close());

function checkCycles(cycles: number, where: string): number {
  if (Number.isSafeInteger(cycles) && cycles >= 0) return cycles;
  throw new TickwireError(`${where} needs a whole number of cycles from 0 up, but got ${String(cycles)}.`);
}

export interface SimulatorOptions extends SimulateOptions {
  /** Counts the transfers on the ports, and notes which protocol rules are triggered, for a verdict. */
  readonly tally?: boolean;
}

export class Simulator<P extends ModulePorts = ModulePorts> implements Simulation<P> {
  readonly io: Handles<P>;
  readonly engine: Engine;
  readonly waiters: Waiters;
  /** Those that are counted. */
  readonly handshakes: readonly Handshake[];
  private readonly machine: Machine;
  private readonly probes = new Map<string, Handle>();
  private readonly vcd?: VcdWriter;
  private flushPlanned = false;
  private closed = false;

  constructor(
    readonly module: Module<P>,
    readonly design: Design,
    options: SimulatorOptions,
  ) {
    const { coverage = false, checks = true, prune = false } = options;
    if (coverage && prune)
      throw new TickwireError('coverage counts all of a design, so it cannot go with prune.');
    const tally = options.tally ? handshakesOf(module.ports) : undefined;
    this.handshakes = tally ?? [];
    const machine = (this.machine = new Machine(compile(design, { coverage, checks, prune, tally })));
    const engine = (this.engine = new Engine(machine, options.periods));
    this.waiters = new Waiters(engine);
    this.io = this.portHandles();
    engine.onTrace = options.onTrace ?? ((line) => console.log(line));
    if (options.randomInit !== undefined) this.randomize(options.randomInit);

    const vcd = typeof options.vcd === 'string' ? { file: options.vcd } : options.vcd;
    if (vcd) {
      checkOptions('vcd', vcd, ['file', ...RECORD_OPTIONS]);
      this.vcd = new VcdWriter(machine, engine.timeline, vcd, () => fileSink(vcd.file));
      engine.recorders.push(this.vcd);
      if (unclosed.size === 0) process.on('exit', closeAll);
      unclosed.add(this);
    }
  }

  private randomize(seed: number): void {
    // Another seed, or the two kinds of register would get the same bits.
    new RandomStart(this.engine).fillRegisters(seed + 2 ** 32);
    this.machine.randomize(seed);
  }

  private portHandles(): Handles<P> {
    const { machine } = this;
    const { top } = this.design.flat;
    const signals = new Map(top.module.ports.map((port) => [port.name, port]));
    const { agents } = this.engine;
    return mapPorts(
      this.module.ports,
      ({ direction, type }, portPath) =>
        handlesOf(type, portPath, (scalar, path) => {
          const node = signals.get(path);
          const domain = node?.clock?.name;
          if (direction === 'input')
            return new Handle(machine, path, scalar, {
              offset: node && machine.layout.offsetOf(top, node),
              agents,
              domain,
            });
          return new Handle(machine, path, scalar, {
            offset: node && machine.program.addressOf(top, node),
            settles: true,
            domain,
          });
        }),
      Object.freeze,
    ) as Handles<P>;
  }

  /** Any input of the top by its path, resets included. */
  inputHandle(path: string): Handle {
    const [scope, port] = findSignal(this.design.flat, path);
    const source = { offset: this.machine.layout.offsetOf(scope, port), agents: this.engine.agents };
    return new Handle(this.machine, path, typeOfSignal(port), source);
  }

  get cycle(): number {
    return this.engine.timeline.cycles[0];
  }

  [inspect.custom](): object {
    return { module: this.module.name, cycle: this.cycle, io: this.io };
  }

  get time(): number {
    return this.engine.timeline.time;
  }

  tick(cycles = 1, domain?: ClockDomain | string): void {
    this.checkOpen();
    try {
      this.engine.tick(checkCycles(cycles, 'tick()'), this.engine.timeline.indexOf(domain));
    } catch (error) {
      this.fail(error);
    }
    if (this.vcd) this.flushSoon();
  }

  reset(cycles = 1, domain?: ClockDomain | string): void {
    this.checkOpen();
    try {
      this.engine.reset(
        checkCycles(cycles, 'reset()'),
        domain === undefined ? undefined : this.engine.timeline.indexOf(domain),
      );
    } catch (error) {
      this.fail(error);
    }
  }

  private checkOpen(): void {
    if (this.closed) throw new TickwireError('the simulation is closed.');
  }

  private fail(error: unknown): never {
    this.vcd?.flush();
    if (error instanceof CheckFailure) attachRecentCycles(this.engine, error);
    throw error;
  }

  /** A test that throws never closes its simulation, and its waveform is the one that matters. */
  private flushSoon(): void {
    if (this.flushPlanned) return;
    this.flushPlanned = true;
    setImmediate(() => {
      this.flushPlanned = false;
      if (!this.closed) this.vcd?.flush();
    }).unref();
  }

  probe<V extends number | string = number>(path: string): Probe<V>;
  probe<T extends Type>(path: string, type: T): Probes<T>;
  probe(path: string, type?: Type): unknown {
    return type
      ? handlesOf(type, path, (scalar, name) => this.scalarProbe(name, scalar))
      : this.scalarProbe(path);
  }

  private scalarProbe(path: string, expected?: ScalarType): Handle {
    const { machine } = this;
    if (expected?.width === 0) return new Handle(machine, path, expected, {});
    let handle = this.probes.get(path);
    if (!handle) {
      const [scope, node] = findSignal(this.design.flat, path);
      checkKept(machine, node, path);
      const offset =
        node.kind === 'register' && !node.reset?.async
          ? machine.layout.offsetOf(scope, node)
          : machine.program.addressOf(scope, node);
      const source =
        offset === undefined
          ? { observer: new Observer(machine, [{ scope, node }]) }
          : { offset, settles: true };
      this.probes.set(path, (handle = new Handle(machine, path, typeOfSignal(node), source)));
    }
    const actual = expected && typeOfSignal(findSignal(this.design.flat, path)[1]);
    if (actual && !sameType(actual, expected))
      throw new TickwireError(`'${path}' is ${typeName(actual)}, not ${typeName(expected)}.`);
    return handle;
  }

  read<T extends Type>(handles: Readable<T>): Data<T> {
    return readData(handles) as Data<T>;
  }

  write<T extends Type>(handles: Drivable<T>, data: Data<T>): void {
    writeData(handles, data);
  }

  memory<D>(path: string): MemoryHandle<D> {
    return memoryHandle(this.machine, path, () => this.engine.history?.forget()) as MemoryHandle<D>;
  }

  snapshot(): Snapshot {
    const saved: Saved = {
      program: this.machine.program,
      periods: this.engine.timeline.periods.join(),
      state: this.engine.save(),
    };
    const snapshot = Object.freeze({}) as Snapshot;
    snapshots.set(snapshot, saved);
    return snapshot;
  }

  restore(snapshot: Snapshot): void {
    const saved = snapshots.get(snapshot);
    if (saved?.program !== this.machine.program || saved.periods !== this.engine.timeline.periods.join()) {
      throw new TickwireError('this is not a snapshot of the same module with the same options.');
    }
    this.engine.restore(saved.state);
  }

  attach<A extends Agent>(agent: A): A {
    this.engine.agents.add(agent, this.engine.timeline.indexOf(agent.domain));
    return agent;
  }

  detach(agent: Agent): void {
    this.engine.agents.remove(agent);
  }

  async run<R>(test: () => Promise<R>, options: RunOptions = {}): Promise<R> {
    checkOptions('run()', options, ['maxCycles']);
    const { maxCycles = 100_000 } = options;
    this.checkOpen();
    try {
      return await this.waiters.run(test, checkCycles(maxCycles, 'maxCycles'));
    } catch (error) {
      return this.fail(error);
    } finally {
      if (this.vcd) this.flushSoon();
    }
  }

  wait(cycles = 1, domain?: ClockDomain | string): Promise<void> {
    const { timeline } = this.engine;
    const clock = timeline.indexOf(domain);
    const end = timeline.cycles[clock] + checkCycles(cycles, 'wait()');
    return this.waiters.until(
      () => timeline.cycles[clock] >= end,
      `cycle ${end} of ${timeline.clocks[clock].name}`,
    );
  }

  until(
    condition: () => boolean | number,
    what = String(condition).replace(/^\(\)\s*=>\s*/, ''),
  ): Promise<void> {
    return this.waiters.until(() => Boolean(condition()), what);
  }

  defer<T = void>(what: string): Deferred<T> {
    return this.waiters.defer(what);
  }

  record(options: RecordOptions = {}): Recording {
    checkOptions('record()', options, RECORD_OPTIONS);
    return startRecording(this.engine, options);
  }

  coverage(): Coverage {
    const totals = new CoverageTotals(this.machine.program);
    totals.add(this.machine);
    return totals.report();
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    if (unclosed.delete(this) && unclosed.size === 0) process.off('exit', closeAll);
    this.vcd?.close();
  }
}

interface Saved {
  readonly program: object;
  readonly periods: string;
  readonly state: EngineState;
}

const snapshots = new WeakMap<Snapshot, Saved>();
