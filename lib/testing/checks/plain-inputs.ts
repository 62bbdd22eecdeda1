// The inputs of a design that belong to no protocol.
import { decode, type Port, type PortGroup } from '../../../hdl/index.js';
import type { BenchContext, Drivable, Simulation } from '../../../sim/index.js';

/** Inputs that are meant to lose data. */
const DESTRUCTIVE = /(^|[_.])(flush|clear|clr|drop|discard|abort|kill|testmode|test)(_?i)?$/i;

export function driveBits(sim: Simulation, input: PortGroup, bits: bigint): void {
  sim.write(input.within(sim.io) as Drivable, decode((input.ports as Port).type, bits));
}

export class PlainInputs {
  /** Those that the fuzzer chooses. */
  readonly free: PortGroup[] = [];
  readonly notices: string[] = [];
  private readonly held = new Map<string, { readonly input: PortGroup; readonly bits: bigint }>();

  constructor(groups: readonly PortGroup[], given: ReadonlyMap<string, bigint>, checksData: boolean) {
    for (const input of groups) {
      const { path, protocol, inward, ports } = input;
      if (protocol || !inward || (ports as Port).type.width === 0) continue;
      const isQuieted = checksData && !given.has(path) && DESTRUCTIVE.test(path);
      if (isQuieted) this.notices.push(`${path} stayed 0, since by its name it is meant to lose data.`);
      if (isQuieted || given.has(path)) this.held.set(path, { input, bits: given.get(path) ?? 0n });
      else this.free.push(input);
    }
  }

  heldAt(path: string): bigint | undefined {
    return this.held.get(path)?.bits;
  }

  hold(sim: Simulation): void {
    for (const { input, bits } of this.held.values()) driveBits(sim, input, bits);
  }

  play(context: BenchContext): void {
    this.hold(context.sim);
    this.notices.forEach(context.notice);
    for (const input of this.free) context.drive(input.within(context.sim.io) as object);
  }
}
