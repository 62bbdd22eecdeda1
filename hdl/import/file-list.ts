// Reads the file lists that projects keep for Verilator, VCS, Questa, Xcelium and Icarus.
import { readdirSync, realpathSync, statSync, type Stats } from 'node:fs';
import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import picomatch from 'picomatch';
import { TickwireError } from '../errors.js';
import { readTextFile } from '../files.js';
import { errorAt, exposeFlag, splitAtPlus, splitWords, textOf, type Word } from './file-list-words.js';

/** What file lists say. Every path is absolute, and stands once. */
export interface FileList {
  files: string[];
  /** From `-v`: files whose modules count only where they are instantiated. */
  libraryFiles: string[];
  includeDirs: string[];
  /** From `-y`: folders in which a module is found by its name. */
  libraryDirs: string[];
  /** From `+libext+`, each with its dot. */
  libraryExtensions: string[];
  defines: Record<string, string | true>;
  /** The top's parameters. A value is Verilog text: `8`, `4'hf`, `"name"` or `pkg::Fast`. */
  parameters: Record<string, string>;
  top?: string;
  notices: string[];
}

const LARGEST_LIST = 2 ** 24;
const DEEPEST_NESTING = 100;

const VERILOG = /\.(s?vh?|svi|sva|vlib|vlg|vg|verilog)$/i;
const VHDL = /\.(vhdl?|vho)$/i;
const NOT_HARDWARE = /\.(vlt|c|cc|cpp|cxx|h|hpp|o|a|so|dll|tcl|do|tab|sdc|xdc|sdf|upf|py|hex|mem|txt)$/i;

type Setting =
  | 'list'
  | 'relativeList'
  | 'libraryFile'
  | 'includeDir'
  | 'libraryDir'
  | 'extension'
  | 'define'
  | 'undefine'
  | 'parameter'
  | 'top';

/** The spellings of each setting. One that ends in `+` takes a list, and a capital letter may touch its value. */
const SPELLINGS: Record<Setting, string> = {
  list: '-f -file',
  relativeList: '-F',
  libraryFile: '-v -libfile',
  includeDir: '+incdir+ -I -incdir -include-directory',
  libraryDir: '-y +libdir+ -libdir',
  extension: '+libext+ -libext -Y',
  define: '+define+ -D -define -define-macro',
  undefine: '-U -undefine-macro',
  parameter: '-G -pvalue+ +parameter+ -defparam',
  top: '-top -top-module',
};
const SETTINGS = new Map(
  Object.entries(SPELLINGS).flatMap(([setting, flags]) =>
    flags.split(' ').map((flag) => [flag, setting as Setting]),
  ),
);

/** Other tools' flags whose argument may look like a flag or a source file. */
const SKIPPED_WITH_ARGUMENT = /^--?(CFLAGS|LDFLAGS|MAKEFLAGS|FI|o|xmelab_args|xmsim_args|xmvlog_args)$/;

interface Flag {
  readonly setting: Setting;
  /** Absent if the next word is the value. */
  readonly values?: Word[];
}

function recognise(word: Word): Flag | undefined {
  const after = (prefix: string): Word => ({ ...word, raw: word.raw.slice(prefix.length) });
  const [head, name] = /^-?([-+][\w-]+)[+=]?/.exec(word.raw) ?? ['', ''];
  // Xcelium takes its long flags in either case.
  const spelling = name.length > 2 ? name.toLowerCase() : name;

  if (head.endsWith('+') && SETTINGS.has(`${spelling}+`))
    return { setting: SETTINGS.get(`${spelling}+`) as Setting, values: splitAtPlus(after(head)) };
  const spelled = SETTINGS.get(spelling);
  if (spelled && head.endsWith('=')) return { setting: spelled, values: [after(head)] };
  if (spelled && head === word.raw) return { setting: spelled };
  if (/^-[IDUY]./.test(word.raw))
    return { setting: SETTINGS.get(word.raw.slice(0, 2)) as Setting, values: [after('-I')] };
  // Questa writes -g, and Icarus -P.
  if (/^-[GgP][\w./]+=/.test(word.raw)) return { setting: 'parameter', values: [after('-G')] };
  return undefined;
}

function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

/** The files or folders at a path, whose last part may hold `*`. A `..` after a link goes where the system takes it. */
function entriesAt(path: string, kind: 'file' | 'folder'): string[] {
  if (!statOf(dirname(path))?.isDirectory()) return [];
  const folder = realpathSync.native(dirname(path));
  const name = basename(path);
  const isPattern = /^[\w.-]*(\*[\w.-]*){1,3}$/.test(name);
  const names = isPattern ? readdirSync(folder).filter((each) => picomatch.isMatch(each, name)) : [name];
  return names
    .sort()
    .map((each) => join(folder, each))
    .filter((each) => (kind === 'file' ? statOf(each)?.isFile() : statOf(each)?.isDirectory()));
}

