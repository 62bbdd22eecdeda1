// The public surface, as the compiler sees it. A release may add to the report, and must not take from it.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { assertFigure } from './support/figures.js';
import { ROOT } from './support/tools.js';

const printer = ts.createPrinter({ removeComments: true });

/** Sorts each union: tsc lists an inferred one in the order it met the members, which an incremental build changes. */
function printInOrder(declaration) {
  const text = (node) => printer.printNode(ts.EmitHint.Unspecified, node, declaration.getSourceFile());
  const sorted = (original) => {
    const node = ts.visitEachChild(original, sorted, undefined);
    if (!ts.isUnionTypeNode(node)) return node;
    return ts.factory.createUnionTypeNode(node.types.toSorted((a, b) => (text(a) < text(b) ? -1 : 1)));
  };
  return text(sorted(declaration));
}

function readSurface() {
  const { exports } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  const entries = Object.entries(exports)
    .filter(([, file]) => file.endsWith('.js'))
    .map(([name, file]) => [`tickwire${name.slice(1)}`, join(ROOT, file.replace(/\.js$/, '.d.ts'))]);
  const options = { module: ts.ModuleKind.NodeNext, noLib: true, types: [] };
  const program = ts.createProgram(
    entries.map(([, file]) => file),
    options,
  );
  const checker = program.getTypeChecker();
  const print = (node) =>
    printInOrder(node)
      .replace(/^(export )?(declare )?/, '')
      .replace(/^\s*private .*\n/gm, '')
      .replace(/import\("[^"]*"\)\./g, '');

  const resolve = (symbol) =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const describeAll = (named) =>
    named
      .map(([name, symbol]) => {
        const text = symbol.declarations.map(print).join('\n');
        return {
          name,
          text: symbol.name === name ? text : `// as ${name}\n${text}`,
          isDocumented: symbol.getDocumentationComment(checker).length > 0,
        };
      })
      .sort((a, b) => (a.name + ' ' + a.text < b.name + ' ' + b.text ? -1 : 1));
  const exported = entries.map(([, file]) =>
    checker
      .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)))
      .map((alias) => [alias.name, resolve(alias)]),
  );

  // A program can depend on the members of these types too, though it cannot name them.
  const reached = new Set(exported.flat().map(([, symbol]) => symbol));
  const exportedCount = reached.size;
  const isOurs = (declaration) =>
    declaration.getSourceFile().fileName.startsWith(join(ROOT, 'dist')) &&
    ts.isSourceFile(
      ts.isVariableDeclaration(declaration)
        ? declaration.parent.parent.parent
        : (declaration.parent ?? declaration),
    ) &&
    !ts.isSourceFile(declaration);
  const visit = (node) => {
    const symbol = ts.isIdentifier(node) ? checker.getSymbolAtLocation(node) : undefined;
    if (symbol && resolve(symbol).declarations?.some(isOurs)) reached.add(resolve(symbol));
    ts.forEachChild(node, visit);
  };
  for (const symbol of reached) symbol.declarations.forEach(visit);

  return {
    exported: entries.map(([entry], i) => ({ entry, symbols: describeAll(exported[i]) })),
    unnamed: describeAll([...reached].slice(exportedCount).map((symbol) => [symbol.name, symbol])),
  };
}

describe('the public API', () => {
  let surface;
  before(() => (surface = readSurface()));

  it('matches its report', () => {
    const sections = [
      ...surface.exported,
      { entry: 'reached through those, and not exported', symbols: surface.unnamed },
    ].map(({ entry, symbols }) => [`// ${entry}`, ...symbols.map(({ text }) => text)].join('\n'));
    assertFigure('test/api-report.txt', `${sections.join('\n\n')}\n`);
  });

  it('reports a union the same in whichever order the compiler wrote it', () => {
    const print = (type) =>
      printInOrder(
        ts.createSourceFile('a.d.ts', `type A = ${type};`, ts.ScriptTarget.Latest, true).statements[0],
      );
    assert.equal(print('{ k: E<"b" | "a"> } | 1'), print('1 | { k: E<"a" | "b"> }'));
    assert.notEqual(print('"a" | "b"'), print('"a" | "c"'));
  });

  it('explains every export on hover', () => {
    const bare = surface.exported.flatMap(({ symbols }) =>
      symbols.filter(({ isDocumented }) => !isDocumented),
    );
    assert.deepEqual(
      bare.map(({ name }) => name),
      [],
    );
  });
});
