// Finds what a <design> argument stands for.
import { existsSync, statSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import type { BundledDesign } from '../designs/kit/entry.js';
import { bundledDesignNames, loadBundledDesign } from '../designs/kit/registry.js';
import { TickwireError } from '../hdl/errors.js';
import { readTextFile } from '../hdl/files.js';
import type { ImportOptions } from '../hdl/import/import-verilog.js';
import { elaborate, isModule, type Module } from '../hdl/language/module.js';
import { describe } from '../hdl/language/types.js';
import type { DataCheck } from '../lib/testing/checks/bus-bench.js';
import { benchOf } from '../sim/fuzz/automatic.js';
import { benchParameters, isBench, type Bench } from '../sim/fuzz/bench.js';
import type { ParameterValues } from '../sim/fuzz/case.js';
import type { DesignSource, OneDesign } from '../sim/fuzz/design-source.js';
import { importDesignFile } from './import-file.js';
import { noticeFindings } from './lint/notices.js';
import { each, isVerilog, isVerilogSource, loadVerilog } from './load-verilog.js';
import { notice } from './output.js';

export interface DesignFlags {
  readonly parameter?: ParameterValues;
  readonly top?: string;
  readonly fileList?: string[];
  readonly include?: string[];
  readonly define?: string[];
  readonly clock?: string[];
  readonly reset?: string[];
  readonly resetLow?: string[];
  readonly assume?: string[];
  readonly axi?: string[];
  readonly stream?: string[];
  readonly bind?: boolean;
  readonly check?: string[];
  readonly against?: string | string[];
  readonly againstParameter?: ParameterValues;
  readonly traffic?: Record<string, string>;
}

export interface LoadedDesign {
  readonly source: DesignSource;
  readonly bench: Bench;
  /** The bench's parameters that the user fixed. */
  readonly parameters: ParameterValues;
  readonly bundled?: BundledDesign;
  /** The hardware alone. */
  module(): Module;
}

function verilogOptions(flags: DesignFlags): NonNullable<OneDesign['options']> {
  const { top, define, clock, reset, resetLow, assume, axi, stream, bind } = flags;
  const fileList = flags.fileList?.map((list) => resolve(list));
  const include = flags.include?.map((folder) => resolve(folder));
  return { top, fileList, include, define, clock, reset, resetLow, assume, axi, stream, bind };
}

function verilogSource(files: readonly string[], flags: DesignFlags): OneDesign {
  // There is no data to check without buses.
  const needsBuses =
    (flags.check ?? flags.against) !== undefined && (flags.axi ?? flags.stream) === undefined;
  const options = verilogOptions({ ...flags, bind: flags.bind ?? (needsBuses || undefined) });
  return { files: files.map((file) => resolve(file)), parameters: flags.parameter, options };
}

function codeSource(words: readonly string[], parameters?: ParameterValues): OneDesign {
  if (words.length > 1) throw new TickwireError(`expected one design, but got ${words.join(', ')}.`);
  const [word] = words;
  if (bundledDesignNames().includes(word.toLowerCase())) return { name: word.toLowerCase(), parameters };
  const [file, name] = splitName(word);
  if (!existsSync(file) && !/[./\\]/.test(file)) {
    throw new TickwireError(
      `there is no design or file '${file}'. The bundled designs are ${bundledDesignNames().join(', ')}.`,
    );
  }
  return { files: [resolve(file)], export: name, parameters };
}

/** Takes `file:name` apart. */
function splitName(word: string): [file: string, name?: string] {
  const match = existsSync(word) ? null : /^(.+):([\w$]+)$/.exec(word);
  return match ? [match[1], match[2]] : [word];
}

/**
 * The design that `--against` names. It gets the first one's flags, but for its file list. `old.v:name` names its top,
 * which is otherwise that of `--top` if it has such a module.
 */
export function secondSource(named: string | readonly string[], flags: DesignFlags): OneDesign {
  const words = [named].flat();
  const parts = words.map(splitName);
  const files = parts.map(([file]) => file);
  const parameter = flags.againstParameter ?? flags.parameter;
  if (!files.every(isVerilog)) return codeSource(words, parameter);
  const declares = (file: string): boolean =>
    existsSync(file) &&
    readTextFile(file)
      .split(/[^\w$]+/)
      .join(' ')
      .includes(`module ${flags.top} `);
  const top = parts.find(([, name]) => name)?.[1] ?? (files.some(declares) ? flags.top : undefined);
  return verilogSource(files, { ...flags, parameter, top, fileList: undefined });
}

export function designSource(words: readonly string[], flags: DesignFlags): DesignSource {
  const { check, traffic } = flags;
  if (words.length === 0 && !flags.fileList)
    throw new TickwireError("name a design, or a file list with -f. See 'tickwire --help'.");
  const against = flags.against === undefined ? undefined : secondSource(flags.against, flags);
  const checks = (check ?? against ?? traffic) && { checks: { check, against, traffic } };
  if (words.every(isVerilog)) return { ...verilogSource(words, flags), ...checks };

  const misplaced = Object.entries(verilogOptions(flags)).find(([, value]) => value !== undefined);
  if (misplaced && !(against && isVerilogSource(against)))
    throw new TickwireError(
      `--${misplaced[0].replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)} is for Verilog files, which end in .v or .sv.`,
    );
  return { ...codeSource(words, flags.parameter), ...checks };
}

export async function loadDesign(source: DesignSource): Promise<LoadedDesign> {
  const design = await loadLinted(source);
  if (source.lockstep) {
    const { inLockstep } = await import('../sim/prove/lockstep.js');
    const both = inLockstep(design.module(), (await loadLinted(source.lockstep)).module());
    return { source, bench: benchOf(both), parameters: {}, module: () => both };
  }
  if (!source.checks) return design;
  const { check, against, traffic } = source.checks;
  const { busBench } = await import('../lib/testing/checks/bus-bench.js');
  const module = design.module();
  if (!design.bench.automatic)
    notice(
      `the bench of ${design.bench.name} is not used with --check, --against or --traffic, and its parameters do not vary.`,
    );
  const reference = against && (await loadLinted(against)).module();
  const bench = busBench(module, { check: check as DataCheck[] | undefined, against: reference, traffic });
  return { source, bench, parameters: {}, module: () => module };
}

async function loadLinted(source: DesignSource): Promise<LoadedDesign> {
  return noticeFindings(await loadOne(source));
}

async function loadOne(source: DesignSource): Promise<LoadedDesign> {
  const { name, files = [], parameters = {} } = source;
  const bundled = name === undefined ? undefined : await loadBundledDesign(name);
  const subject =
    bundled?.bench ??
    (isVerilogSource(source)
      ? await loadVerilog(source, await bindingsOf(source))
      : await loadExport(files[0], source.export, parameters));
  if (!isBench(subject)) return { source, bench: benchOf(subject), parameters: {}, module: () => subject };
  const all = benchParameters(subject, parameters);
  return {
    source,
    bench: subject,
    parameters,
    bundled,
    module: () => bundled?.module?.(all) ?? subject.module(all),
  };
}

async function bindingsOf({
  options = {},
}: DesignSource): Promise<Pick<ImportOptions, 'interfaces' | 'bind'>> {
  const { bindAll, bindAxi, bindStream } = await import('../lib/bind/index.js');
  const interfaces = { ...each(options.axi, bindAxi), ...each(options.stream, bindStream) };
  return { interfaces, bind: options.bind ? bindAll : undefined };
}

async function loadExport(
  file: string,
  wanted: string | undefined,
  parameters: ParameterValues,
): Promise<Module | Bench> {
  const shown = relative('.', file).startsWith('..') ? file : relative('.', file);
  if (!statSync(file, { throwIfNoEntry: false })?.isFile())
    throw new TickwireError(
      `cannot read ${shown}: ${existsSync(file) ? 'it is a folder' : 'there is no such file'}.`,
    );
  const exports = await importDesignFile(file);
  const names = Object.keys(exports);
  const designs = names.filter(
    (key) =>
      isModule(exports[key]) ||
      isBench(exports[key]) ||
      typeof exports[key] === 'function' ||
      exports[key] instanceof Promise,
  );
  const name = wanted ?? (names.includes('default') || designs.length !== 1 ? 'default' : designs[0]);
  if (!names.includes(name)) {
    const choices =
      designs.length > 0
        ? `Name one of ${designs.map((key) => `${shown}:${key}`).join(', ')}.`
        : 'Export a module from it.';
    throw new TickwireError(
      `${shown} has no ${name === 'default' ? 'default export' : `export '${name}'`}. ${choices}`,
    );
  }

  const what = `${name === 'default' ? 'the default export' : `the export '${name}'`} of ${shown}`;
  let value = await exports[name];
  if (typeof value === 'function')
    value = await callWith(value as (...args: unknown[]) => unknown, parameters, what);
  else if (isModule(value) && Object.keys(parameters).length > 0)
    throw new TickwireError(`${what} is a finished module, so it takes no parameters.`);
  if (isModule(value) || isBench(value)) return value;
  throw new TickwireError(`${what} gives ${describe(value)}, not a module or a bench.`);
}

/** Passes parameters by position to `(width, depth) => ...`, and as one object to `({ width }) => ...` or `(options) => ...`. */
async function callWith(
  make: (...args: unknown[]) => unknown,
  parameters: ParameterValues,
  what: string,
): Promise<unknown> {
  const list = /^(?:async\b\s*)?(?:function\b[^(]*)?(?:\(([^)]*)\)|([\w$]+)\s*=>)/.exec(make.toString());
  const declared = (list?.[1] ?? list?.[2] ?? '').split(',').map((part) => /^\s*([\w$]+)/.exec(part)?.[1]);
  const given = Object.keys(parameters);
  const takesObject =
    declared.length === 1
      ? !given.includes(declared[0] ?? '') &&
        (!declared[0] || /opt|param|config|args|props|settings/i.test(declared[0]))
      : !declared[0];

  if (!takesObject) {
    const unknown = given.find((key) => !declared.includes(key));
    if (unknown)
      throw new TickwireError(`${what} has no parameter '${unknown}'. It has ${declared.join(', ')}.`);
    const missing = declared.slice(0, make.length).find((key) => !given.includes(key ?? ''));
    if (missing)
      throw new TickwireError(
        `${what} needs its parameter '${missing}'. Give it with -p ${missing}=<value>.`,
      );
    return make(...declared.map((key) => parameters[key ?? '']));
  }
  const read = new Set<string | symbol>();
  const made = await make(
    new Proxy(parameters, { get: (target, key) => (read.add(key), target[key as string]) }),
  );
  // A module's body may be the first to look at an option.
  if (isModule(made) && given.some((key) => !read.has(key))) elaborate(made);
  const unread = given.find((key) => !read.has(key));
  if (unread)
    throw new TickwireError(
      `${what} has no parameter '${unread}'. It has ${[...read].map(String).join(', ') || 'none'}.`,
    );
  return made;
}
