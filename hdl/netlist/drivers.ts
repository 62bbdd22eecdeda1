// Turns each signal's assignments into one expression, and finds the signals that would be latches.
import { ElaborationError } from '../errors.js';
import { formatLocation } from '../source/location.js';
import {
  localName,
  type Assignment,
  type Branch,
  type Decision,
  type ModuleNetlist,
  type Node,
  type Signal,
} from './netlist.js';
import { cat, constant, mux, slice } from './nodes.js';

/** The value of each wire, output and instance input, and the next value of each register before reset. */
export type Drivers = Map<Signal, Node>;

/** With `lenient`, bits that nothing drives are 0. Otherwise they are an error. */
export function resolveDrivers(module: ModuleNetlist, lenient = false): Drivers {
  const bySignal = new Map<Signal, Assignment[]>();
  for (const signal of module.signals) {
    if (signal.kind !== 'input' && signal.kind !== 'instanceOutput') bySignal.set(signal, []);
  }
  for (const assignment of module.assignments) bySignal.get(assignment.target)?.push(assignment);

  const drivers: Drivers = new Map();
  for (const [signal, assignments] of bySignal) {
    const parts = segmentsOf(signal, assignments).map((segment) => {
      const held = signal.kind === 'register' ? slice(signal, segment.low, segment.width) : undefined;
      const start = held ?? (lenient ? constant(segment.width, 0n) : undefined);
      const value = fold(segment, start, held ? undefined : signal.scope);
      if (!isComplete(value)) throw undriven(signal, segment);
      return value;
    });
    drivers.set(signal, cat(parts.reverse()));
  }
  return drivers;
}

/** A run of bits that every assignment covers wholly or not at all. */
interface Segment {
  readonly low: number;
  readonly width: number;
  readonly assignments: Assignment[];
}

function segmentsOf(signal: Signal, assignments: Assignment[]): Segment[] {
  if (assignments.every(({ value }) => value.width === signal.width)) {
    return [{ low: 0, width: signal.width, assignments }];
  }
  const edges = assignments.flatMap(({ low, value }) => [low, low + value.width]);
  const cuts = [...new Set([0, signal.width, ...edges])].sort((a, b) => a - b);
  const position = new Map(cuts.map((cut, i) => [cut, i]));
  const segments = cuts
    .slice(1)
    .map((end, i): Segment => ({ low: cuts[i], width: end - cuts[i], assignments: [] }));
  for (const assignment of assignments) {
    const end = assignment.low + assignment.value.width;
    for (let i = position.get(assignment.low) ?? 0; cuts[i] < end; i++)
      segments[i].assignments.push(assignment);
  }
  return segments;
}

/** A value that is missing on some path. A later assignment may still fill the hole. */
interface Incomplete {
  readonly op: 'incomplete';
  readonly condition: Node;
  readonly sides: readonly [ifFalse: Partial, ifTrue: Partial];
}
type Partial = Node | Incomplete | undefined;

const isComplete = (value: Partial): value is Node => value !== undefined && value.op !== 'incomplete';

interface Frame {
  readonly decision: Decision;
  readonly sides: [ifFalse: Partial, ifTrue: Partial];
  branch: Branch;
}

/** Replays the assignments with a stack of open decisions, since an `elseWhen` chain can be very deep. */
function fold({ low, width, assignments }: Segment, start: Partial, scope: Branch | undefined): Partial {
  const open: Frame[] = [];
  const frames = new Map<Decision, Frame>();
  let value = start;

  const closeDownTo = (keep: Frame | undefined): void => {
    for (let top = open.at(-1); top && top !== keep; top = open.at(-1)) {
      top.sides[Number(top.branch.taken)] = value;
      const [ifFalse, ifTrue] = top.sides;
      const { condition } = top.decision;
      value =
        isComplete(ifTrue) && isComplete(ifFalse)
          ? mux(condition, ifTrue, ifFalse)
          : { op: 'incomplete', condition, sides: top.sides };
      frames.delete(top.decision);
      open.pop();
    }
  };

  for (const assignment of assignments) {
    const toEnter: Branch[] = [];
    let branch = assignment.branch;
    while (branch && branch !== scope && !frames.has(branch.decision)) {
      toEnter.push(branch);
      branch = branch.decision.parent;
    }
    const shared = branch && frames.get(branch.decision);
    closeDownTo(shared);
    if (shared && branch && shared.branch.taken !== branch.taken) {
      shared.sides[Number(shared.branch.taken)] = value;
      value = shared.sides[Number(branch.taken)];
      shared.branch = branch;
    }
    for (const entered of toEnter.reverse()) {
      const { decision } = entered;
      const sameTest =
        value?.op === 'incomplete' && value.condition === decision.condition ? value : undefined;
      const frame: Frame = {
        decision,
        branch: entered,
        sides: sameTest ? [...sameTest.sides] : [value, value],
      };
      value = frame.sides[Number(entered.taken)];
      frames.set(decision, frame);
      open.push(frame);
    }
    value = slice(assignment.value, low - assignment.low, width);
  }
  closeDownTo(undefined);
  return value;
}

function undriven(signal: Signal, { low, width, assignments }: Segment): ElaborationError {
  const bits = width === signal.width ? '' : width === 1 ? `[${low}]` : `[${low + width - 1}:${low}]`;
  const noun = signal.kind === 'instanceInput' ? 'input' : signal.kind;
  const subject = `${noun} '${localName(signal)}${bits}' in module ${signal.owner.name}`;
  let problem: string;
  if (assignments.length > 0) {
    const places = [...new Set(assignments.map(({ site }) => formatLocation(site.location)))];
    problem =
      `${subject} is not assigned on every path, which would make a latch. It is set only under a condition, ` +
      `at ${places.slice(0, 4).join(', ')}. Set a default before the condition, or add .otherwise().`;
  } else if (signal.kind === 'instanceInput') {
    problem = `${subject} is not connected. Drive it with .set(), assign() or connect().`;
  } else {
    problem = `${subject} is never assigned. Drive it with .set() or assign().`;
  }
  return new ElaborationError(problem, signal.site.location);
}
