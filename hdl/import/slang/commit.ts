// Turns what a finished run has assigned into the drivers of nets.
import type { Node } from '../../netlist/netlist.js';
import { ones } from '../../netlist/semantics.js';
import type { Edge, Net, RegisterSource, Source } from '../circuit/circuit.js';
import { cat, FALSE, isConstant, isZero, mux, same, slice } from '../circuit/logic.js';
import { alwaysHolds } from '../circuit/tautology.js';
import type { Block } from './context.js';
import { runsBetween, type Run, type Runs } from './state.js';

/** Neighbouring runs that have the same fate. */
interface Stretch {
  readonly low: number;
  readonly runs: Run[];
}

const valueOf = (runs: Runs): Node => cat(runs.map(({ value }) => value).reverse());

/** The assigned parts of a cell. Runs stay together unless `differ` tells them apart. */
function stretchesOf(runs: Runs, differ: (a: Run, b: Run) => boolean = () => false): Stretch[] {
  const stretches: Stretch[] = [];
  let low = 0;
  runs.forEach((run, i) => {
    const continues = i > 0 && !isZero(runs[i - 1].written) && !differ(runs[i - 1], run);
    if (!isZero(run.written) && continues) stretches.at(-1)?.runs.push(run);
    else if (!isZero(run.written)) stretches.push({ low, runs: [run] });
    low += run.value.width;
  });
  return stretches;
}

/** What each net was given. Where both kinds of assignment reach the same bits, the non-blocking one comes later. */
function assignedNets({ state }: Block): Map<Net, Runs> {
  const nets = new Map<Net, Runs>();
  const cells = [...state.values].sort(
    ([a], [b]) => Number(a.isPending ?? false) - Number(b.isPending ?? false),
  );
  for (const [{ net }, runs] of cells) {
    if (!net) continue;
    const blocking = nets.get(net);
    nets.set(net, blocking ? overlaid(net, blocking, runs) : runs);
  }
  return nets;
}

function overlaid(net: Net, blocking: Runs, pending: Runs): Runs {
  let low = 0;
  return pending.flatMap((run) => {
    const under = runsBetween(blocking, low, low + run.value.width);
    const held = slice(net.signal, low, run.value.width);
    low += run.value.width;
    if (isZero(run.written)) return under;
    const isMixed = under.some(({ written }) => !isZero(written));
    return isMixed ? { ...run, value: withInstead(run.value, held, valueOf(under)) } : run;
  });
}

/** A tree of choices, with `instead` on the paths that end in `held`. */
function withInstead(value: Node, held: Node, instead: Node): Node {
  if (value === held) return instead;
  if (value.op !== 'mux') return value;
  const [condition, ifTrue, ifFalse] = value.args;
  return mux(condition, withInstead(ifTrue, held, instead), withInstead(ifFalse, held, instead));
}

function drive(block: Block, net: Net, low: number, width: number, source: Source): void {
  const site = block.store.firstAssigned.get(net) ?? net.site;
  net.drivers.push({ low, width, source, instance: block.scope.instance, site });
}

/** Hands over a run's checks and prints. */
export function commitChecks({ circuit, made }: Block): void {
  for (const check of made.checks) circuit.checks.push(check);
  for (const print of made.prints) circuit.prints.push(print);
  for (const left of made.left) circuit.leftChecks.push(left);
  circuit.settledChecks += made.settled;
}

function refuseWordWrites({ store }: Block, how: string): void {
  for (const { memory, site } of store.wordWrites)
    memory.problem ??= { text: `the memory '${memory.netlist.name}' is written ${how}`, site };
}

export function commitCombinational(block: Block): void {
  for (const [net, given] of assignedNets(block)) {
    for (const { low, runs } of stretchesOf(given, (a, b) => !same(a.written, b.written))) {
      const value = valueOf(runs);
      const open = runs[0].written;
      drive(
        block,
        net,
        low,
        value.width,
        alwaysHolds(open) ? { kind: 'logic', value } : { kind: 'latch', open, value },
      );
    }
  }
  refuseWordWrites(block, 'without a clock');
  commitChecks(block);
}

export function commitInitial(block: Block): void {
  for (const [net, given] of assignedNets(block)) {
    for (const { low, runs } of stretchesOf(given)) {
      const value = valueOf(runs);
      if (!isConstant(value)) {
        drive(block, net, low, value.width, {
          kind: 'unknown',
          describe: (name) => `${name} starts at a value that is not constant`,
        });
        continue;
      }
      const mask = ones(value.width) << BigInt(low);
      const { bits = 0n, known = 0n } = net.initial ?? {};
      net.initial = { bits: (bits & ~mask) | (value.value << BigInt(low)), known: known | mask };
    }
  }
  refuseWordWrites(block, 'at the start with something that is not constant');
  commitChecks(block);
}

function commitWords({ store }: Block, edge: Edge): void {
  // Non-blocking writes land after the blocking ones.
  const writes = store.wordWrites.toSorted((a, b) => Number(b.isBlocking) - Number(a.isBlocking));
  for (const { memory, address, data, mask, enable, site } of writes)
    memory.writes.push({ address, data, mask, enable, edge, site });
}

/** A block with an asynchronous reset is run twice: once in reset, and once out of it. */
export interface ResetRun {
  readonly active: Node;
  readonly block: Block;
}

export function commitClocked(block: Block, edge: Edge, reset?: ResetRun): void {
  const running = assignedNets(block);
  const resetting = reset ? assignedNets(reset.block) : new Map<Net, Runs>();
  for (const net of new Set([...resetting.keys(), ...running.keys()])) {
    const untouched = [{ value: net.signal, written: FALSE }];
    const next = running.get(net) ?? untouched;
    const inReset = resetting.get(net) ?? untouched;
    const addRegister = (low: number, width: number, fields: Pick<RegisterSource, 'next' | 'reset'>): void =>
      drive(running.has(net) || !reset ? block : reset.block, net, low, width, {
        kind: 'register',
        edge,
        ...fields,
      });

    let free = 0;
    const addUnreset = (end: number): void => {
      for (const stretch of stretchesOf(runsBetween(next, free, end))) {
        const value = valueOf(stretch.runs);
        const low = free + stretch.low;
        const held = slice(net.signal, low, value.width);
        addRegister(low, value.width, { next: reset ? mux(reset.active, held, value) : value });
      }
    };
    for (const { low, runs } of stretchesOf(inReset)) {
      const value = valueOf(runs);
      addUnreset(low);
      free = low + value.width;
      addRegister(low, value.width, {
        next: valueOf(runsBetween(next, low, free)),
        reset: reset && { active: reset.active, value },
      });
    }
    addUnreset(net.width);
  }
  if (reset) {
    refuseWordWrites(reset.block, 'by an asynchronous reset');
    commitChecks(reset.block);
  }
  commitWords(block, edge);
  commitChecks(block);
}
