// The files that campaigns leave. Each names its format and version, is written whole or not at all, and is
// checked when it is read. docs/formats.md describes them.
import { dirname, relative, resolve } from 'node:path';
import * as v from 'valibot';
import { TickwireError } from '../../hdl/errors.js';
import type { Module } from '../../hdl/language/module.js';
import { portList } from '../../hdl/language/ports.js';
import { typeName } from '../../hdl/language/types.js';
import { COVERAGE_KINDS, type Coverage } from '../coverage.js';
import { readTextFile, writeFileAtomically } from '../../hdl/files.js';
import { benchOf } from './automatic.js';
import { CHECK_KINDS } from './basis.js';
import { benchParameters, type Bench } from './bench.js';
import type { FuzzCase } from './case.js';
import { designSource, parameterValues, relativeTo, withPaths, type DesignSource } from './design-source.js';
import type { FuzzFailure } from './report.js';
import { MOST_RESET_CYCLES } from './resets.js';

/** Each version adds optional parts to the one before, so one schema reads them all. */
const VERSION = 2;
const count = v.pipe(v.number(), v.safeInteger(), v.minValue(0));
const upTo = (most: number): v.GenericSchema<number> => v.pipe(count, v.maxValue(most));

const names = v.array(v.string());
const counts = v.record(v.string(), count);
const bitsByName = v.record(v.string(), v.bigint());

const exactRun = v.object({
  start: bitsByName,
  steps: v.array(v.object({ clocks: v.optional(v.pipe(names, v.minLength(1))), inputs: bitsByName })),
  unchecked: v.optional(count),
});

const fuzzCase = v.object({
  parameters: parameterValues,
  periods: v.optional(v.record(v.string(), v.pipe(count, v.minValue(1), v.maxValue(1e9)))),
  randomInit: v.optional(count),
  randomUnreached: v.optional(count),
  randomMemories: v.optional(count),
  resetAt: v.optional(count),
  loneReset: v.optional(v.string()),
  resetCycles: v.optional(v.pipe(upTo(MOST_RESET_CYCLES), v.minValue(1))),
  resetInputs: v.optional(v.record(v.string(), upTo(2 ** 32 - 1))),
  lateBits: v.optional(count),
  binaryCount: v.optional(v.string()),
  waived: v.optional(names),
  passedOver: v.optional(names),
  exact: v.optional(exactRun),
  transactions: v.record(
    v.string(),
    v.pipe(
      v.object({
        items: v.array(v.unknown()),
        origins: v.array(v.pipe(v.number(), v.integer())),
        chosen: v.optional(v.boolean()),
      }),
      v.check(({ items, origins }) => items.length === origins.length, 'each item needs one origin'),
    ),
  ),
  stalls: v.record(v.string(), v.array(upTo(1e7))),
  inputs: v.record(
    v.string(),
    v.pipe(
      v.object({ rows: upTo(1e7), columns: v.record(v.string(), v.array(upTo(2 ** 32 - 1))) }),
      v.check(
        ({ rows, columns }) => Object.values(columns).every(({ length }) => length === rows),
        'each column needs one cell for each row',
      ),
    ),
  ),
});

const benchName = v.object({ name: v.string(), schema: count });

const verdictBasis = v.object({
  checks: v.array(
    v.object({ name: v.string(), module: v.string(), kind: v.picklist(CHECK_KINDS), triggered: v.boolean() }),
  ),
  benchMayCheck: v.boolean(),
  transfers: counts,
  channels: counts,
  endedEarly: counts,
  waivers: v.array(v.object({ name: v.string(), checks: names, brokenIn: count })),
  notices: names,
});

const SCHEMAS = {
  failure: v.object({
    design: v.optional(designSource),
    bench: benchName,
    ports: v.record(v.string(), v.string()),
    failure: v.object({ name: v.string(), message: v.string(), cycles: count }),
    case: fuzzCase,
  }),
  corpus: v.object({ bench: benchName, cases: v.array(fuzzCase) }),
  coverage: v.object({
    bench: benchName,
    /** Tells campaigns apart, so that merging one twice does not count it twice. */
    campaigns: v.array(
      v.object({ id: v.string(), runs: count, cycles: count, seconds: v.number(), passed: v.boolean() }),
    ),
    basis: v.optional(verdictBasis),
    points: v.array(
      v.object({
        kind: v.picklist(COVERAGE_KINDS),
        module: v.string(),
        name: v.string(),
        file: v.string(),
        line: count,
        hits: count,
        toggles: v.optional(
          v.object({ width: upTo(2 ** 20), mask: v.pipe(v.string(), v.regex(/^[\da-f]+$/)) }),
        ),
      }),
    ),
  }),
};

export type StoredKind = keyof typeof SCHEMAS;
export type Stored<K extends StoredKind> = v.InferOutput<(typeof SCHEMAS)[K]>;
type Frozen<T> = T extends object ? { readonly [K in keyof T]: Frozen<T[K]> } : T;

/** JSON has no bigints, byte arrays or `undefined` in lists, so they are tagged. */
function tag(this: unknown, key: string, value: unknown): unknown {
  const raw = (this as Record<string, unknown>)[key];
  if (typeof raw === 'bigint') return { $bigint: raw.toString() };
  if (raw instanceof Uint8Array) return { $bytes: Buffer.from(raw).toString('hex') };
  if (typeof raw === 'number' && (!Number.isFinite(raw) || Object.is(raw, -0)))
    return { $number: Object.is(raw, -0) ? '-0' : String(raw) };
  if (raw === undefined && Array.isArray(this)) return { $undefined: true };
  const isPlain =
    typeof raw !== 'object' ||
    raw === null ||
    Array.isArray(raw) ||
    [null, Object.prototype].includes(Object.getPrototypeOf(raw) as object);
  if (isPlain && typeof raw !== 'function') return value;
  throw new TickwireError(
    `the case cannot be saved: '${key}' is not plain data. Transactions may hold numbers, bigints, strings, booleans, arrays, objects and Uint8Arrays.`,
  );
}

