// A generator leaves hardware dead for some parameters and not for others, which is no mistake. The netlist holds one
// choice of parameters, so the source must say whether another would have differed.
import type { SourceLocation } from '../../source/location.js';
import {
  contains,
  memberName,
  methodCall,
  unwrap,
  type CallExpression,
  type Node,
  type ParsedFile,
} from './parsed-file.js';

const MAY_SKIP =
  /^(IfStatement|ConditionalExpression|LogicalExpression|SwitchCase|For\w*Statement|WhileStatement)$/;
const MAKE_CONSTANTS = new Set(['lit', 'zero', 'uint', 'sint']);
const DEEPEST = 8;

export class Generators {
  constructor(private readonly files: readonly ParsedFile[]) {}

  /** The runtime places a call at the name of its function or method. */
  private callAt({
    file: path,
    line,
    column,
  }: SourceLocation): { file: ParsedFile; call: CallExpression } | undefined {
    const file = this.files.find((each) => each.path === path);
    if (!file) return undefined;
    const distance = ({ callee }: CallExpression): number =>
      Math.abs(file.placeOf('property' in callee ? callee.property : callee).column - column);
    const onLine = file.all('CallExpression').filter(({ callee }) => callee.loc?.end.line === line);
    const call = onLine.sort((a, b) => distance(a) - distance(b)).at(0);
    return call && { file, call };
  }

  /** Whether JavaScript may skip the call at `later` though it made that at `earlier`. */
  maySkip(later: SourceLocation, earlier: SourceLocation): boolean {
    const found = this.callAt(later);
    if (!found) return false;
    const { file, call } = found;
    const first = earlier.file === later.file ? this.callAt(earlier)?.call : undefined;
    const around = file.ancestorsOf(call).filter((node) => !first || !contains(node, first));
    const isLoop = (node: Node): boolean =>
      node.type === 'CallExpression' && memberName(node.callee) === 'forEach';
    if (around.some((node) => MAY_SKIP.test(node.type) || isLoop(node))) return true;

    const isBetween = ({ start }: Node): boolean =>
      (first?.end ?? Infinity) <= (start ?? 0) && (start ?? 0) < (call.start ?? 0);
    const jumps = file.all('ReturnStatement', 'ContinueStatement').filter(isBetween);
    return jumps.some((jump) => file.functionAround(jump) === file.functionAround(call));
  }

  /** Whether the function that makes the call at `earlier` leaves that at `later` to other code, such as a callback. */
  isElsewhere(later: SourceLocation, earlier: SourceLocation): boolean {
    const first = this.callAt(earlier);
    const body = first?.file.functionAround(first.call);
    const second = later.file === earlier.file ? this.callAt(later) : undefined;
    return body !== undefined && !(second && contains(body, second.call));
  }

  /** What the comparison at a place compares with: a number as it stands, constants alone, or a parameter. */
  boundAt(place: SourceLocation, method: string, isReversed: boolean): 'number' | 'constant' | 'parameter' {
    const found = this.callAt(place);
    // It is written in a template, or in code whose text is gone.
    if (!found || memberName(found.call.callee) !== method) return 'constant';
    const bound = isReversed ? (methodCall(found.call)?.receiver ?? found.call) : found.call.arguments[0];
    if (/^-?\d\w*$/.test(found.file.textOf(bound))) return 'number';
    return isConstant(found.file, bound, 0) ? 'constant' : 'parameter';
  }

  /** Whether the module that is defined at a place has code that names a port, such as `io.in.valid`. */
  mentions(definition: SourceLocation, path: string): boolean {
    const found = this.callAt(definition);
    const given = found?.call.arguments.at(2);
    if (!found || !given) return false;
    const { file } = found;
    const body = file.initializerOf(given) ?? given;
    const ports = 'params' in body ? body.params.at(0) : undefined;
    if (!ports) return false;
    // A port may be taken out of `io` where the body begins.
    const names = file
      .all('Identifier')
      .filter((name) => contains(ports, name) && file.declarationOf(name) !== undefined);
    return names.some((name) =>
      file.usesOf(name).some((use) => {
        const members = file
          .ancestorsOf(use)
          .filter((node) => node.start === use.start)
          .map(memberName);
        const written = [...(name === ports ? [] : [name.name]), ...members].filter(Boolean).join('.');
        return `${written}.`.startsWith(`${path}.`);
      }),
    );
  }
}

function isConstant(file: ParsedFile, wrapped: Node, depth: number): boolean {
  const node = unwrap(wrapped);
  const areConstant = (...parts: Node[]): boolean =>
    depth < DEEPEST && parts.every((part) => isConstant(file, part, depth + 1));
  if (node.type === 'BinaryExpression') return areConstant(node.left, node.right);
  if (node.type === 'UnaryExpression') return areConstant(node.argument);
  if (node.type === 'CallExpression')
    return MAKE_CONSTANTS.has(file.importedBy(node)?.name ?? '') && areConstant(...node.arguments);
  if (node.type !== 'Identifier') return node.type.endsWith('Literal');
  const declaration = file.parentOf(file.parentOf(file.bindingOf(node)));
  const start = file.initializerOf(node);
  return (
    declaration?.type === 'VariableDeclaration' &&
    declaration.kind === 'const' &&
    !!start &&
    areConstant(start)
  );
}
