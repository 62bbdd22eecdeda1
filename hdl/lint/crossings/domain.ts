// The flip-flops of one clock that take part in crossings, and what reads them.
import type { Scope } from '../../netlist/flatten.js';
import type { MemoryNetlist, MemoryWrite } from '../../netlist/netlist.js';
import type { Circuit, Flop } from './circuit.js';
import { choice, coneOf, logic, type Gate } from './gates.js';
import { idsOf, isRegister } from './reach.js';
import { sampledBy } from './stages.js';

export interface WritePort {
  readonly scope: Scope;
  readonly memory: MemoryNetlist;
  readonly write: MemoryWrite;
  /** Stands for all of its inputs. */
  readonly gate: Gate;
}

/** Whether the designer declared it as the first stage of a synchroniser. Verilog has no such word. */
export const isDeclared = ({ register }: Pick<Flop, 'register'>): boolean =>
  register.crossing === true && !register.imported;

export class Domain {
  /** Those that may depend on another clock, and those that are declared to. */
  readonly samplers: readonly Flop[];
  /** The ports of this clock's memories that may depend on another clock, or on a sampler. */
  readonly writePorts: readonly WritePort[];
  /** What reads samplers, apart from flip-flops that merely copy one. */
  readonly logicReaders: readonly Gate[];
  /** The top's outputs that read samplers. */
  readonly outputs: readonly Gate[];
  private readonly copied = new Set<Gate>();
  private readonly usedOtherwise: Set<Gate>;

  constructor(
    private readonly circuit: Circuit,
    readonly clock: string,
    /** The flat ids of the registers and inputs that have a clock. */
    clocked: readonly number[],
  ) {
    const { flat, reach } = circuit;
    const foreign = reach.from(clocked.filter((id) => circuit.clockOf(id) !== clock));
    const samplers = clocked.filter((id) => {
      const register = flat.nodeOf(id);
      if (!isRegister(register) || circuit.clockOf(id) !== clock) return false;
      return foreign.has(id) || isDeclared({ register });
    });
    this.samplers = samplers.flatMap((id) => circuit.flopsOf(id));

    const readers = reach.from(samplers);
    const sources = new Set([...clocked.filter((id) => circuit.clockOf(id) !== clock), ...samplers]);
    this.writePorts = this.findWritePorts((id) => sources.has(id) || foreign.has(id) || readers.has(id));
    const outputs = flat.top.module.ports.filter(({ kind, id }) => kind === 'output' && readers.has(id));
    this.outputs = outputs.flatMap((port) => circuit.bitsOf(flat.top, port));
    const flops = clocked.filter((id) => readers.has(id)).flatMap((id) => circuit.flopsOf(id));
    this.logicReaders = [
      ...flops.flatMap((flop) => this.sortReader(flop)),
      ...this.writePorts.map(({ gate }) => gate),
    ];
    this.usedOtherwise = coneOf([...this.logicReaders, ...this.outputs]);
  }

  /** Notes a flip-flop that is a second stage, and gives the inputs that are anything else. */
  private sortReader(flop: Flop): Gate[] {
    const { data } = sampledBy(this.circuit, flop);
    if (data.kind !== 'leaf' || flop.clock !== this.clock) return [flop.next, flop.asyncReset];
    if (data !== flop.output) this.copied.add(data);
    const withoutData = coneOf([flop.next], ({ inputs }) => inputs.filter((input) => input !== data));
    const controls = [...withoutData].filter((gate) => gate.kind === 'leaf');
    return [flop.asyncReset, ...controls.filter((leaf) => leaf !== data && leaf !== flop.output)];
  }

  private findWritePorts(isInvolved: (id: number) => boolean): WritePort[] {
    const ports: WritePort[] = [];
    for (const scope of this.circuit.flat.scopes) {
      for (const memory of scope.module.memories.filter(({ monitor }) => !monitor)) {
        for (const write of memory.writes) {
          const { address, data, mask, enable, clock = memory.clock } = write;
          if (clock.name !== this.clock || !idsOf(scope, [address, data, mask, enable]).some(isInvolved))
            continue;
          const operands = [address, data, mask].flatMap((node) => this.circuit.bitsOf(scope, node));
          const [enabled] = this.circuit.bitsOf(scope, enable);
          ports.push({ scope, memory, write, gate: choice(enabled, [logic(operands)]) });
        }
      }
    }
    return ports;
  }

  hasSecondStage({ output }: Flop): boolean {
    return this.copied.has(output);
  }

  /** Whether logic or an output reads it. */
  isUsedDirectly({ output }: Flop): boolean {
    return this.usedOtherwise.has(output);
  }
}
