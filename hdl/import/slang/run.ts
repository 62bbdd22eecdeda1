// Has slang check the sources and print their elaborated tree.
import { OWN, pathInYosys } from '../../yosys/disk-paths.js';
import { runCached } from '../cache.js';
import { Refusal } from '../refusal.js';
import { macroFile, type Sources } from '../sources.js';
import { parseDiagnostics, VALUE_WARNINGS, type Diagnostic } from './diagnostics.js';
import { parseTree, type Tree } from './tree.js';

/** How the sources are taken. */
export interface Dialect {
  /** With `SYNTHESIS` defined, and without what stands under `translate_off`. */
  readonly forSynthesis: boolean;
  /** In `.v` files, SystemVerilog's keywords are ordinary names. */
  readonly oldKeywords: boolean;
}

export interface SlangResult {
  readonly tree?: Tree;
  readonly diagnostics: readonly Diagnostic[];
  /** The files that it read. */
  readonly files: readonly string[];
}

/** What other simulators let pass. */
const LENIENT = [
  '--allow-use-before-declare',
  '--relax-enum-conversions',
  '--relax-string-conversions',
  '--allow-hierarchical-const',
  '--allow-toplevel-iface-ports',
  '--allow-recursive-implicit-call',
  '--allow-bare-value-param-assigment',
  '--allow-self-determined-stream-concat',
  '--allow-merging-ansi-ports',
  '--allow-genblk-reference',
  '--allow-macro-trailing-space',
  '--allow-lib-module-redef',
  ...[
    'misplaced-trailing-separator',
    'explicit-static',
    'implicit-port-type-mismatch',
    'finish-num',
    'literal-leading-underscore',
    'string-int-concat',
    'nonstandard-sys-func',
    'format-too-many-args',
    'missing-format',
    'nested-comment',
  ].map((name) => `-Wno-${name}`),
  ...VALUE_WARNINGS.flatMap((name) => [`-W${name}`, `-Wno-error=${name}`]),
];

const LIMITS = [
  '--max-constexpr-steps 100000000',
  '--max-generate-steps 16777216',
  '--max-parse-depth 8192',
  '--error-limit 0',
];
const FORMAL_FUNCTIONS = [
  'function longint $anyconst()',
  'function longint $anyseq()',
  'function bit $initstate()',
];

/** One word of slang's command file, which takes a backslash before any character. */
const word = (text: string): string => text.replace(/[^\w./=-]/g, '\\$&');

function commandFile(sources: Sources, { forSynthesis, oldKeywords }: Dialect, hasWrapper: boolean): string {
  const { files, libraryFiles, includeDirs, libraryDirs, libraryExtensions, top, parameters } = sources;
  const each = (flag: string, paths: readonly string[]): string[] =>
    paths.map((path) => `${flag} ${pathInYosys(path)}`);
  const overrides = Object.entries(parameters).filter(([name]) => !name.includes('.'));
  const oldFiles = [...files, ...libraryFiles].filter((file) => oldKeywords && /\.v$/i.test(file));
  return [
    '-j 1 --single-unit --libraries-inherit-macros --dump-ast --ast-compilation-only --diag-json -',
    ...LENIENT,
    ...LIMITS,
    ...FORMAL_FUNCTIONS.map((prototype) => `--define-system-task ${word(prototype)}`),
    ...(forSynthesis ? [] : ['--no-synthesis-define --no-default-translate-off-format']),
    ...oldFiles.map((file) => `--map-keyword-version 1364-2005+${pathInYosys(file)}`),
    // As in Verilator, either kind of folder serves for includes and for modules.
    ...each('-I', [...includeDirs, ...libraryDirs, process.cwd()]),
    ...each('-y', [...libraryDirs, ...includeDirs]),
    ...libraryExtensions.map((extension) => `-Y ${word(extension)}`),
    ...(top === undefined ? [] : [`--top ${word(top)}`]),
    ...overrides.map(([name, text]) => `-G ${word(`${name}=${text}`)}`),
    `${OWN}/defines.sv`,
    ...files.map(pathInYosys),
    ...each('-v', libraryFiles),
    ...(hasWrapper ? [`${OWN}/wrapper.sv`] : []),
  ].join('\n');
}

export async function runSlang(sources: Sources, dialect: Dialect, wrapper?: string): Promise<SlangResult> {
  const files = {
    [`${OWN}/command.f`]: commandFile(sources, dialect, wrapper !== undefined),
    [`${OWN}/defines.sv`]: macroFile(sources),
    [`${OWN}/wrapper.sv`]: wrapper ?? '',
  };
  const job = { script: `read_slang -f ${OWN}/command.f`, files, readsDisk: [], printsTree: true };
  const { status, crash, log, output, consulted } = await runCached(job, sources);
  const diagnostics = parseDiagnostics(log);
  if (crash !== undefined || (status !== 0 && !diagnostics.some(({ isError }) => isError)))
    throw new Refusal(
      `slang could not read the design: ${crash ?? log.trim().split('\n').slice(-3).join(' ')}`,
      'parsing',
    );
  return {
    tree: output.length > 0 ? parseTree(output) : undefined,
    diagnostics,
    files: Object.keys(consulted).filter((path) => !/^(folder|absent)$/.test(consulted[path])),
  };
}
