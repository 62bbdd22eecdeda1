// Questa, VCS and Riviera declare a net bit by bit, as `d [2]`, `d [1]`, `d [0]`. This makes one signal of those.
import { ChangeLog } from './change-log.js';
import { timeBetween } from './time.js';
import type { VcdVariable } from './vcd-declarations.js';
import type { Declaration, LoggedSignal } from './waveform.js';

/** One row of a waveform, with the variables that hold its bits from the left. */
export interface Row {
  readonly declaration: Declaration;
  readonly parts: readonly VcdVariable[];
}

/** 1 if the parts follow one another upward with no gap, -1 if downward, and otherwise 0. */
function directionOf(parts: readonly VcdVariable[]): number {
  const slices = parts.flatMap(({ slice }) => slice ?? []);
  const step = Math.sign(slices[1].left - slices[0].right);
  const isInStep = slices.every(({ left, right }, i) => {
    const follows = i === 0 || left === slices[i - 1].right + step;
    return follows && right === left + step * (parts[i].declaration.width - 1);
  });
  return isInStep ? step : 0;
}

function renamed(declaration: Declaration, name: string): Declaration {
  const prefix = declaration.path.slice(0, declaration.path.length - declaration.name.length);
  return { ...declaration, name, path: prefix + name };
}

/** A part of a bus under its own name, such as `d[1]` or `d[7:4]`. */
export function partDeclaration({ declaration, slice }: VcdVariable): Declaration {
  if (!slice || declaration.name !== slice.bus) return declaration;
  return renamed(declaration, `${slice.bus}[${slice.left}:${slice.right}]`);
}

function groupByBus(variables: readonly VcdVariable[]): VcdVariable[][] {
  const groups: VcdVariable[][] = [];
  const latest = new Map<string, VcdVariable[]>();
  for (const variable of variables) {
    const { declaration, slice } = variable;
    const path = slice && [...declaration.scope, slice.bus].join('.');
    const group = path === undefined ? undefined : latest.get(path);
    // Questa may declare a whole bus several times.
    if (group && group[0].slice?.left !== slice?.left) {
      group.push(variable);
      continue;
    }
    groups.push([variable]);
    if (path !== undefined) latest.set(path, groups[groups.length - 1]);
  }
  return groups;
}

/** The variables as rows, in the order of their declarations. */
export function rowsOf(variables: readonly VcdVariable[], warn: (problem: string) => void): Row[] {
  const rising: string[] = [];
  const rows = groupByBus(variables).flatMap((parts): Row[] => {
    const [{ declaration, slice }] = parts;
    if (!slice || parts.length === 1) return [{ declaration, parts }];
    const direction = directionOf(parts);
    if (direction === 0) return parts.map((part) => ({ declaration: partDeclaration(part), parts: [part] }));
    const width = parts.reduce((sum, part) => sum + part.declaration.width, 0);
    const whole = { ...renamed(declaration, slice.bus), width, isClock: false };
    if (direction > 0) rising.push(whole.path);
    return [{ declaration: whole, parts }];
  });
  if (rising.length > 0) {
    const others = rising.length > 1 ? ` and of ${rising.length - 1} more` : '';
    warn(
      `the bits of ${rising[0]}${others} are listed from the lowest number, which is shown as the most significant`,
    );
  }
  return rows;
}

/** The changes of a bus. A part that has no value yet is unknown. */
export function joinParts(parts: readonly LoggedSignal[]): ChangeLog {
  const joined = new ChangeLog();
  const readers = parts.map(({ log }) => log.entries());
  const next = readers.map((reader) => reader.next());
  const values = parts.map(({ width }) => 'x'.repeat(width));
  for (;;) {
    const times = next.flatMap((step) => (step.done ? [] : step.value[0]));
    if (times.length === 0) return joined;
    const now = times.reduce((a, b) => (timeBetween(b, a) < 0 ? b : a));
    parts.forEach((part, i) => {
      for (let step = next[i]; !step.done && step.value[0] === now; step = next[i] = readers[i].next())
        values[i] = part.decode(step.value[1]);
    });
    const bytes = Buffer.from(values.join(''), 'latin1');
    joined.add(now, bytes, 0, bytes.length, false);
  }
}
