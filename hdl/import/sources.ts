// Gathers the files that Yosys will need, since it runs without access to the disk.
import { statSync } from 'node:fs';
import { dirname, extname, resolve, sep } from 'node:path';
import { TickwireError } from '../errors.js';
import { readTextFile } from '../files.js';
import { normalPath } from './yosys-json.js';

/** A value for a parameter of a Verilog module. */
export type VerilogParameter = number | bigint | string | boolean;

export interface SourceOptions {
  readonly files: readonly string[];
  /** Defaults to the one module that no other instantiates. */
  readonly top?: string;
  /** Values for the top's parameters. A string such as `8'hff` is a literal, and any other a Verilog string. */
  readonly parameters?: Readonly<Record<string, VerilogParameter | undefined>>;
  /** Where `` `include `` and `$readmemh` look, after the source's own folder. */
  readonly includeDirs?: readonly string[];
  /** Macros. `true` defines one without a value. `SYNTHESIS` is always defined. */
  readonly defines?: Readonly<Record<string, string | number | boolean>>;
}

export interface YosysJob {
  readonly top: string;
  readonly script: string;
  /** By their paths inside Yosys. */
  readonly files: Readonly<Record<string, string>>;
  /** The user's path for each of those. */
  readonly paths: Readonly<Record<string, string>>;
}

export const WRAPPER = 'tickwire_import';
const LARGEST_FILE = 2 ** 28;

/** The same path, in characters that a Yosys script takes without quoting. */
const inside = (path: string): string =>
  `/files${resolve(path)
    .split(sep)
    .map((part) => part.replace(/[^\w.+-]/g, (odd) => `_${odd.charCodeAt(0)}_`))
    .join('/')
    .replace(/^(?!\/)/, '/')}`;
const withoutComments = (text: string): string =>
  text.replace(/"(?:\\.|[^"\\\n])*"|\/\/.*|\/\*[^]*?\*\//g, (token) => (token.startsWith('"') ? token : ' '));

export function checkIdentifier(name: string, what: string): string {
  if (/^[A-Za-z_][\w$]*$/.test(name)) return name;
  throw new TickwireError(`${JSON.stringify(name)} cannot be the name of a Verilog ${what}.`);
}

