// Works round a fault of read_verilog in the Yosys that we ship. Inside a branch, it lets the first assignment of
// `if (e) r <= 0; r <= d;` win. With `if (1)` before the second, it gets the order right.
import { formatLocation } from '../../source/location.js';
import { pathInYosys, pathOnDisk, readSource } from '../../yosys/disk-paths.js';
import { Refusal } from '../refusal.js';

interface AstNode {
  readonly kind: string;
  readonly name?: string;
  readonly path: string;
  readonly line: number;
  readonly column: number;
  readonly children: AstNode[];
}

const NODE = /^( +)AST_(\w+) <([^:\n]*):(\d+)\.(\d+)[^>\n]*>(?: \[\w+\])?(?: str='\\?([^'\n]*)')?/gm;
const LOOPS = new Set(['FOR', 'WHILE', 'REPEAT']);
/** A task's body may end up in a branch. */
const BRANCHES = new Set(['COND', 'CONDX', 'CONDZ', 'TASK']);

/** The trees that `read_verilog -dump_ast1` wrote to a log. */
function treesIn(log: string): AstNode[] {
  const trees: AstNode[] = [];
  const open: { depth: number; node: AstNode }[] = [];
  for (const [, { length: depth }, kind, path, line, column, name] of log.matchAll(NODE)) {
    const node = { kind, name, path, line: Number(line), column: Number(column), children: [] };
    while (open.length > 0 && open[open.length - 1].depth >= depth) open.pop();
    (open.at(-1)?.node.children ?? trees).push(node);
    open.push({ depth, node });
  }
  return trees;
}

const namesIn = (target: AstNode): string[] =>
  target.kind === 'CONCAT' ? target.children.flatMap(namesIn) : [target.name ?? ''];

/** The nonblocking assignments in a branch that follow a conditional one to the same variable. */
function overridersIn(log: string): AstNode[] {
  const found = new Set<AstNode>();
  // `branch` holds what has been assigned so far: by the branch itself, and under its conditions.
  const visit = (node: AstNode, branch?: { own: Set<string>; nested: Set<string> }): void => {
    if (node.kind === 'ASSIGN_LE' && branch) {
      const names = namesIn(node.children[0]);
      if (names.some((name) => branch.nested.has(name))) found.add(node);
      for (const name of names) (found.has(node) ? branch.nested : branch.own).add(name);
    } else if (BRANCHES.has(node.kind)) {
      const inner = { own: new Set<string>(), nested: new Set<string>() };
      for (const child of node.children) visit(child, inner);
      for (const name of [...inner.own, ...inner.nested]) branch?.nested.add(name);
    } else {
      for (const child of node.children) visit(child, branch);
      // The end of a loop's body comes before its start, the next time round.
      if (LOOPS.has(node.kind) && branch) for (const child of node.children) visit(child, branch);
    }
  };
  for (const tree of treesIn(log)) visit(tree);
  return [...found];
}

function refusalAt({ path, line, column }: AstNode): Refusal {
  const place = formatLocation({ file: pathOnDisk(path) ?? path, line, column });
  const problem = 'read_verilog would let an earlier assignment win over this one';
  return new Refusal(`${place}: ${problem}. Write 'if (1)' before it.`, 'settling');
}

/** The files in which a log shows the fault, mended, by their paths in Yosys. */
export function mendOverridden(log: string): Record<string, string> {
  const files = new Map<string, string[]>();
  const places = new Map(overridersIn(log).map((node) => [`${node.path} ${node.line} ${node.column}`, node]));
  // From the right, so that an insertion moves no column that is still to come.
  for (const node of [...places.values()].sort((a, b) => b.column - a.column)) {
    const path = pathOnDisk(node.path);
    if (path === undefined) throw refusalAt(node);
    const lines = files.get(path) ?? readSource(path).split('\n');
    files.set(path, lines);
    const text = lines[node.line - 1] ?? '';
    const before = text.slice(0, node.column - 1);
    const rest = text.slice(node.column - 1);
    const [target] = node.children;
    // A macro or a comment moves the columns, and the statement may not be in this text at all.
    const isInPlace = rest.startsWith(target.kind === 'CONCAT' ? '{' : (target.name ?? ''));
    if (!isInPlace || /`|\*\//.test(before)) throw refusalAt(node);
    lines[node.line - 1] = `${before}if (1) ${rest}`;
  }
  return Object.fromEntries([...files].map(([path, lines]) => [pathInYosys(path), lines.join('\n')]));
}

/** Refuses a design whose log still shows the fault. */
export function checkNotOverridden(log: string): void {
  const node = overridersIn(log).at(0);
  if (node) throw refusalAt(node);
}
