// Tells from the text alone that an expression is no hardware, so that most designs never wait for the type checker.
import { isFunction, memberName, methodCall, rootOf, unwrap } from './parsed-file.js';
import type { CallExpression, Identifier, Node, ParsedFile } from './parsed-file.js';
import type { Types } from './types.js';

const NEVER_HARDWARE =
  /Literal$|^(Binary|Unary|Update|New|Object|Array|Function|ArrowFunction|OptionalMember|OptionalCall)Expression$/;
const PLAIN_TYPES =
  /^TS(Number|BigInt|String|Boolean|Undefined|Null|Void)Keyword$|^TS(Literal|Function|Array|Tuple)Type$/;
const PLAIN_TYPE_NAMES = /^(Readonly)?(Set|Map|Array)$|^Record$|(Options|Parameters|Config)$/;
const PLAIN_MEMBERS = new Set('length size width depth value big kind name cycle pending'.split(' '));
/** Their results are plain, or may be `undefined`. */
const PLAIN_CALLS = new Set(
  `has includes some every startsWith endsWith test isArray isInteger isSafeInteger hasOwn indexOf findIndex get find pop shift map filter
   Number String BigInt Boolean min max floor ceil round abs log2 log2Ceil log2Floor range checkParameter`.split(
    /\s+/,
  ),
);
const TAKE_NUMBERS = new Set(['uint', 'sint', 'range', 'log2Ceil', 'indexType', 'uintUpTo']);
const ARITHMETIC = /^([-+*/%&|^<>]|\*\*|[<>]=|<<|>>>?)$/;
const DEEPEST = 12;

/** It finds no hardware and no promise. It says whether some question it was asked might have had another answer. */
export class FirstLook implements Types {
  isInDoubt = false;
  /** For each name of a property, where the project declares one. */
  private readonly properties = new Map<string, [ParsedFile, Node][]>();

  constructor(
    files: readonly ParsedFile[],
    /** The names of the design's signals and of their fields. */
    private readonly signalNames: ReadonlySet<string>,
  ) {
    for (const file of files) {
      for (const node of file.all('TSPropertySignature', 'ClassProperty', 'ObjectProperty')) {
        if (file.parentOf(node)?.type === 'ObjectPattern') continue;
        const name = file.textOf(node.key);
        if (!this.properties.has(name)) this.properties.set(name, []);
        this.properties.get(name)?.push([file, node]);
      }
    }
  }

  hardwareOf(file: ParsedFile, node: Node): undefined {
    this.isInDoubt ||= !this.isPlain(file, node, 0);
  }

