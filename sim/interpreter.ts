// The meaning of a netlist, stated as plainly as possible. It shares nothing with the compiler or the Verilog
// writer, which are tested against it. It is far too slow for anything else.
import type {
  Branch,
  InstanceNetlist,
  MemoryNetlist,
  ModuleNetlist,
  Node,
  OwnedNode,
  Signal,
} from '../hdl/netlist/netlist.js';
import { evaluate, ones } from '../hdl/netlist/semantics.js';

export class Interpreter {
  private readonly values: bigint[];
  private readonly registers = new Map<Signal, bigint>();
  private readonly memories = new Map<MemoryNetlist, Map<bigint, bigint>>();
  private readonly children = new Map<InstanceNetlist | undefined, Interpreter>();
  /** Whether nothing has changed here since a pass over the logic found nothing to change. */
  private isStill = false;
  /** For each node, the last pass in which it changed. An operation follows its operands within one pass. */
  private readonly changedIn: number[];
  private pass = 0;

  constructor(private readonly module: ModuleNetlist) {
    this.values = module.nodes.map(() => 0n);
    this.changedIn = module.nodes.map(() => 0);
    for (const signal of module.signals) {
      if (signal.kind === 'register') this.registers.set(signal, signal.reset?.value ?? 0n);
    }
    for (const memory of module.memories)
      this.memories.set(memory, new Map(memory.init.map((word, i) => [BigInt(i), word])));
    for (const instance of module.instances) this.children.set(instance, new Interpreter(instance.module));
    for (const reset of module.resets.values()) this.set(reset, reset.clock?.activeLowReset ? 1n : 0n);
  }

  set(input: Signal, value: bigint): void {
    if (this.values[input.id] === value) return;
    [this.values[input.id], this.changedIn[input.id], this.isStill] = [value, this.pass, false];
  }

  write(memory: MemoryNetlist, address: number, word: bigint): void {
    this.memories.get(memory)?.set(BigInt(address), word);
    this.isStill = false;
  }

  /** Call `settle` first. */
  get(node: Node): bigint {
    return node.op === 'const' ? node.value : this.values[node.id];
  }

  /** Logic has no loops, so repeating it until nothing changes gives its one solution. */
  settle(): void {
    while (this.propagate());
  }

  /** One rising edge of each named clock, all at once. */
  edge(clocks: readonly string[]): void {
    this.applyAsyncResets();
    this.update(clocks);
    this.applyAsyncResets();
  }

  private propagate(): boolean {
    let changed = !this.isStill && this.passOverLogic();
    this.isStill = !changed;
    for (const child of this.children.values()) {
      if (!child.propagate()) continue;
      this.isStill = false;
      changed = true;
    }
    return changed;
  }

  private passOverLogic(): boolean {
    const assigned = this.assigned();
    const justChanged = (node: Node): boolean => node.op !== 'const' && this.changedIn[node.id] === this.pass;
    let changed = false;
    for (const node of this.module.nodes.slice(0, this.values.length)) {
      const isOperation = node.op !== 'signal' && node.op !== 'read';
      if (isOperation && this.pass > 0 && !node.args.some(justChanged)) continue;
      const value = this.valueOf(node, assigned);
      if (value !== this.values[node.id])
        [this.values[node.id], this.changedIn[node.id], changed] = [value, this.pass, true];
      if (node.op === 'signal' && node.kind === 'instanceInput' && node.port)
        this.children.get(node.instance)?.set(node.port, value);
    }
    this.pass++;
    return changed;
  }

  private valueOf(node: OwnedNode, assigned: ReadonlyMap<Signal, bigint>): bigint {
    if (node.op === 'read') return this.memories.get(node.memory)?.get(this.get(node.args[0])) ?? 0n;
    if (node.op !== 'signal')
      return evaluate(
        node.op,
        node.width,
        node.low,
        node.args.map((arg) => this.get(arg)),
        node.args,
      );
    if (node.kind === 'input') return this.values[node.id];
    if (node.kind === 'register') return this.asyncResetValue(node) ?? this.registers.get(node) ?? 0n;
    if (node.kind === 'instanceOutput') return this.children.get(node.instance)?.get(node.port ?? node) ?? 0n;
    return assigned.get(node) ?? 0n;
  }

  /** Runs the assignments in order. A register starts from what it holds. */
  private assigned(): Map<Signal, bigint> {
    const result = new Map(this.registers);
    for (const { target, low, value, branch } of this.module.assignments) {
      if (!this.applies(branch, target.kind === 'register' ? undefined : target.scope)) continue;
      const others = (result.get(target) ?? 0n) & ~(ones(value.width) << BigInt(low));
      result.set(target, others | (this.get(value) << BigInt(low)));
    }
    return result;
  }

  private applies(branch: Branch | undefined, below: Branch | undefined): boolean {
    for (; branch && branch !== below; branch = branch.decision.parent) {
      if (Boolean(this.get(branch.decision.condition)) !== branch.taken) return false;
    }
    return true;
  }

  private load(register: Signal, value: bigint): void {
    this.isStill &&= this.registers.get(register) === value;
    this.registers.set(register, value);
  }

  private asyncResetValue({ reset }: Signal): bigint | undefined {
    return reset?.async && this.get(reset.condition) ? reset.value : undefined;
  }

  private applyAsyncResets(settled = false): void {
    if (!settled) this.settle();
    for (const [register, held] of this.registers)
      this.load(register, this.asyncResetValue(register) ?? held);
    for (const child of this.children.values()) child.applyAsyncResets(true);
  }

  private update(clocks: readonly string[]): void {
    const assigned = this.assigned();
    for (const register of this.registers.keys()) {
      const { clock, reset } = register;
      if (!clocks.includes(clock?.name ?? '')) continue;
      this.load(register, reset && this.get(reset.condition) ? reset.value : (assigned.get(register) ?? 0n));
    }
    for (const [memory, words] of this.memories) {
      for (const write of clocks.includes(memory.clock.name) ? memory.writes : []) {
        const address = this.get(write.address);
        if (!this.get(write.enable) || address >= memory.depth) continue;
        let mask = ones(memory.width);
        const lanes = write.mask?.width ?? 0;
        for (let lane = 0; write.mask && lane < lanes; lane++) {
          if (!((this.get(write.mask) >> BigInt(lane)) & 1n))
            mask ^= ones(memory.width / lanes) << BigInt((lane * memory.width) / lanes);
        }
        this.write(
          memory,
          Number(address),
          ((words.get(address) ?? 0n) & ~mask) | (this.get(write.data) & mask),
        );
      }
    }
    for (const child of this.children.values()) child.update(clocks);
  }
}
