// A TypeScript or JavaScript file as a tree, with parents and with each name's declaration.
import { createRequire } from 'node:module';
import type * as Babel from '@babel/parser';
import type { CallExpression, Function as FunctionNode, Identifier, Node } from '@babel/types';
import { TickwireError } from '../../errors.js';
import { readTextFile } from '../../files.js';
import { formatLocation, type SourceLocation } from '../../source/location.js';

export type { CallExpression, FunctionNode, Identifier, Node };

// `require` is quicker than `import`, which first scans the whole file for its exports.
const babel = createRequire(import.meta.url)('@babel/parser') as typeof Babel;

const FUNCTIONS =
  /^(ArrowFunctionExpression|Function(Expression|Declaration)|(Object|Class|ClassPrivate)Method)$/;
const BLOCKS = /^(Program|BlockStatement|For(In|Of)?Statement|SwitchStatement|CatchClause)$/;
const WRAPPERS = /^TS(NonNull|As|Satisfies)Expression$/;
const LONGEST_QUOTE = 40;

export const isFunction = (node: Node | null | undefined): node is FunctionNode =>
  FUNCTIONS.test(node?.type ?? '');

export const contains = (outer: Node, inner: Node): boolean =>
  (outer.start ?? 0) <= (inner.start ?? 0) && (inner.end ?? 0) <= (outer.end ?? 0);

/** Without `!`, `as` and `satisfies`. */
export function unwrap(node: Node): Node {
  return WRAPPERS.test(node.type) && 'expression' in node ? unwrap(node.expression as Node) : node;
}

/** `b` for `a.b`. */
export function memberName(node: Node): string | undefined {
  if (node.type !== 'MemberExpression' && node.type !== 'OptionalMemberExpression') return undefined;
  return !node.computed && node.property.type === 'Identifier' ? node.property.name : undefined;
}

/** `a` and `b` for `a.b()`. */
export function methodCall(node: Node | undefined): { receiver: Node; name: string } | undefined {
  if (node?.type !== 'CallExpression' || node.callee.type !== 'MemberExpression') return undefined;
  const name = memberName(node.callee);
  return name === undefined ? undefined : { receiver: node.callee.object, name };
}

/** `a` for `a.b[c].d`. */
export function rootOf(node: Node): Node {
  const inner = unwrap(node);
  return inner.type === 'MemberExpression' ? rootOf(inner.object) : inner;
}

function parse(path: string, text: string): Node {
  const plugins: Babel.ParserPlugin[] = ['typescript', 'decorators', 'decoratorAutoAccessors'];
  if (/x$/i.test(path)) plugins.push('jsx');
  try {
    return babel.parse(text, { sourceType: 'module', errorRecovery: true, attachComment: false, plugins })
      .program;
  } catch (error) {
    const { loc, message } = error as Error & { loc?: { line: number } };
    const place = formatLocation({ file: path, line: loc?.line ?? 1, column: 1 });
    throw new TickwireError(`${place}: ${message.replace(/\.? \(\d+:\d+\)$/, '')}.`);
  }
}

const isNode = (value: unknown): value is Node => typeof (value as Node | null)?.type === 'string';

export class ParsedFile {
  readonly text: string;
  /** Parents come before their children. */
  readonly nodes: Node[];
  private readonly parents = new Map<Node, Node>();
  private readonly scopes = new Map<Node, Map<string, Identifier>>();
  private uses?: Map<Identifier | undefined, Identifier[]>;

  constructor(readonly path: string) {
    this.text = readTextFile(path);
    this.nodes = [parse(path, this.text)];
    for (const node of this.nodes) {
      for (const child of (Object.values(node) as unknown[]).flat().filter(isNode)) {
        this.parents.set(child, node);
        this.nodes.push(child);
      }
    }
    for (const name of this.all('Identifier')) this.declare(name);
  }

  all<Type extends Node['type']>(...types: Type[]): Extract<Node, { type: Type }>[] {
    return this.nodes.filter((node): node is Extract<Node, { type: Type }> =>
      types.includes(node.type as Type),
    );
  }

  parentOf(node: Node | undefined): Node | undefined {
    return node && this.parents.get(node);
  }

  /** From its parent up. */
  ancestorsOf(node: Node): Node[] {
    const found: Node[] = [];
    for (let at = this.parentOf(node); at; at = this.parentOf(at)) found.push(at);
    return found;
  }

  functionAround(node: Node): FunctionNode | undefined {
    return this.ancestorsOf(node).find(isFunction);
  }

  /** The call that takes `node` as an argument. */
  callTaking(node: Node | undefined): CallExpression | undefined {
    const call = this.parentOf(node);
    return call?.type === 'CallExpression' && call.callee !== node ? call : undefined;
  }

  textOf(node: Node): string {
    return this.text.slice(node.start ?? 0, node.end ?? 0);
  }