  /** A design's own files do not wait for anything, but in a test. */
  promiseOf(file: ParsedFile): undefined {
    this.isInDoubt ||= /\bsimulate\b|\.run\(/.test(file.text);
  }

  private isPlain(file: ParsedFile, wrapped: Node, depth: number): boolean {
    const node = unwrap(wrapped);
    const isPlain = (part: Node): boolean => this.isPlain(file, part, depth + 1);
    if (depth > DEEPEST) return false;
    // prettier-ignore
    switch (node.type) {
      case 'ConditionalExpression': return isPlain(node.consequent) && isPlain(node.alternate);
      case 'LogicalExpression': return isPlain(node.left) && isPlain(node.right);
      case 'CallExpression': return this.givesPlain(file, node, depth + 1);
      case 'Identifier': return this.isPlainName(file, node, depth + 1);
      case 'MemberExpression': return this.isPlainMember(file, node, depth + 1);
      default: return NEVER_HARDWARE.test(node.type);
    }
  }

  private givesPlain(file: ParsedFile, call: CallExpression, depth: number): boolean {
    const local = file.initializerOf(call.callee);
    if (!isFunction(local)) return PLAIN_CALLS.has(memberName(call.callee) ?? file.textOf(call.callee));
    return local.returnType ? isPlainType(file, local.returnType) : this.isPlain(file, local.body, depth);
  }

  private isPlainMember(file: ParsedFile, member: Node, depth: number): boolean {
    const name = memberName(member);
    if (name === undefined || name === 'length' || name === 'width') return name !== undefined;
    const root = file.bindingOf(rootOf(member));
    const call = file.callTaking(root && file.declarationOf(root));
    const isPorts = file.importedBy(call)?.name === 'defineModule';
    // An option is often named after a port, so the object counts too.
    const isOptions = /^(options|opts|parameters|params|config)$/.test(root?.name ?? '');
    return (
      !isPorts && (isOptions || !this.signalNames.has(name)) && this.isPlainProperty(name, depth, isOptions)
    );
  }

  private isPlainProperty(name: string, depth: number, isOption: boolean): boolean {
    const declarations = (this.properties.get(name) ?? []).filter(
      ([, node]) => !isOption || node.type === 'TSPropertySignature',
    );
    if (declarations.length === 0) return isOption || PLAIN_MEMBERS.has(name);
    return declarations.every(([file, node]) => {
      if (isAnnotated(node)) return isDeclaredPlain(file, node);
      return 'value' in node && this.isPlain(file, node.value as Node, depth + 1);
    });
  }

  private isPlainName(file: ParsedFile, use: Identifier, depth: number): boolean {
    const binding = file.bindingOf(use);
    if (!binding) return true;
    if (isDeclaredPlain(file, binding) || file.usesOf(binding).some((each) => isUsedAsNumber(file, each)))
      return true;
    if (isAnnotated(binding)) return false;
    const isGivenHardware = (each: Identifier): boolean => {
      const change = file.parentOf(each);
      return (
        change?.type === 'AssignmentExpression' &&
        change.left === each &&
        change.operator === '=' &&
        !this.isPlain(file, change.right, depth)
      );
    };
    if (file.usesOf(binding).some(isGivenHardware)) return false;

    const parent = file.parentOf(binding);
    if (parent?.type === 'AssignmentPattern') return this.isPlain(file, parent.right, depth);
    if (parent?.type === 'ObjectProperty') {
      const name = file.textOf(parent.key);
      return !this.signalNames.has(name) && this.isPlainProperty(name, depth, false);
    }
    if (parent?.type === 'VariableDeclarator') {
      const loop = file.parentOf(file.parentOf(parent));
      return loop?.type === 'ForOfStatement'
        ? isRange(file, loop.right)
        : !!parent.init && this.isPlain(file, parent.init, depth);
    }
    if (!isFunction(parent)) return /^[A-Z][A-Z\d_]+$/.test(binding.name);
    const method = methodCall(file.callTaking(parent));
    if (method?.name === 'reduce') return parent.params[1] === binding && isRange(file, method.receiver);
    if (!method || !/^(map|flatMap|forEach|filter|from)$/.test(method.name)) return false;
    return parent.params[1] === binding || isRange(file, method.receiver);
  }
}

const isRange = (file: ParsedFile, node: Node): boolean => file.importedBy(node)?.name === 'range';

/** JavaScript's arithmetic throws on a signal. */
function isUsedAsNumber(file: ParsedFile, use: Identifier): boolean {
  const parent = file.parentOf(use);
  if (parent?.type === 'BinaryExpression') return ARITHMETIC.test(parent.operator);
  return (
    parent?.type === 'UpdateExpression' || TAKE_NUMBERS.has(file.importedBy(file.callTaking(use))?.name ?? '')
  );
}

const isAnnotated = (node: Node): boolean => 'typeAnnotation' in node && Boolean(node.typeAnnotation);

function isDeclaredPlain(file: ParsedFile, node: Node): boolean {
  if ('optional' in node && node.optional === true) return true;
  return isAnnotated(node) && isPlainType(file, (node as Identifier).typeAnnotation as Node);
}

function isPlainType(file: ParsedFile, type: Node, depth = 0): boolean {
  if (type.type === 'TSTypeAnnotation' || type.type === 'TSTypeOperator')
    return isPlainType(file, type.typeAnnotation, depth);
  if (type.type === 'TSUnionType') {
    const mayBeAbsent = type.types.some((member) => /^TS(Undefined|Null)/.test(member.type));
    return mayBeAbsent || type.types.every((member) => isPlainType(file, member, depth));
  }
  if (type.type !== 'TSTypeReference') return PLAIN_TYPES.test(type.type);
  const name = file.textOf(type.typeName);
  const meanings = [
    ...file
      .all('TSTypeAliasDeclaration')
      .flatMap((alias) => (alias.id.name === name ? alias.typeAnnotation : [])),
    ...file
      .all('TSTypeParameter')
      .flatMap((parameter) => (parameter.name === name ? (parameter.constraint ?? parameter) : [])),
  ];
  if (meanings.length === 0 || depth > DEEPEST) return PLAIN_TYPE_NAMES.test(name);
  return meanings.every((meaning) => isPlainType(file, meaning, depth + 1));
}
