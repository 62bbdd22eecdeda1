// What to read: the options of an import, joined with what its file lists say.
import { resolve } from 'node:path';
import { TickwireError } from '../errors.js';
import { kindOf, readSource } from '../yosys/disk-paths.js';
import { readFileLists } from './file-list.js';

/** A value for a parameter of a Verilog module. */
export type VerilogParameter = number | bigint | string | boolean;

export interface Progress {
  /** Stops the import at once. */
  readonly signal?: AbortSignal;
  /** Is told in a few words what the import is doing. */
  readonly onProgress?: (step: string) => void;
}

export interface SourceOptions extends Progress {
  readonly files: readonly string[];
  /** Lists of files and flags, as simulators take with `-f`. The other options come after them, and win. */
  readonly fileLists?: readonly string[];
  /** Defaults to the one module that no other instantiates. */
  readonly top?: string;
  /**
   * Values for the top's parameters. A string such as `8'hff` is a literal, and any other a Verilog string.
   * `bus.WIDTH` is a parameter of the interface on the port `bus`.
   */
  readonly parameters?: Readonly<Record<string, VerilogParameter | undefined>>;
  /** Where `` `include `` and `$readmemh` look, after the source's own folder. */
  readonly includeDirs?: readonly string[];
  /** Macros. `true` defines one without a value. */
  readonly defines?: Readonly<Record<string, string | number | boolean>>;
}

export const SOURCE_OPTIONS = [
  'files',
  'fileLists',
  'top',
  'parameters',
  'includeDirs',
  'defines',
  'signal',
  'onProgress',
] as const;

/** Every path is absolute. */
export interface Sources extends Progress {
  readonly files: readonly string[];
  readonly libraryFiles: readonly string[];
  readonly includeDirs: readonly string[];
  readonly libraryDirs: readonly string[];
  readonly libraryExtensions: readonly string[];
  readonly top?: string;
  /** As Verilog text. */
  readonly parameters: Readonly<Record<string, string>>;
  readonly defines: Readonly<Record<string, string>>;
  readonly notices: readonly string[];
}

export function checkIdentifier(name: string, what: string): string {
  if (/^[A-Za-z_][\w$]*$/.test(name)) return name;
  throw new TickwireError(`${JSON.stringify(name)} cannot be the name of a Verilog ${what}.`);
}

function inString(byte: number): string {
  const character = String.fromCharCode(byte);
  return /[ !#-[\]-_a-~]/.test(character) ? character : `\\${byte.toString(8).padStart(3, '0')}`;
}

function parameterLiteral(value: VerilogParameter): string {
  if (typeof value === 'string') {
    if (/^\d*'s?[bodh][\da-f_xz]+$/i.test(value)) return value;
    return `"${[...Buffer.from(value)].map(inString).join('')}"`;
  }
  if (typeof value === 'number' && !Number.isInteger(value)) return String(value);
  const number = BigInt(value);
  const size = (number < 0n ? -number : number).toString(2).length;
  return size < 32 ? String(number) : number < 0n ? `-${size + 1}'sd${-number}` : `${size}'d${number}`;
}

export function parameterTexts(parameters: SourceOptions['parameters'] = {}): Record<string, string> {
  const given = Object.entries(parameters).filter(
    (entry): entry is [string, VerilogParameter] => entry[1] !== undefined,
  );
  for (const [name] of given) for (const part of name.split('.')) checkIdentifier(part, 'parameter');
  return Object.fromEntries(given.map(([name, value]) => [name, parameterLiteral(value)]));
}

/** The `#(...)` of an instance, with a space before it. With `port`, that of the interface on that port. */
export function instanceParameters(parameters: Sources['parameters'], port?: string): string {
  const prefix = port === undefined ? '' : `${port}.`;
  const pairs = Object.entries(parameters)
    .filter(([name]) => name.startsWith(prefix) && !name.includes('.', prefix.length))
    .map(([name, text]) => `.${name.slice(prefix.length)}(${text})`);
  return pairs.length > 0 ? ` #(${pairs.join(', ')})` : '';
}

export const macroFile = ({ defines }: Sources): string =>
  Object.entries(defines)
    .map(([name, text]) => `\`define ${checkIdentifier(name, 'macro')} ${text.replace(/[\r\n]/g, ' ')}\n`)
    .join('');

export function gatherSources(options: Partial<SourceOptions>): Sources {
  const { files = [], fileLists = [], includeDirs = [], signal, onProgress } = options;
  const areLists = [files, fileLists].every((list) => Array.isArray(list));
  if (!areLists || files.length + fileLists.length === 0)
    throw new TickwireError('importVerilog() needs a list of files.');
  for (const folder of includeDirs)
    if (kindOf(folder) !== 'folder') throw new TickwireError(`the include folder ${folder} does not exist.`);
  // Reading one gives the reason.
  for (const file of files) if (kindOf(file) !== 'file') readSource(resolve(file));

  const listed = readFileLists(fileLists);
  const joined = (first: readonly string[], then: readonly string[]): string[] => [
    ...new Set([...first, ...then].map((path) => resolve(path))),
  ];
  const defines = Object.entries({ ...listed.defines, ...options.defines }).filter(
    ([, value]) => value !== false,
  );
  return {
    ...listed,
    files: joined(listed.files, files),
    includeDirs: joined(includeDirs, listed.includeDirs),
    top: options.top ?? listed.top,
    parameters: { ...listed.parameters, ...parameterTexts(options.parameters) },
    defines: Object.fromEntries(defines.map(([name, value]) => [name, value === true ? '' : String(value)])),
    signal,
    onProgress,
  };
}
