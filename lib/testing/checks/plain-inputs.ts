// The inputs of a design that belong to no protocol.
import { decode, type Port, type PortGroup } from '../../../hdl/index.js';
import type { BenchContext, Drivable, Simulation } from '../../../sim/index.js';

/** Inputs that are meant to lose data. */
const DESTRUCTIVE = /(^|[_.])(flush|clear|clr|drop|discard|abort|kill|testmode|test)(_?i)?$/i;

export class PlainInputs {
  /** Those that the fuzzer chooses. */
  readonly free: readonly PortGroup[];
  private readonly held: (readonly [PortGroup, bigint])[] = [];
  private readonly quieted: string[] = [];

  constructor(groups: readonly PortGroup[], given: ReadonlyMap<string, bigint>, checksData: boolean) {
    const inputs = groups.filter(
      ({ protocol, inward, ports }) => inward && !protocol && (ports as Port).type.width > 0,
    );
    for (const input of inputs) {
      const isQuieted = checksData && !given.has(input.path) && DESTRUCTIVE.test(input.path);
      if (isQuieted) this.quieted.push(input.path);
      if (isQuieted || given.has(input.path)) this.held.push([input, given.get(input.path) ?? 0n]);
    }
    this.free = inputs.filter((input) => !this.held.some(([held]) => held === input));
  }

  hold(sim: Simulation): void {
    for (const [input, bits] of this.held)
      sim.write(input.within(sim.io) as Drivable, decode((input.ports as Port).type, bits));
  }

  play(context: BenchContext): void {
    this.hold(context.sim);
    if (this.quieted.length > 0)
      context.notice(`${this.quieted.join(', ')} stayed 0, since such an input is meant to lose data.`);
    for (const input of this.free) context.drive(input.within(context.sim.io) as object);
  }
}
