// All that the world around a design may do in one step: tick some clocks, hold reset, and set the inputs.
// Every choice is an input of the graph, for which 0 is the quiet way: all clocks tick, and there is no reset.
import type { Design } from '../../../hdl/netlist/design.js';
import type { Clock, Signal } from '../../../hdl/netlist/netlist.js';
import { clocksOf } from '../../compiler/layout.js';
import { HIGH, LOW, not, type Aig, type Bit, type Word } from './aig.js';
import type { Arithmetic } from './arithmetic.js';

export class Environment {
  /** High in the first step. */
  readonly first: Bit;
  readonly clocks: readonly Clock[];
  readonly resetting: Bit = LOW;
  /** High until the first reset has lasted as long as it must. */
  readonly poweringUp: Bit = LOW;
  /** The value of each of the top's inputs, resets included. */
  readonly inputs = new Map<Signal, Word>();
  /** The graph's inputs, in the groups in which a counterexample is quietened. */
  readonly choices: Word[] = [];
  /** Those among the choices that decide on clocks and reset. */
  readonly timing: Bit[] = [];
  private readonly aig: Aig;
  private readonly ticking = new Map<string, Bit>();
  private readonly midReset = new Map<string, Bit>();

  constructor(
    design: Design,
    private readonly math: Arithmetic,
    readonly resetCycles: number,
  ) {
    const aig = (this.aig = math.aig);
    this.first = not(aig.previous(HIGH));
    this.clocks = clocksOf(design.flat);
    if (design.flat.top.module.resets.size > 0) {
      const { resetting, owed } = this.addReset();
      this.resetting = resetting;
      const stillPoweringUp = aig.latch();
      this.poweringUp = aig.or(this.first, aig.and(stillPoweringUp, owed));
      aig.setNext(stillPoweringUp, this.poweringUp);
    }
    this.addInputs(design);
  }

  /** A value that may be anything, and may change in every step. */
  choose(width: number): Word {
    const word = this.aig.inputs(width);
    this.choices.push(word);
    return word;
  }

  /** High in a step that ends with an edge of the clock. At least one clock has one. */
  ticks({ name }: Clock): Bit {
    if (this.clocks.length === 1) return HIGH;
    if (this.ticking.size === 0) {
      const rests = this.clocks.map(() => this.chooseTiming());
      const allRest = this.aig.all(rests);
      this.clocks.forEach((clock, i) => this.ticking.set(clock.name, this.aig.or(not(rests[i]), allRest)));
    }
    return this.ticking.get(name) as Bit;
  }

  /** High after the first cycle of a reset of several, and before its last. The fuzzer judges nothing then. */
  isMidReset({ name }: Clock): Bit {
    return this.midReset.get(name) ?? LOW;
  }

  private chooseTiming(): Bit {
    const [bit] = this.choose(1);
    this.timing.push(bit);
    return bit;
  }

  /** All resets start together, at any time, and hold at least until each clock has had its edges. */
  private addReset(): { resetting: Bit; owed: Bit } {
    const { aig, math, resetCycles } = this;
    const wanted = aig.or(this.first, this.chooseTiming());
    if (this.clocks.length === 1 && resetCycles === 1) return { resetting: wanted, owed: LOW };

    const wasResetting = aig.latch();
    const counters = this.clocks.map(() => math.counter(resetCycles));
    const owed = aig.and(wasResetting, aig.any(counters.map(({ value }) => math.below(value, resetCycles))));
    const resetting = aig.or(wanted, owed);
    aig.setNext(wasResetting, resetting);
    this.clocks.forEach((clock, i) => {
      const { value: edges, drive } = counters[i];
      drive(this.ticks(clock), not(resetting));
      if (resetCycles > 2)
        this.midReset.set(clock.name, aig.and(aig.any(edges), math.below(edges, resetCycles - 1)));
    });
    return { resetting, owed };
  }

  private addInputs({ flat }: Design): void {
    const { ports, resets } = flat.top.module;
    const resetPorts = new Set(resets.values());
    // Verilog does not say which clock an input belongs to, so there it may change at any time.
    const isImported = flat.scopes.some(({ module }) => module.signals.some(({ imported }) => imported));
    const mayChange = this.whenInputsMayChange();
    for (const port of ports) {
      if (port.kind !== 'input') continue;
      if (resetPorts.has(port)) {
        this.inputs.set(port, [port.clock?.activeLowReset ? not(this.resetting) : this.resetting]);
        continue;
      }
      const clock = port.clock ?? (isImported ? undefined : this.clocks[0]);
      const changes = (clock && mayChange.get(clock.name)) ?? HIGH;
      this.inputs.set(port, this.heldUnless(changes, this.choose(port.width)));
    }
  }

  /** An input changes after an edge of its own clock, and at any time around a reset. */
  private whenInputsMayChange(): Map<string, Bit> {
    const { aig, resetting } = this;
    if (this.clocks.length === 1) return new Map();
    return new Map(
      this.clocks.map((clock) => {
        const mustHold = aig.previous(not(aig.or(this.ticks(clock), resetting)));
        return [clock.name, aig.or(not(mustHold), resetting)];
      }),
    );
  }

  private heldUnless(changes: Bit, wanted: Word): Word {
    if (changes === HIGH) return wanted;
    const held = this.aig.latches(wanted.length);
    const value = this.math.mux(changes, wanted, held);
    held.forEach((latch, i) => this.aig.setNext(latch, value[i]));
    return value;
  }
}
