// Inputs that a module declares and never reads.
import { isPort, membersOf, protocolTagOf, type Interface } from '../../language/ports.js';
import { driversOf } from '../../netlist/design.js';
import type { Branch, ModuleNetlist, Node, Signal } from '../../netlist/netlist.js';
import { operandsOf } from '../../netlist/nodes.js';
import { leavesOf } from '../../language/types.js';
import type { CallSite } from '../../source/call-site.js';
import { finding, listNames, type LintFinding } from '../findings.js';
import { notesOf } from '../notes.js';
import type { Generators } from '../source/generators.js';
import { wordPattern, type SourceText } from '../source-text.js';
import { Tally } from './tally.js';

/** How far below `defineModule` a port's own line is looked for. */
const PORT_LINES = 60;

interface Input {
  readonly path: string;
  readonly isRead: boolean;
}

interface Unread {
  readonly path: string;
  /** The name that the module's definition gives to it, or to the interface that it is part of. */
  readonly member: string;
  readonly module: string;
  readonly site: CallSite;
}

/** What a module does with its ports, by the names of their scalars. */
interface Use {
  readonly read: ReadonlySet<string>;
  readonly tiedLow: ReadonlySet<string>;
}

export function findUnreadInputs(
  modules: readonly ModuleNetlist[],
  generators: Generators,
  text: SourceText,
): LintFinding[] {
  const tally = new Tally<Unread>();
  for (const module of modules) {
    const notes = notesOf(module);
    if (!notes) continue;
    const { site } = notes;
    const use = useOf(module);
    for (const { ports, path: member } of membersOf(notes.ports)) {
      const inputs = inputsOf(ports, member, use);
      const isPartlyRead = inputs.some(({ isRead }) => isRead);
      for (const { path, isRead } of inputs) {
        const written = Array.isArray(ports) && !isPartlyRead ? member : path;
        const isUnread = !isRead && !generators.mentions(site.location, written);
        tally.add(site, path, isUnread ? { path, member, module: module.name, site } : undefined);
      }
    }
  }
  const byMember = (unread: Unread[]): Unread[][] =>
    [...new Set(unread.map(({ member }) => member))].map((name) =>
      unread.filter(({ member }) => member === name),
    );
  return tally
    .dead()
    .flatMap(byMember)
    .map((unread) => about(unread, text));
}

function useOf(module: ModuleNetlist): Use {
  const read = nodesReadBy(module);
  const isLow = (driver: Node | undefined): boolean => driver?.op === 'const' && driver.value === 0n;
  const namesOf = (ports: Signal[]): Set<string> => new Set(ports.map(({ name }) => name));
  return {
    read: namesOf(module.ports.filter((port) => read.has(port))),
    tiedLow: namesOf(module.ports.filter((port) => isLow(driversOf(module).get(port)))),
  };
}

/** A bus has signals that a correct module has no use for, so it counts as one input. */
function inputsOf(ports: Interface, path: string, use: Use): Input[] {
  if (isPort(ports)) {
    if (ports.direction === 'output' || ports.type.width === 0) return [];
    return [{ path, isRead: leavesOf(ports.type).some(({ suffix }) => use.read.has(path + suffix)) }];
  }
  const inputs = membersOf(ports, path).flatMap((part) => inputsOf(part.ports, part.path, use));
  const isStream = 'valid' in ports && 'payload' in ports;
  if (!isStream) {
    const isBus = protocolTagOf(ports) !== undefined && inputs.length > 0;
    return isBus ? [{ path, isRead: inputs.some(({ isRead }) => isRead) }] : inputs;
  }

  // A stream may be swallowed, or never sent on. But its payload means nothing without `valid`.
  const at = (name: string): string => (path ? `${path}.${name}` : name);
  const usesPayload = inputs.some((input) => input.path === at('payload') && input.isRead);
  const isNeeded = (input: Input): boolean =>
    input.path === at('ready') ? !use.tiedLow.has(at('valid')) : input.path === at('valid') && usesPayload;
  return inputs.filter(isNeeded);
}

/** What the designer's own code reads. The checkers that come with ports read everything. */
function nodesReadBy(module: ModuleNetlist): Set<Node> {
  const { signals, memories, portMonitors } = module;
  const ofCheckers = new Set<object>(
    portMonitors.flatMap(({ parts }) => [
      ...signals.slice(...parts.signals),
      ...memories.slice(...parts.memories),
    ]),
  );
  const read = new Set<Node>();
  const add = (...nodes: (Node | undefined)[]): void => nodes.forEach((node) => node && read.add(node));

  const branches = new Set<Branch | undefined>();
  for (const { target, value, branch } of module.assignments) {
    if (ofCheckers.has(target)) continue;
    add(value);
    branches.add(branch);
  }
  for (const branch of branches) {
    add(branch?.decision.condition);
    branches.add(branch?.decision.parent);
  }
  // A `when` with no effect is another rule's finding.
  for (const { active } of module.arms) add(active);
  for (const signal of signals) if (!ofCheckers.has(signal)) add(signal.reset?.condition);
  for (const memory of memories) {
    if (ofCheckers.has(memory)) continue;
    for (const { address, data, mask, enable } of memory.writes) add(address, data, mask, enable);
  }
  for (const { protocol, fires, triggered } of module.checks) if (!protocol) add(fires, triggered);
  for (const { enable, parts } of module.prints) {
    add(enable, ...parts.map((part) => (typeof part === 'string' ? undefined : part.node)));
  }
  for (const node of read) for (const operand of operandsOf(node)) read.add(operand);
  return read;
}

function about(unread: Unread[], text: SourceText): LintFinding {
  const [{ site, member, module }] = unread;
  const key = new RegExp(`${wordPattern(member)}['"]?\\s*:`);
  return finding(
    'unread-input',
    text.findAfter(site.location, key, PORT_LINES) ?? site.location,
    `${module} never reads its ${unread.length === 1 ? 'input' : 'inputs'} ${listNames(unread.map(({ path }) => path))}.`,
    'Use it, or take it out of the ports.',
  );
}
