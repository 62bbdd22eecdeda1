// What an expression of type `any` holds, as in plain JavaScript or behind a cast, where the file itself shows it.
import { isFunction, memberName, methodCall, unwrap, type Node, type ParsedFile } from './parsed-file.js';
import { isSignal, PURE_METHODS, type Hardware } from './types.js';

type Ask = (node: Node) => Hardware | undefined;

export function untypedHardware(file: ParsedFile, node: Node, ask: Ask): Hardware | undefined {
  const method = methodCall(node);
  if (method) return PURE_METHODS.has(method.name) && isSignal(ask(method.receiver)) ? 'signal' : undefined;
  if (node.type === 'MemberExpression') return declaredPort(file, node.object, memberName(node));

  const binding = file.bindingOf(node);
  const parent = file.parentOf(binding);
  const isChanged = (use: Node): boolean => {
    const change = file.parentOf(use);
    return change?.type === 'AssignmentExpression' && change.left === use;
  };
  if (!binding || file.usesOf(binding).some(isChanged)) return undefined;
  if (!isFunction(parent)) {
    const start = file.initializerOf(node);
    return start && ask(start);
  }
  const given = argumentsFor(file, parent, parent.params.indexOf(binding));
  return given.length > 0 && given.every((each) => each && isSignal(ask(each))) ? 'signal' : undefined;
}

/** For `io.name`, where the ports are written out in the call of `defineModule`. */
function declaredPort(file: ParsedFile, object: Node, name: string | undefined): Hardware | undefined {
  const call = file.callTaking(file.parentOf(file.bindingOf(unwrap(object))));
  const given = file.importedBy(call)?.name === 'defineModule' ? call?.arguments.at(1) : undefined;
  const ports = given && (file.initializerOf(given) ?? given);
  for (const port of ports?.type === 'ObjectExpression' ? ports.properties : []) {
    if (port.type !== 'ObjectProperty' || file.textOf(port.key) !== name) continue;
    const maker = file.importedBy(port.value)?.name;
    return maker === 'input' ? 'signal' : maker === 'output' ? 'settable' : undefined;
  }
  return undefined;
}

/** What each use of a named function passes at one position. A use that is no call passes nothing that is known. */
function argumentsFor(file: ParsedFile, made: Node, position: number): (Node | undefined)[] {
  const declaration = made.type === 'FunctionDeclaration' ? made : file.parentOf(made);
  const name = declaration && 'id' in declaration ? declaration.id : undefined;
  const isExported = file
    .ancestorsOf(made)
    .slice(0, 3)
    .some(({ type }) => type.startsWith('Export'));
  if (name?.type !== 'Identifier' || isExported) return [];
  return file.usesOf(name).map((use) => {
    const call = file.parentOf(use);
    return call?.type === 'CallExpression' && call.callee === use ? call.arguments.at(position) : undefined;
  });
}