function untag(_key: string, value: unknown): unknown {
  const { $bigint, $bytes, $number, $undefined } = Object(value) as Record<string, unknown>;
  if (typeof $bigint === 'string') return BigInt($bigint);
  if (typeof $bytes === 'string') return new Uint8Array(Buffer.from($bytes, 'hex'));
  if (typeof $number === 'string') return Number($number);
  return $undefined === true ? undefined : value;
}

export function writeStored<K extends StoredKind>(path: string, kind: K, content: Frozen<Stored<K>>): void {
  const text = JSON.stringify(
    { format: `tickwire-${kind}`, version: VERSION, ...content },
    tag,
    kind === 'failure' ? 2 : undefined,
  );
  // A list of numbers reads better on one line.
  writeFileAtomically(
    path,
    `${text.replace(/\[\n[\s\d,-]+\]/g, (list) => list.replace(/\s+/g, '').replaceAll(',', ', '))}\n`,
  );
}

export function readStored<K extends StoredKind>(path: string, kind: K): Stored<K> {
  const text = readTextFile(path);
  let content: { format?: unknown; version?: unknown };
  try {
    content = Object(JSON.parse(text, untag)) as object;
  } catch (error) {
    const ours = /^\s*\{/.test(text);
    const problem =
      text.trim() === ''
        ? 'it is empty'
        : ours
          ? `it is cut off or damaged (${(error as Error).message})`
          : 'it is not JSON';
    throw new TickwireError(`cannot read ${path} as a ${kind} file: ${problem}.`);
  }
  if (content.format !== `tickwire-${kind}`) {
    const actual =
      typeof content.format === 'string' ? `its format is '${content.format}'` : 'it names no format';
    throw new TickwireError(`${path} is not a Tickwire ${kind} file: ${actual}.`);
  }
  if (typeof content.version !== 'number')
    throw new TickwireError(`${path} is damaged at version: expected a number.`);
  if (!Number.isInteger(content.version) || content.version < 1 || content.version > VERSION) {
    throw new TickwireError(
      `${path} has format version ${content.version}, and this Tickwire reads versions 1 to ${VERSION}. A newer release may read it.`,
    );
  }
  const { issues, output } = v.safeParse(SCHEMAS[kind], content, { abortEarly: true });
  if (issues)
    throw new TickwireError(
      `${path} is damaged at ${v.getDotPath(issues[0]) ?? 'its top'}: ${issues[0].message}.`,
    );
  return output;
}

export const nameOfBench = ({ name, schema = 1 }: Bench): Stored<'corpus'>['bench'] => ({ name, schema });

function portsOf(bench: Bench, played: FuzzCase): Record<string, string> {
  const { ports } = bench.module(benchParameters(bench, played.parameters));
  return Object.fromEntries(
    portList(ports).map(({ path, port }) => [path, `${port.direction} ${typeName(port.type)}`]),
  );
}

/** Writes a failing case as versioned JSON. */
export function saveCase(
  path: string,
  subject: Module | Bench,
  failure: Pick<FuzzFailure, 'name' | 'message' | 'cycles' | 'case'>,
): void {
  saveCaseOfDesign(path, subject, failure, undefined);
}

/** The same, with what the command line needs to load the design again. */
export function saveCaseOfDesign(
  path: string,
  subject: Module | Bench,
  failure: Parameters<typeof saveCase>[2],
  design: DesignSource | undefined,
): void {
  const bench = benchOf(subject);
  const { name, message, cycles, case: played } = failure;
  const source = design && relativeTo(dirname(path), design);
  writeStored(path, 'failure', {
    design: source,
    bench: nameOfBench(bench),
    ports: portsOf(bench, played),
    failure: { name, message, cycles },
    case: played,
  });
}

/** The design that a failure file names, with its paths made absolute. */
export function designOfCase(path: string): DesignSource | undefined {
  const { design } = readStored(path, 'failure');
  return design && withPaths(design, (file) => resolve(dirname(path), file));
}

export function checkSchema(path: string, saved: Stored<'corpus'>['bench'], bench: Bench): void {
  if (saved.schema === nameOfBench(bench).schema) return;
  throw new TickwireError(
    `${path} no longer fits: it has schema ${saved.schema} of the bench '${saved.name}', which now has schema ${bench.schema ?? 1}.`,
  );
}

/** Reads a saved case, and checks that it fits the design's ports, parameters and schema. */
export function loadCase(path: string, subject: Module | Bench): FuzzCase {
  const bench = benchOf(subject);
  const saved = readStored(path, 'failure');
  checkSchema(path, saved.bench, bench);
  const ports = portsOf(bench, saved.case);
  for (const name of Object.keys({ ...saved.ports, ...ports })) {
    const [then, now] = [saved.ports[name], ports[name]] as (string | undefined)[];
    if (then === now) continue;
    const change = !now
      ? `the port '${name}' is gone`
      : !then
        ? `the port '${name}' is new`
        : `the port '${name}' was ${then} and is now ${now}`;
    throw new TickwireError(`${path} no longer fits ${bench.name}: ${change}. Fuzz again to get a new case.`);
  }
  return saved.case;
}

/** Stored paths are relative to the working directory, so that shards from different machines merge. */
export function portableCoverage({ points }: Coverage): Coverage {
  return {
    points: points.map((point) => ({
      ...point,
      file: point.file && relative('.', point.file).replaceAll('\\', '/'),
    })),
  };
}
