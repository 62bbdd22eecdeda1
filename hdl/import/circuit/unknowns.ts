// Finds all that depends on something that cannot be simulated. An output that does is refused. A check that does is
// left out and named. Any other such signal is left out of probes and waveforms.
import { ElaborationError } from '../../errors.js';
import type { Node, OwnedNode, Print } from '../../netlist/netlist.js';
import { formatLocation } from '../../source/location.js';
import { driverOf, sourceOf, type Circuit, type Net, type Problem } from './circuit.js';
import { FALSE, isZero } from './logic.js';
import { allInputs, inputsFirst } from './walk.js';

export const NO_X = 'the simulator has no X to find';

const nodesOf = (parts: Print['parts'] = []): Node[] =>
  parts.flatMap((part) => (typeof part === 'string' ? [] : part.node));

function ownProblem(circuit: Circuit, node: OwnedNode): Problem | undefined {
  if (node.op === 'read') return circuit.memoryOf(node.memory).problem;
  if (node.op !== 'signal') return undefined;
  const net = circuit.netOf(node);
  const { source, site } = driverOf(net);
  const about = (text: string): Problem => ({ text: `in ${net.instance.moduleName}, ${text}`, site });
  if (source.kind === 'unknown') return about(source.describe(`'${net.name}'`));
  if (source.kind !== 'latch') return undefined;
  return about(`'${net.name}' is a latch. Assign it on every path, or make it a register`);
}

/** The problem behind each node that has one. */
export function findUnknowns(circuit: Circuit): Map<Node, Problem> {
  const roots = [
    ...circuit.nets.map(({ signal }) => signal),
    ...circuit.memories.map((memory) => circuit.read(memory, FALSE)),
    ...circuit.checks.flatMap(({ fires, triggered = fires, message }) => [
      fires,
      triggered,
      ...nodesOf(message),
    ]),
    ...circuit.prints.flatMap(({ enable, parts }) => [enable, ...nodesOf(parts)]),
  ];
  const unknowns = new Map<Node, Problem>();
  const readers = new Map<Node, Node[]>();
  const noteReader = (node: OwnedNode): readonly Node[] => {
    const problem = ownProblem(circuit, node);
    if (problem) unknowns.set(node, problem);
    const inputs = allInputs(circuit, node);
    for (const input of inputs) {
      if (input.op === 'const') continue;
      const known = readers.get(input);
      if (known) known.push(node);
      else readers.set(input, [node]);
    }
    return inputs;
  };
  inputsFirst(roots, noteReader);
  for (const [node, problem] of unknowns)
    for (const reader of readers.get(node) ?? []) if (!unknowns.has(reader)) unknowns.set(reader, problem);
  return unknowns;
}

export function leaveOutUnknowns(circuit: Circuit, unknowns: ReadonlyMap<Node, Problem>): void {
  for (const { signal } of circuit.outputs) {
    const problem = unknowns.get(signal);
    if (problem) throw new ElaborationError(`${problem.text}.`, problem.site.location);
  }
  const because = ({ text, site }: Problem): string => `${formatLocation(site.location)}: ${text}`;
  const knownText = (parts: Print['parts']): Print['parts'] =>
    parts.map((part) => (typeof part !== 'string' && unknowns.has(part.node) ? '?' : part));

  for (const check of circuit.checks.splice(0)) {
    const problem = unknowns.get(check.fires);
    const triggered = check.triggered && !unknowns.has(check.triggered) ? check.triggered : undefined;
    if (problem) circuit.leftChecks.push({ ...check, reason: `of ${because(problem)}` });
    else if (check.looksForX && isZero(check.fires)) circuit.leftChecks.push({ ...check, reason: NO_X });
    else circuit.checks.push({ ...check, triggered, message: check.message && knownText(check.message) });
  }
  for (const print of circuit.prints.splice(0)) {
    const problem = unknowns.get(print.enable);
    if (problem)
      circuit.notices.add(
        `${formatLocation(print.site.location)} prints nothing, because of ${because(problem)}.`,
      );
    else if (!isZero(print.enable)) circuit.prints.push({ ...print, parts: knownText(print.parts) });
  }
  for (const memory of circuit.memories) {
    const inputs = memory.writes.flatMap(({ address, data, mask = data, enable }) => [
      address,
      data,
      mask,
      enable,
    ]);
    memory.problem ??= inputs.map((input) => unknowns.get(input)).find(Boolean);
  }
}

/** The nets that nothing drives, and that can reach an output or a check. */
export function undrivenThatMatter(circuit: Circuit): Net[] {
  const roots = [...circuit.outputs.map(({ signal }) => signal), ...circuit.checks.map(({ fires }) => fires)];
  return inputsFirst(roots, (node) => allInputs(circuit, node))
    .flatMap((node) => (node.op === 'signal' ? circuit.netOf(node) : []))
    .filter((net) => sourceOf(net).kind === 'undriven');
}
