// Decides the checks of a tiny module by trying every run in the interpreter. It shares no code with the prover.
import { elaborate } from '../../../hdl/language/module.js';
import { unknownAtPowerUp } from '../../../sim/fuzz/start-state.js';
import { Interpreter } from '../../../sim/interpreter.js';

const product = (lists) =>
  lists.reduce((rows, list) => rows.flatMap((row) => list.map((x) => [...row, x])), [[]]);
const valuesOf = (width) => Array.from({ length: 2 ** width }, (_, i) => BigInt(i));

/** Whether some loop of steps without reset has an edge of every clock. `edges` are lists of `{ to, ticks }`. */
function hasFairLoop(edges, allTicks) {
  const order = [];
  const lowest = [];
  const component = [];
  const open = [];
  let count = 0;
  const visit = (at) => {
    order[at] = lowest[at] = count++;
    open.push(at);
    for (const { to } of edges[at]) {
      if (order[to] === undefined) visit(to);
      if (component[to] === undefined) lowest[at] = Math.min(lowest[at], lowest[to]);
    }
    if (lowest[at] === order[at]) for (const member of open.splice(open.indexOf(at))) component[member] = at;
  };
  edges.forEach((_, at) => order[at] === undefined && visit(at));
  const ticksIn = [];
  edges.forEach((list, at) =>
    list.forEach(({ to, ticks }) => component[at] === component[to] && (ticksIn[component[at]] |= ticks)),
  );
  return ticksIn.includes(allTicks);
}

/** For each check, the length of the shortest run that raises it, and whether any run triggers it. */
export function exhaust(module) {
  const design = elaborate(module);
  const top = design.source;
  const machine = new Interpreter(top);
  const clocks = [...top.clocks.keys()];
  const allTicks = 2 ** clocks.length - 1;
  const maskOf = (clock) => 1 << clocks.indexOf((clock ?? top.home).name);
  const resets = [...top.resets.values()];
  const inputs = top.ports.filter((port) => port.kind === 'input' && !resets.includes(port));
  const unknown = unknownAtPowerUp(design, { memories: true }).map(({ item }) => item);

  const cells = [
    ...[...machine.registers.keys()].map((item) => ({
      item,
      get: () => machine.registers.get(item),
      set: (value) => machine.load(item, value),
    })),
    ...top.memories.flatMap((item) =>
      Array.from({ length: item.depth }, (_, address) => ({
        item,
        get: () => machine.memories.get(item).get(BigInt(address)) ?? 0n,
        set: (value) => machine.write(item, address, value),
      })),
    ),
  ];

  // `owed` are the clocks that have had no edge in this reset, and `held` the inputs that must not change yet.
  const states = [];
  const numbers = new Map();
  const numberOf = (state, length) => {
    const key = `${state.values} ${state.held} ${state.phase} ${state.owed}`;
    if (!numbers.has(key)) numbers.set(key, states.push({ ...state, length }) - 1);
    return numbers.get(key);
  };
  const starts = cells.map(({ item, get }) => (unknown.includes(item) ? valuesOf(item.width) : [get()]));
  for (const values of product(starts)) numberOf({ values, held: [], phase: 'first', owed: allTicks }, 0);

  const found = new Map(top.checks.map((check) => [check.name, { check, triggers: false }]));
  const edges = [];
  for (const { values, held, phase, owed, length } of states) {
    const steps = [];
    edges.push(steps);
    for (const resetting of owed ? [true] : [false, true]) {
      const options = inputs.map((port, i) =>
        resetting || held[i] === undefined ? valuesOf(port.width) : [held[i]],
      );
      for (const given of product(options)) {
        for (let ticks = 1; ticks <= allTicks; ticks++) {
          cells.forEach(({ set }, i) => set(values[i]));
          inputs.forEach((port, i) => machine.set(port, given[i]));
          for (const port of resets) machine.set(port, BigInt(resetting !== port.clock.activeLowReset));
          machine.settle();
          const isHigh = ({ clock }, node) => (ticks & maskOf(clock)) > 0 && node && machine.get(node) === 1n;
          if (top.checks.some((check) => check.kind === 'assumption' && isHigh(check, check.fires))) continue;
          for (const result of phase === 'powering up' ? [] : found.values()) {
            if (isHigh(result.check, result.check.fires)) result.shortest ??= length + 1;
            if (isHigh(result.check, result.check.triggered)) result.triggers = true;
          }

          machine.edge(clocks.filter((_, i) => ticks & (1 << i)));
          const stillOwed = resetting ? (phase === 'running' ? allTicks : owed) & ~ticks : 0;
          const isPoweringUp = stillOwed && (phase === 'first' || phase === 'powering up');
          const next = {
            values: cells.map(({ get }) => get()),
            held: inputs.map((port, i) => (resetting || ticks & maskOf(port.clock) ? undefined : given[i])),
            phase: isPoweringUp ? 'powering up' : resetting ? 'resetting' : 'running',
            owed: stillOwed,
          };
          const to = numberOf(next, length + 1);
          if (!resetting) steps.push({ to, ticks });
        }
      }
    }
  }
  const checks = [...found.values()].filter(({ check }) => check.kind !== 'assumption');
  return { checks, isConsistent: hasFairLoop(edges, allTicks), states: states.length };
}