function foldersAbove(folder: string): string[] {
  const parent = dirname(folder);
  return parent === dirname(parent) ? [] : [parent, ...foldersAbove(parent)];
}

/** A list that is being read. */
interface OpenList {
  readonly path: string;
  /** Where its relative paths start: the standard place, then the other. */
  readonly bases: readonly string[];
  readonly skipped: string[];
}

class ListReader {
  private readonly paths = {
    files: new Set<string>(),
    libraryFiles: new Set<string>(),
    includeDirs: new Set<string>(),
    libraryDirs: new Set<string>(),
  };
  private readonly extensions = new Set<string>();
  private readonly defines = new Map<string, string | true>();
  private readonly parameters = new Map<string, string>();
  private readonly notices = new Set<string>();
  private readonly finished = new Set<string>();
  private readonly open: OpenList[] = [];
  private top?: string;

  result(): FileList {
    return {
      files: [...this.paths.files],
      libraryFiles: [...this.paths.libraryFiles],
      includeDirs: [...this.paths.includeDirs],
      libraryDirs: [...this.paths.libraryDirs],
      libraryExtensions: [...this.extensions],
      defines: Object.fromEntries(this.defines),
      parameters: Object.fromEntries(this.parameters),
      ...(this.top === undefined ? {} : { top: this.top }),
      notices: [...this.notices],
    };
  }

