// Latches for registers and memory words. What the fuzzer starts at random starts at any value.
import type { Design } from '../../../hdl/netlist/design.js';
import type { Scope } from '../../../hdl/netlist/flatten.js';
import type { MemoryNetlist, Signal } from '../../../hdl/netlist/netlist.js';
import { startValues, type StartValue } from '../../compiler/reset-state.js';
import { unknownAtPowerUp, type PlacedState } from '../../fuzz/start-state.js';
import type { Bit, Word } from './aig.js';
import { bitsToCount, constantWord, type Arithmetic } from './arithmetic.js';
import type { Environment } from './environment.js';

/** A register or a word: what it holds in this step, and how to say what it holds in the next. */
export interface Stored {
  readonly value: Word;
  readonly load: (next: Word) => void;
}

/** A value at power-up that the solver picks. It is the one in the first step in which `picked` is high. */
export interface UnknownStart extends PlacedState {
  readonly address?: Word;
  readonly value: Word;
  readonly picked: Bit;
}

export interface StartOptions {
  /** False starts at 0 what has no reset value. */
  readonly randomInit: boolean;
  /** Every memory but a checker's starts with any contents, whatever it was given. */
  readonly anyMemory?: boolean;
  /** Items to which it gives one name start at one value, if they have one shape. */
  readonly twinNames?: ByState<string>;
}

/** A value for each register or memory of each instance. */
export class ByState<Value> {
  private readonly scopes = new Map<Scope, Map<Signal | MemoryNetlist, Value>>();

  get({ scope, item }: PlacedState): Value | undefined {
    return this.scopes.get(scope)?.get(item);
  }

  set({ scope, item }: PlacedState, value: Value): void {
    if (!this.scopes.has(scope)) this.scopes.set(scope, new Map());
    this.scopes.get(scope)?.set(item, value);
  }
}

export class StartState {
  /** What the simulator starts with, unless it is told otherwise. */
  readonly usual: readonly StartValue[];
  readonly unknowns: UnknownStart[] = [];
  /** The names that made two items start alike. */
  readonly twins = new Set<string>();
  private readonly known = new ByState<bigint>();
  private readonly unknown = new ByState<true>();
  private readonly twinValues = new Map<string, Word>();

  constructor(
    design: Design,
    private readonly math: Arithmetic,
    private readonly environment: Environment,
    private readonly options: StartOptions,
  ) {
    this.usual = startValues(design);
    for (const { scope, register, value } of this.usual) this.known.set({ scope, item: register }, value);
    if (options.randomInit)
      for (const place of unknownAtPowerUp(design, { memories: true })) this.unknown.set(place, true);
  }

  isUnknown(place: PlacedState): boolean {
    const { item } = place;
    return this.unknown.get(place) ?? ('init' in item && !item.monitor && (this.options.anyMemory ?? false));
  }

  /** The latches of a register, or of the word of a memory at `address`. */
  store(place: PlacedState, address = 0): Stored {
    const { math } = this;
    const { item } = place;
    const isUnknown = this.isUnknown(place);
    const known = 'init' in item ? item.init.at(address) : this.known.get(place);
    // A latch of the graph starts at 0, so a bit that starts at 1 is kept inverted.
    const latches = constantWord(item.width, isUnknown ? 0n : (known ?? 0n)).map(
      (bit) => math.aig.latch() ^ bit,
    );
    const load = (next: Word): void => latches.forEach((latch, i) => math.aig.setNext(latch, next[i]));
    if (!isUnknown) return { value: latches, load };

    const { first } = this.environment;
    const value = this.anyValue(place, address);
    const addressBits = 'init' in item ? constantWord(bitsToCount(item.depth), BigInt(address)) : undefined;
    this.unknowns.push({ ...place, address: addressBits, value, picked: first });
    return { value: math.mux(first, value, latches), load };
  }

  /** What a word of a large memory has held since power-up, picked when a run first touches it. */
  firstTouch(place: PlacedState, address: Word, picked: Bit): Word {
    const value = this.environment.choose(place.item.width);
    this.unknowns.push({ ...place, address, value, picked });
    return value;
  }

  private anyValue(place: PlacedState, address: number): Word {
    const { item } = place;
    const name = this.options.twinNames?.get(place);
    if (name === undefined) return this.environment.choose(item.width);
    const key = `${name} ${item.width} ${'init' in item ? `${address} of ${item.depth}` : ''}`;
    const shared = this.twinValues.get(key);
    if (shared) this.twins.add(name);
    const value = shared ?? this.environment.choose(item.width);
    this.twinValues.set(key, value);
    return value;
  }
}
