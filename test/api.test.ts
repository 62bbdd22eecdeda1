// The public surface, as the compiler sees it. A release may add to the report, and must not take from it.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { assertFigure } from './support/figures.js';
import { ROOT } from './support/tools.js';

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
  const printer = ts.createPrinter({ removeComments: true });
  const print = (node) =>
    printer
      .printNode(ts.EmitHint.Unspecified, node, node.getSourceFile())
      .replace(/^(export )?(declare )?/, '')
      .replace(/^\s*private .*\n/gm, '')
      .replace(/import\("[^"]*"\)\./g, '');

  return entries.map(([entry, file]) => ({
    entry,
    symbols: checker
      .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)))
      .map((alias) => {
        const symbol = alias.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(alias) : alias;
        const text = symbol.declarations.map(print).join('\n');
        return {
          name: alias.name,
          text: symbol.name === alias.name ? text : `// as ${alias.name}\n${text}`,
          isValue: (symbol.flags & ts.SymbolFlags.Value) !== 0,
          isDocumented: symbol.getDocumentationComment(checker).length > 0,
        };
      })
      .sort((a, b) => (a.name < b.name ? -1 : 1)),
  }));
}

describe('the public API', () => {
  let surface;
  before(() => (surface = readSurface()));

  it('matches its report', () => {
    const sections = surface.map(({ entry, symbols }) =>
      [`// ${entry}`, ...symbols.map(({ text }) => text)].join('\n'),
    );
    assertFigure('test/api-report.txt', `${sections.join('\n\n')}\n`);
  });

  it('explains every function, class and constant on hover', () => {
    const bare = surface.flatMap(({ symbols }) =>
      symbols.filter(({ isValue, isDocumented }) => isValue && !isDocumented),
    );
    assert.deepEqual(
      bare.map(({ name }) => name),
      [],
    );
  });
});
