// Finds the designs and the source files that the words after `lint` stand for.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join, relative } from 'node:path';
import { bundledDesignNames } from '../../designs/kit/registry.js';
import { TickwireError } from '../../hdl/errors.js';
import { readTextFile } from '../../hdl/files.js';
import { elaborate, isModule, type Module } from '../../hdl/language/module.js';
import { notesOf } from '../../hdl/lint/notes.js';
import { isFile, isScript } from '../../hdl/lint/source/project.js';
import { modulesOf as netlistsOf } from '../../hdl/netlist/netlist.js';
import { isBench } from '../../sim/fuzz/bench.js';
import type { DesignSource } from '../../sim/fuzz/design-source.js';
import { importDesignFile } from '../import-file.js';
import { designSource, loadDesign, type DesignFlags } from '../load-design.js';
import { isVerilog, isVerilogSource } from '../load-verilog.js';
import { notice } from '../output.js';

const NAMED_AS_A_TEST = /[._-](test|spec)\.\w+$/i;
const USES_A_RUNNER = /['"](node:test|mocha|vitest|@jest\/globals)['"]|^\s*(describe|it|test)\(/m;
const SIMULATES_WHEN_LOADED = /^(const \w+ = )?(simulate|fuzz)\(/m;
const EXPORTS = /^\s*export\b|\bexports\b/m;
const MAKES_A_DESIGN = /\b(defineModule|defineBench|importVerilog)\b|^\s*export\s+default\b/m;

export function sourcesOf(words: readonly string[], flags: DesignFlags): DesignSource[] {
  if (words.every(isVerilog)) return [designSource(words, flags)];
  return words.flatMap(filesOf).map((word) => designSource([word], flags));
}

/** A folder stands for the scripts below it, unless it has the name of a bundled design. */
function filesOf(word: string): string[] {
  if (isBundled(word) || isFile(word) || !existsSync(word)) return [word];
  const scripts = statSync(word).isDirectory() ? scriptsBelow(word) : [word];
  if (scripts.length > 0) return scripts;
  throw new TickwireError(
    `the folder ${word} has no TypeScript or JavaScript file. For Verilog, name the files.`,
  );
}

const isBundled = (word: string): boolean => bundledDesignNames().includes(word.toLowerCase());

function scriptsBelow(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true })
    .filter(({ name }) => !/^\.|^(node_modules|dist)$|\.config\.\w+$/.test(name))
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      return entry.isDirectory() ? scriptsBelow(path) : isScript(path) ? [path] : [];
    })
    .sort();
}

export const scriptsOf = (source: DesignSource): string[] =>
  isVerilogSource(source) ? [] : (source.files ?? []).filter((file) => isScript(file) && isFile(file));

/** The elaborated designs of one word. A test is never run. */
export async function modulesOf(source: DesignSource, isAlone: boolean): Promise<Module[]> {
  const [file] = scriptsOf(source) as (string | undefined)[];
  const names =
    file === undefined || source.export !== undefined
      ? [source.export]
      : await exportsOf(file, source, isAlone);
  const modules: Module[] = [];
  for (const name of names) {
    const module = (await loadDesign({ ...source, export: name })).module();
    elaborate(module);
    modules.push(module);
  }
  return modules;
}

async function exportsOf(
  file: string,
  { parameters = {} }: DesignSource,
  isAlone: boolean,
): Promise<(string | undefined)[]> {
  const text = readTextFile(file);
  const shown = relative('.', file);
  const isTest = NAMED_AS_A_TEST.test(file) || USES_A_RUNNER.test(text) || SIMULATES_WHEN_LOADED.test(text);
  if (isTest || !EXPORTS.test(text) || (!isAlone && !MAKES_A_DESIGN.test(text))) {
    if (isAlone || /\bdefineModule\b/.test(text))
      notice(
        `${shown} was read and not run, so only its source was checked. For the hardware, lint a file that exports it.`,
      );
    return [];
  }
  const exports = Object.entries(await importDesignFile(file));
  const finished = exports.filter(
    ([, value]) => isModule(value) || isBench(value) || value instanceof Promise,
  );
  const makers = exports.filter(([, value]) => typeof value === 'function');
  if (Object.keys(parameters).length > 0) return [undefined];

  // A function is called only if it is what the other commands would take, and it needs no parameter.
  const isTheDesign = ([name, make]: [string, unknown]): boolean =>
    (name === 'default' || (finished.length + makers.length === 1 && MAKES_A_DESIGN.test(text))) &&
    (isAlone || (make as () => unknown).length === 0);
  const skipped = makers.filter((maker) => !isTheDesign(maker)).map(([name]) => name);
  const chosen = [...finished, ...makers.filter(isTheDesign)].map(([name]) => name);
  if (skipped.length > 0 && chosen.length === 0 && (isAlone || MAKES_A_DESIGN.test(text)))
    notice(
      `${shown} exports only functions, so only its source was checked. For the hardware, name one, as in ${shown}:${skipped[0]}, and give its parameters with -p.`,
    );
  return chosen;
}

/** The files that define a bundled design's modules, apart from the library's. */
export function definingFiles(module: Module): string[] {
  const netlists = [...netlistsOf(elaborate(module).source)];
  const files = netlists.flatMap((netlist) => notesOf(netlist)?.site.location.file ?? []);
  return [...new Set(files)].filter((file) => /[\\/]designs[\\/]/.test(file) && isFile(file));
}
