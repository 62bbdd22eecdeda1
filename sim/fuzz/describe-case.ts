// A case, for a person to read.
import { inspect } from 'node:util';
import type { LateArrival } from '../engine/late-bits.js';
import type { ExactRun, FuzzCase } from './case.js';

const MOST_START_VALUES = 12;

const pairs = (values: object): string =>
  Object.entries(values)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name}=${value}`)
    .join(' ');

const show = (item: unknown): string =>
  inspect(structuredClone(item), { depth: 6, breakLength: Infinity, compact: true });

function stalledCycles(runs: readonly number[]): string {
  const spans: string[] = [];
  let at = 0;
  runs.forEach((run, i) => {
    if (i % 2 === 1 && run > 0) spans.push(run === 1 ? `${at}` : `${at}-${at + run - 1}`);
    at += run;
  });
  return spans.join(', ');
}

function describeExact({ start, unchecked = 0 }: ExactRun): string[] {
  const values = Object.entries(start);
  const more = values.length > MOST_START_VALUES ? ` and ${values.length - MOST_START_VALUES} more` : '';
  return [
    values.length > 0
      ? `first values: ${pairs(Object.fromEntries(values.slice(0, MOST_START_VALUES)))}${more}`
      : '',
    unchecked > 0
      ? `the power-up reset takes the first ${unchecked === 1 ? 'edge' : `${unchecked} edges`}`
      : '',
  ];
}

function describeConditions(played: FuzzCase): string[] {
  const { periods, randomInit, randomUnreached, randomMemories, resetAt, loneReset } = played;
  const { resetCycles = 1, resetInputs = {} } = played;
  const length = resetCycles > 1 ? `, for ${resetCycles} cycles` : '';
  return [
    periods ? `clock periods: ${pairs(periods)}` : '',
    randomInit === undefined ? '' : 'registers without a reset value start at random bits',
    randomUnreached === undefined ? '' : 'registers that the reset does not reach start at random bits',
    randomMemories === undefined ? '' : 'memories without first contents start at random bits',
    resetAt === undefined ? '' : `reset is pulsed in cycle ${resetAt}${length}`,
    loneReset === undefined
      ? ''
      : `once all is at rest, the domain of ${loneReset} is reset alone, and the case is played again`,
    pairs(resetInputs) && `inputs during reset: ${pairs(resetInputs)}`,
  ];
}

export function describeLateArrival({ path, clock, cycle, onTime, taken }: LateArrival): string {
  const width = (onTime | taken).toString(2).length;
  const bits = (value: bigint): string =>
    width > 16
      ? `0x${value.toString(16)}`
      : `${width > 1 ? '0b' : ''}${value.toString(2).padStart(width, '0')}`;
  return `a crossing bit is late after cycle ${cycle} of ${clock}: ${path} takes ${bits(taken)}, not ${bits(onTime)}`;
}

/** `explained` is the bench's own account, which stands in for the raw transactions. */
export function describeCase(played: FuzzCase, explained: readonly string[]): string[] {
  const { parameters, transactions, stalls, exact } = played;
  const raw = Object.entries(transactions).flatMap(([name, { items }]) =>
    items.map((item) => `${name}: ${show(item)}`),
  );
  return [
    pairs(parameters) && `parameters: ${pairs(parameters)}`,
    ...(exact ? describeExact(exact) : describeConditions(played)),
    ...(explained.length > 0 ? explained : raw),
    ...Object.entries(stalls).map(
      ([name, runs]) => stalledCycles(runs) && `${name} stalls in cycles ${stalledCycles(runs)}`,
    ),
  ].filter(Boolean);
}