  read(path: string, relativeToList: boolean): void {
    if (this.finished.has(path)) return;
    if ((statOf(path)?.size ?? 0) > LARGEST_LIST)
      throw new TickwireError(`${path} is over the limit of ${LARGEST_LIST / 2 ** 20} MiB for a file list.`);
    const text = readTextFile(path);
    if (text.includes('\0')) throw new TickwireError(`${path} is not a file list: it is not text.`);
    const bases = relativeToList ? [dirname(path), process.cwd()] : [process.cwd(), dirname(path)];
    const list: OpenList = { path, bases, skipped: [] };

    this.open.push(list);
    const pending = splitWords(path, text).map(exposeFlag).reverse();
    for (let word; (word = pending.pop());) {
      if (/^[-+]/.test(word.raw)) this.takeFlag(word, pending, list);
      else if (NOT_HARDWARE.test(word.raw.replace(/["']$/, ''))) list.skipped.push(word.raw);
      else this.addSources(word, this.paths.files);
    }
    this.open.pop();

    this.finished.add(path);
    if (list.skipped.length > 0)
      this.notices.add(`${path}: skipped what is meant for other tools: ${list.skipped.join(', ')}.`);
  }

  /** `pending` holds the words after the flag, with the next one last. */
  private takeFlag(word: Word, pending: Word[], { skipped }: OpenList): void {
    const flag = recognise(word);
    const next = pending.at(-1)?.raw.replace(/["']$/, '');
    const nextIsValue = next !== undefined && !/^[-+]/.test(next);
    if (flag) {
      if (!flag.values && !nextIsValue) throw errorAt(word, `${word.raw} needs a value after it.`);
      for (const value of flag.values ?? pending.splice(-1)) this.set(flag.setting, value);
      return;
    }
    const nextIsSource = nextIsValue && (VERILOG.test(next) || VHDL.test(next) || /^"?\$[^/]*$/.test(next));
    // To Icarus -l names a library, and to the others a log.
    if (word.raw === '-l' && nextIsSource) return this.set('libraryFile', pending.pop() as Word);
    const mayTakeArgument = /^-[^=+]*$/.test(word.raw);
    const hasArgument =
      SKIPPED_WITH_ARGUMENT.test(word.raw) || (mayTakeArgument && nextIsValue && !nextIsSource);
    const words = [word, ...(hasArgument ? pending.splice(-1) : [])];
    skipped.push(words.map(({ raw }) => raw).join(' '));
  }

  private set(setting: Setting, value: Word): void {
    switch (setting) {
      case 'list':
      case 'relativeList':
        for (const path of this.findFiles(value)) this.readNested(value, path, setting === 'relativeList');
        return;
      case 'libraryFile':
        return this.addSources(value, this.paths.libraryFiles);
      case 'includeDir':
        return this.addFolders(value, this.paths.includeDirs);
      case 'libraryDir':
        return this.addFolders(value, this.paths.libraryDirs);
      case 'extension':
        for (const each of textOf(value).split(/[+,]/))
          if (each) this.extensions.add(each.replace(/^\.?/, '.'));
        return;
      case 'define':
        return this.define(value);
      case 'undefine':
        this.defines.delete(textOf(value));
        return;
      case 'parameter':
        return this.setParameter(value);
      case 'top':
        return this.setTop(value);
    }
  }

  private readNested(word: Word, path: string, relativeToList: boolean): void {
    const chain = this.open.map((list) => list.path);
    if (chain.includes(path)) {
      const cycle = [...chain.slice(chain.indexOf(path)), path];
      throw errorAt(word, `this list includes itself: ${cycle.join(' -> ')}.`);
    }
    if (chain.length >= DEEPEST_NESTING)
      throw errorAt(word, `lists are nested deeper than the limit of ${DEEPEST_NESTING}.`);
    this.read(path, relativeToList);
  }

  private addSources(word: Word, sources: Set<string>): void {
    for (const path of this.findFiles(word)) {
      if (VHDL.test(path))
        throw errorAt(word, `${basename(path)} is VHDL, and only Verilog can be imported.`);
      if (/\.f$/i.test(path)) this.readNested(word, path, true);
      else sources.add(path);
    }
  }

  private addFolders(word: Word, folders: Set<string>): void {
    const found = this.find(word, 'folder');
    // Lists often name folders that a checkout lacks, and no simulator minds.
    if (found.length === 0)
      this.notices.add(`${word.place}: skipped ${textOf(word)}: there is no such folder.`);
    for (const folder of found) folders.add(folder);
  }

  private define(word: Word): void {
    const text = textOf(word, 'verilog');
    const match = /^([A-Za-z_][\w$]*)(?:=([^]*))?$/.exec(text);
    if (!match) throw errorAt(word, `'${text}' does not define a macro. Write NAME or NAME=VALUE.`);
    this.defines.set(match[1], match[2] ?? true);
  }

  private setParameter(word: Word): void {
    const text = textOf(word, 'verilog');
    const match = /^(?:\/?\w+[./])?([A-Za-z_][\w$]*)=([^]+)$/.exec(text);
    if (!match)
      throw errorAt(word, `'${text}' does not set a parameter of the top module. Write NAME=VALUE.`);
    this.parameters.set(match[1], match[2]);
  }

  private setTop(word: Word): void {
    // Xcelium and Questa may write library.module:view.
    const top = textOf(word).replace(/^\w+\.|:\w+$/g, '');
    if (this.top !== undefined && this.top !== top)
      this.notices.add(`${word.place}: the top module is now ${top}, and not ${this.top}.`);
    this.top = top;
  }

  private findFiles(word: Word): string[] {
    const found = this.find(word, 'file');
    if (found.length > 0) return found;
    const name = textOf(word);
    const { bases } = this.open.at(-1) as OpenList;
    const where = isAbsolute(name) ? '' : ` in ${[...new Set(bases)].join(' or ')}`;
    throw errorAt(word, `there is no file ${name}${where}.`);
  }

  private find(word: Word, kind: 'file' | 'folder'): string[] {
    const name = textOf(word).replaceAll('\\', '/');
    if (name === '') return [];
    if (isAbsolute(name)) return entriesAt(name, kind);
    const list = this.open.at(-1) as OpenList;
    const [standard, other] = list.bases.map((base) => entriesAt(`${base}/${name}`, kind));
    if (standard.length > 0 && other.length > 0 && standard[0] !== other[0])
      this.notices.add(`${word.place}: took ${name} to mean ${standard[0]}, and not ${other[0]}.`);
    if (standard.length > 0) return standard;
    if (other.length > 0) return other;

    // The list may have been written for a run from the root of its project, or from the list that names it.
    const outerLists = this.open.map(({ path }) => dirname(path)).reverse();
    for (const base of [...outerLists, ...foldersAbove(dirname(list.path))]) {
      const found = entriesAt(`${base}/${name}`, kind);
      if (found.length === 0) continue;
      this.notices.add(`${list.path}: took paths that lead nowhere from here to start at ${base}.`);
      return found;
    }
    return [];
  }
}

/**
 * Reads file lists, in order. A relative path starts at the working directory, or else at its list's folder; in a
 * list named with `-F`, the other way round. A list may hold 16 MiB, and lists may be nested 100 deep.
 */
export function readFileLists(paths: readonly string[]): FileList {
  const reader = new ListReader();
  for (const path of paths) reader.read(entriesAt(path, 'file')[0] ?? resolve(path), false);
  return reader.result();
}
