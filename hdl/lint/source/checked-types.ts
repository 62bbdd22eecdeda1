// Types from TypeScript's checker, which takes a second or two to start.
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type TS from 'typescript';
import { readTextFile } from '../../files.js';
import { unwrap, type CallExpression, type Node, type ParsedFile } from './parsed-file.js';
import { isOurs, MANIFEST } from './project.js';
import type { Hardware, Types } from './types.js';
import { untypedHardware } from './untyped.js';

/** How many steps an expression of type `any` is followed. */
const DEEPEST = 8;
const require = createRequire(import.meta.url);

/** The types of the copy of Tickwire that is running, so that a project need not be installed. */
function ourPaths(): Record<string, string[]> {
  const { exports } = require(MANIFEST) as { exports: Record<string, string> };
  return Object.fromEntries(
    Object.entries(exports).map(([name, file]) => [
      `tickwire${name.slice(1)}`,
      [join(dirname(MANIFEST), file.replace(/\.js$/, '.d.ts'))],
    ]),
  );
}

/** Only the project's aliases are taken from its configuration: without `strict`, an optional port looks certain. */
function optionsFor(ts: typeof TS, file: string): TS.CompilerOptions {
  const configuration = ts.findConfigFile(dirname(file), (path) => ts.sys.fileExists(path));
  const host = { ...ts.sys, readDirectory: () => [], onUnRecoverableConfigFileDiagnostic: () => undefined };
  const theirs = configuration
    ? ts.getParsedCommandLineOfConfigFile(configuration, {}, host)?.options
    : undefined;
  return {
    strict: true,
    allowJs: true,
    noEmit: true,
    allowImportingTsExtensions: true,
    jsx: ts.JsxEmit.Preserve,
    target: ts.ScriptTarget.ES2023,
    module: ts.ModuleKind.Preserve,
    lib: ['lib.es2023.d.ts'],
    types: [],
    baseUrl: theirs?.baseUrl,
    pathsBasePath: theirs?.pathsBasePath ?? dirname(file),
    paths: { ...theirs?.paths, ...ourPaths() },
  };
}

export class CheckedTypes implements Types {
  private readonly ts = require('typescript') as typeof TS;
  private readonly program: TS.Program;
  private readonly checker: TS.TypeChecker;
  private readonly expressions = new Map<ParsedFile, Map<string, TS.Node>>();

  constructor(files: readonly ParsedFile[]) {
    const { ts } = this;
    const options = optionsFor(ts, files[0].path);
    const host = ts.createCompilerHost(options, true);
    const texts = new Map(files.map((file) => [nameOf(file), file.text]));
    // Both parsers must count the same characters.
    host.readFile = (path) => texts.get(path) ?? (ts.sys.fileExists(path) ? readTextFile(path) : undefined);
    host.jsDocParsingMode = ts.JSDocParsingMode.ParseForTypeInfo;
    this.program = ts.createProgram([...texts.keys()], options, host);
    this.checker = this.program.getTypeChecker();
  }

  private expressionAt(file: ParsedFile, { start, end }: Node): TS.Node | undefined {
    let found = this.expressions.get(file);
    if (!found) {
      this.expressions.set(file, (found = new Map<string, TS.Node>()));
      const source = this.program.getSourceFile(nameOf(file));
      const nodes: TS.Node[] = source ? [source] : [];
      for (const node of nodes) {
        if (this.ts.isExpression(node)) found.set(`${node.getStart(source)} ${node.end}`, node);
        this.ts.forEachChild(node, (child) => void nodes.push(child));
      }
    }
    return found.get(`${start} ${end}`);
  }

  /** A cast is the usual way to get such a mistake past the compiler, so it does not count. */
  hardwareOf(file: ParsedFile, wrapped: Node, depth = 0): Hardware | undefined {
    const node = unwrap(wrapped);
    const expression = this.expressionAt(file, node);
    if (!expression || depth > DEEPEST) return undefined;
    const type = this.checker.getTypeAtLocation(expression);
    if (type.flags & (this.ts.TypeFlags.Any | this.ts.TypeFlags.Unknown))
      return untypedHardware(file, node, (part) => this.hardwareOf(file, part, depth + 1));
    const members = type.isUnion() ? type.types : [type];
    const others = members.filter(({ flags }) => !(flags & this.ts.TypeFlags.BooleanLiteral));
    const kinds = others.map((member) => this.kindOf(member));
    if (kinds.includes(undefined) || kinds.length === 0) return undefined;
    // `enabled && signal` is a signal or `false`, which is one more way to leave a signal out.
    if (others.length < members.length) return members.length - others.length === 2 ? 'condition' : undefined;
    return kinds.every((kind) => kind === kinds[0]) ? kinds[0] : 'signal';
  }

  private kindOf(type: TS.Type): Hardware | undefined {
    const properties = this.checker.getPropertiesOfType(this.checker.getApparentType(type));
    const declarerOf = (name: string): TS.Node | undefined =>
      properties
        .find(
          ({ escapedName, flags }) =>
            String(escapedName).startsWith(name) && !(flags & this.ts.SymbolFlags.Optional),
        )
        ?.declarations?.at(0)?.parent;
    const mark = declarerOf('__@TYPE@');
    if (mark && this.ts.isClassDeclaration(mark)) return declarerOf('__@WRITABLE@') ? 'settable' : 'signal';
    const probe = mark ?? declarerOf('big');
    return probe && /\/engine\/handles\.(d\.)?ts$/.test(probe.getSourceFile().fileName)
      ? 'handle'
      : undefined;
  }

  promiseOf(file: ParsedFile, call: CallExpression): 'simulated' | 'other' | undefined {
    const expression = this.expressionAt(file, call);
    if (!expression || !this.ts.isCallExpression(expression)) return undefined;
    if (this.checker.getTypeAtLocation(expression).getSymbol()?.name !== 'Promise') return undefined;
    const declaration = this.checker.getResolvedSignature(expression)?.declaration;
    const isMethod =
      declaration && (this.ts.isMethodDeclaration(declaration) || this.ts.isMethodSignature(declaration));
    return isMethod && isOurs(declaration.getSourceFile().fileName) ? 'simulated' : 'other';
  }
}

/** The checker takes only forward slashes, and extensions in lower case. */
const nameOf = ({ path }: ParsedFile): string =>
  path.replaceAll('\\', '/').replace(/\.\w+$/, (extension) => extension.toLowerCase());
