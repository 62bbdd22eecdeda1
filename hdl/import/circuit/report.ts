// What an import tells the user.
import { formatLocation } from '../../source/location.js';
import { instancePath, type Circuit, type LeftCheck, type Net } from './circuit.js';

const MOST_NAMED = 12;

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** Instances of one module have the same checks, which are named once. */
function describeLeft(left: readonly LeftCheck[]): string[] {
  const byReason = new Map<string, Set<string>>();
  const counts = new Map<string, number>();
  for (const { name, site, reason } of left) {
    const place = formatLocation(site.location);
    const names = byReason.get(reason) ?? new Set();
    byReason.set(
      reason,
      names.add(name.startsWith('line ') ? place : `'${name.replace(/^.*\./, '')}' (${place})`),
    );
    counts.set(reason, (counts.get(reason) ?? 0) + 1);
  }
  return [...byReason].map(([reason, names]) => {
    const because = reason.startsWith('of ') ? `because ${reason}` : `since ${reason}`;
    return `left ${counted(counts.get(reason) ?? 0, 'check')} unchecked, ${because}: ${[...names].join(', ')}.`;
  });
}

function describeUndriven(nets: readonly Net[]): string[] {
  const described = nets.map(({ name, hidden, instance, site }) => {
    const path = [instancePath(instance), name].filter(Boolean).join('.');
    return `${hidden ? 'part of ' : ''}'${path}' (${formatLocation(site.location)})`;
  });
  const names = [...new Set(described)];
  if (names.length === 0) return [];
  const more = names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : '';
  const subject = names.length === 1 ? 'It reads' : 'They read';
  return [
    `nothing drives ${names.slice(0, MOST_NAMED).join(', ')}${more}. ${subject} as 0, and can reach an output or a check.`,
  ];
}

export function noticesOfCircuit(circuit: Circuit, undriven: readonly Net[]): string[] {
  const { checks, leftChecks, settledChecks, top } = circuit;
  const kinds = (['assertion', 'assumption', 'cover'] as const)
    .map((kind) => [checks.filter((check) => check.kind === kind).length, kind] as const)
    .filter(([count]) => count > 0)
    .map(([count, kind]) => counted(count, kind));
  const details = kinds.length > 0 ? ` (${kinds.join(', ')})` : '';
  const unseen = circuit.mayLackChecks ? ', beside any that are hidden from synthesis' : '';
  const settled =
    settledChecks > 0
      ? ` Another ${settledChecks}, of parameters and start values, held when it was read.`
      : '';
  return [
    `${top.moduleName}: took ${counted(checks.length, 'check')}${details} and left ${leftChecks.length}${unseen}.${settled}`,
    ...describeLeft(leftChecks),
    ...describeUndriven(undriven),
    ...circuit.notices,
  ];
}