export function parameterLiteral(value: VerilogParameter): string {
  if (typeof value === 'string') {
    if (/^\d*'s?[bodh][\da-f_xz]+$/i.test(value)) return value;
    return `"${[...Buffer.from(value)].map((byte) => (/[ !#-[\]-_a-~]/.test(String.fromCharCode(byte)) ? String.fromCharCode(byte) : `\\${byte.toString(8).padStart(3, '0')}`)).join('')}"`;
  }
  if (typeof value === 'number' && !Number.isInteger(value)) return String(value);
  const number = BigInt(value);
  const size = (number < 0n ? -number : number).toString(2).length;
  return size < 32 ? String(number) : number < 0n ? `-${size + 1}'sd${-number}` : `${size}'d${number}`;
}

export function parameterList(parameters: SourceOptions['parameters'] = {}): string {
  const pairs = Object.entries(parameters).flatMap(([name, value]) =>
    value === undefined ? [] : `.${checkIdentifier(name, 'parameter')}(${parameterLiteral(value)})`,
  );
  return pairs.length > 0 ? ` #(${pairs.join(', ')})` : '';
}

export function gatherSources({
  files: given,
  top,
  parameters = {},
  includeDirs = [],
  defines = {},
}: SourceOptions): YosysJob {
  if (!Array.isArray(given) || given.length === 0)
    throw new TickwireError('importVerilog() needs a list of files.');
  const sources = [...new Set((given as string[]).map((file) => resolve(file)))];
  for (const folder of includeDirs)
    if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory())
      throw new TickwireError(`the include folder ${folder} does not exist.`);
  const [files, paths]: Record<string, string>[] = [{}, {}];
  const add = (path: string, at: string): void => {
    if ((statSync(path, { throwIfNoEntry: false })?.size ?? 0) > LARGEST_FILE)
      throw new TickwireError(`${path} is over the limit of ${LARGEST_FILE / 2 ** 20} MiB.`);
    files[at] ??= readTextFile(path);
    paths[at] = path;
  };

  // Any string may name a file to include or to read into a memory. Yosys looks beside the file that holds it.
  const macros = Object.entries(defines)
    .flatMap(([name, value]) =>
      value === false
        ? []
        : `\`define ${checkIdentifier(name, 'macro')} ${value === true ? '' : String(value).replace(/[\r\n]/g, ' ')}\n`,
    )
    .join('');
  const names = new Set([
    ...Object.values(parameters).filter((value) => typeof value === 'string'),
    ...stringsIn(macros),
  ]);
  const readers = new Set(sources);
  for (const reader of readers) {
    add(reader, inside(reader));
    for (const name of stringsIn(files[inside(reader)])) {
      names.add(name);
      const found = locate(name, [dirname(reader), ...includeDirs, '.']);
      if (
        found &&
        files[inside(reader)].includes('`include') &&
        !/^\.(hex|mem|bin|dat|txt)$/i.test(extname(found))
      )
        readers.add(found);
    }
  }
  for (const folder of new Set([...readers].map(dirname))) {
    for (const name of names) {
      const found = locate(name, [folder, ...includeDirs, '.', ...sources.map(dirname)]);
      if (found)
        add(
          found,
          decodeURIComponent(
            normalPath(encodeURI(name.startsWith('/') ? name : `${inside(folder)}/${name}`)),
          ),
        );
    }
  }

  const topName = checkTop(
    top,
    [...readers].map((reader) => withoutComments(files[inside(reader)])).join('\n'),
  );
  files['/defines.v'] = macros;
  files['/wrapper.v'] = `module ${WRAPPER}; ${topName}${parameterList(parameters)} top (); endmodule\n`;
  const read = (path: string): string =>
    `read_verilog -defer -icells ${/\.v$/i.test(path) && !usesSystemVerilog(files[path]) ? '' : '-sv '}${path}`;
  const script = [
    ...['/defines.v', ...sources.map(inside), '/wrapper.v'].map(read),
    `hierarchy -simcheck -top ${WRAPPER}`,
    'proc -norom -noopt',
    'write_json /netlist.json',
  ];
  return { top: topName, script: script.join('\n'), files, paths };
}

const stringsIn = (text: string): string[] =>
  [...withoutComments(text).matchAll(/"([^"\n%]{1,400})"/g)].map(([, name]) => name);

/** Many `.v` files use a little SystemVerilog. The others may use its keywords as names. */
const usesSystemVerilog = (text: string): boolean =>
  /\b(?:assert|assume|cover)\s*(?:property\s*)?\(|\b(?:always_(?:ff|comb|latch)|typedef)\b|\blogic\s+[[\w]|'[01]\b|\+\+/.test(
    withoutComments(text),
  );

function locate(name: string, folders: readonly string[]): string | undefined {
  const isFile = (path: string): boolean => {
    try {
      return statSync(path).isFile();
    } catch {
      return false;
    }
  };
  return folders.map((folder) => resolve(folder, name)).find(isFile);
}

function checkTop(top: string | undefined, text: string): string {
  const declared = [...new Set([...text.matchAll(/\bmodule\s+([A-Za-z_][\w$]*)/g)].map(([, name]) => name))];
  if (declared.length === 0) throw new TickwireError('the Verilog files declare no module.');
  const instantiated = new Set(
    [...text.matchAll(/(?<!\bmodule\s+)\b([A-Za-z_][\w$]*)(?=\s*#|\s+\\?[A-Za-z_][\w$]*\s*[([])/g)].map(
      ([, name]) => name,
    ),
  );
  const roots = declared.filter((name) => !instantiated.has(name));
  if (top === undefined ? roots.length === 1 : declared.includes(top)) return top ?? roots[0];
  const problem =
    top === undefined
      ? 'name the top module, with --top'
      : `there is no module '${top}' in the Verilog files`;
  throw new TickwireError(
    `${problem}. ${roots.length > 0 ? `Nothing instantiates ${roots.join(', ')}` : `They declare ${declared.join(', ')}`}.`,
  );
}