  /** Its text on one line, cut short if it is long. */
  quote(node: Node): string {
    const text = this.textOf(unwrap(node))
      .replace(/\s*\n\s*/g, ' ')
      .replaceAll(' .', '.');
    return text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE - 3)}...` : text;
  }

  placeOf({ loc }: Node): SourceLocation {
    return { file: this.path, line: loc?.start.line ?? 0, column: (loc?.start.column ?? 0) + 1 };
  }

  private declare(name: Identifier): void {
    const declaration = this.declarationOf(name);
    if (!declaration) return;
    const isParameter = isFunction(declaration) && !('id' in declaration && declaration.id === name);
    const scope =
      isParameter || declaration.type === 'CatchClause'
        ? declaration
        : this.ancestorsOf(declaration).find(({ type }) => BLOCKS.test(type));
    if (scope)
      this.scopes.set(scope, (this.scopes.get(scope) ?? new Map<string, Identifier>()).set(name.name, name));
  }

  /** The declarator, function or import that declares a name here, through any destructuring. */
  declarationOf(part: Node): Node | undefined {
    const parent = this.parentOf(part);
    if (isFunction(parent)) {
      const isOwnName = parent.type === 'FunctionDeclaration' && parent.id === part;
      return isOwnName || (parent.params as Node[]).includes(part) ? parent : undefined;
    }
    // prettier-ignore
    switch (parent?.type) {
      case 'VariableDeclarator': case 'ClassDeclaration': return parent.id === part ? parent : undefined;
      case 'ImportSpecifier': case 'ImportDefaultSpecifier': case 'ImportNamespaceSpecifier':
        return parent.local === part ? parent : undefined;
      case 'CatchClause': return parent.param === part ? parent : undefined;
      case 'ObjectProperty': return parent.value === part ? this.declarationOf(parent) : undefined;
      case 'AssignmentPattern': return parent.left === part ? this.declarationOf(parent) : undefined;
      case 'ObjectPattern': case 'ArrayPattern': case 'RestElement': case 'TSParameterProperty':
        return this.declarationOf(parent);
      default: return undefined;
    }
  }

  /** The name in the declaration that a use of a name refers to. */
  bindingOf(use: Node): Identifier | undefined {
    if (use.type !== 'Identifier') return undefined;
    for (let at = this.parentOf(use); at; at = this.parentOf(at)) {
      const binding = this.scopes.get(at)?.get(use.name);
      if (binding) return binding;
    }
    return undefined;
  }

  /** The expression that a variable is declared with, or the function that a name declares. */
  initializerOf(use: Node): Node | undefined {
    const binding = this.bindingOf(use);
    const declaration = this.parentOf(binding);
    if (declaration?.type === 'FunctionDeclaration' && declaration.id === binding) return declaration;
    return declaration?.type === 'VariableDeclarator' && declaration.init
      ? unwrap(declaration.init)
      : undefined;
  }

  usesOf(binding: Identifier): readonly Identifier[] {
    if (!this.uses) {
      this.uses = new Map();
      for (const name of this.all('Identifier').filter((each) => this.isUse(each))) {
        const declared = this.bindingOf(name);
        if (!this.uses.has(declared)) this.uses.set(declared, []);
        if (declared !== name) this.uses.get(declared)?.push(name);
      }
    }
    return this.uses.get(binding) ?? [];
  }

  private isUse(name: Identifier): boolean {
    const parent = this.parentOf(name);
    if (!parent || ('computed' in parent && parent.computed)) return true;
    return !('property' in parent && parent.property === name) && !('key' in parent && parent.key === name);
  }

  /** For a call of something imported: the name that its own module gives it, and that module. */
  importedBy(call: Node | undefined): { name: string; from: string } | undefined {
    if (call?.type !== 'CallExpression' && call?.type !== 'TaggedTemplateExpression') return undefined;
    const callee = call.type === 'CallExpression' ? call.callee : call.tag;
    const member = memberName(callee);
    const binding = this.bindingOf(callee.type === 'MemberExpression' ? callee.object : callee);
    const declaration = binding && this.declarationOf(binding);
    const from = declaration && this.moduleOf(declaration);
    if (!binding || !declaration || from === undefined) return undefined;

    const parent = this.parentOf(binding);
    const key =
      parent?.type === 'ImportSpecifier' ? parent.imported : parent?.type === 'ObjectProperty' && parent.key;
    if (key === false) return member === undefined ? undefined : { name: member, from };
    return member === undefined ? { name: this.textOf(key), from } : undefined;
  }

  private moduleOf(declaration: Node): string | undefined {
    if (declaration.type !== 'VariableDeclarator') return specifierOf(this.parentOf(declaration));
    const { init } = declaration;
    return specifierOf(init?.type === 'AwaitExpression' ? init.argument : init);
  }
}

/** The module that an `import`, an `export ... from` or a `require` names. */
export function specifierOf(node: Node | null | undefined): string | undefined {
  if (node && 'source' in node) return node.source?.type === 'StringLiteral' ? node.source.value : undefined;
  if (node?.type !== 'CallExpression') return undefined;
  const { callee, arguments: given } = node;
  const loads = callee.type === 'Import' || (callee.type === 'Identifier' && callee.name === 'require');
  return loads && given[0]?.type === 'StringLiteral' ? given[0].value : undefined;
}
