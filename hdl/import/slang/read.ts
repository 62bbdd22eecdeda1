// Reads sources with slang.
import { dirname } from 'node:path';
import { TickwireError } from '../../errors.js';
import type { Circuit } from '../circuit/circuit.js';
import { Refusal } from '../refusal.js';
import type { Sources } from '../sources.js';
import { describeError, describeWarning, VALUE_WARNINGS } from './diagnostics.js';
import { elaborateTree } from './elaborate.js';
import { interfacePortsOf, WRAPPED, WRAPPER, wrapperFor } from './interface-ports.js';
import { runSlang, type Dialect, type SlangResult } from './run.js';
import type { InstanceMember } from './tree.js';

const MOST_WARNINGS = 20;

const rootsOf = ({ tree }: SlangResult): InstanceMember[] =>
  (tree?.root.members ?? []).filter((member): member is InstanceMember => member.kind === 'Instance');

/** What slang has learnt that another way of reading can use. */
export interface Findings {
  top?: string;
  files: readonly string[];
}

async function chooseTop(sources: Sources, dialect: Dialect, result: SlangResult): Promise<InstanceMember> {
  const roots = rootsOf(result);
  if (roots.length === 1) return roots[0];
  const errors = result.diagnostics.filter(({ isError, location }) => isError && location !== undefined);
  // A module that could not be parsed is no root, and the error says why.
  if (errors.length > 0 && (roots.length === 0 || sources.top !== undefined))
    throw new Refusal(describeError(errors[0]), 'reading');

  const names = (
    sources.top === undefined
      ? roots
      : rootsOf(await runSlang({ ...sources, top: undefined, parameters: {} }, dialect))
  ).map(({ name }) => name);
  const hint = names.length > 0 ? ` Nothing instantiates ${names.join(', ')}.` : '';
  const isNamed = sources.top !== undefined;

  if (!isNamed && names.length === 0)
    throw new Refusal(
      'the Verilog files declare no module, or none whose parameters all have values.',
      'reading',
    );
  const problem = isNamed
    ? `there is no module '${sources.top}' in the Verilog files, or one of its parameters has no value.`
    : 'name the top module, with --top.';
  throw errors.length > 0 ? new Refusal(problem + hint, 'parsing') : new TickwireError(problem + hint);
}

function checkParameters(top: InstanceMember, { parameters }: Sources): void {
  const members = top.body.members ?? [];
  const own = members.filter(({ kind, isLocal }) => kind === 'Parameter' && !isLocal).map(({ name }) => name);
  const interfaces = interfacePortsOf(top).map(({ name }) => name);
  const unknown = Object.keys(parameters).find(
    (name) => !(name.includes('.') ? interfaces.includes(name.split('.')[0]) : own.includes(name)),
  );
  if (unknown !== undefined)
    throw new TickwireError(`${top.name} has no parameter '${unknown}'. It has ${own.join(', ') || 'none'}.`);
}

export async function readWithSlang(
  sources: Sources,
  dialect: Dialect,
  findings: Findings,
): Promise<Circuit> {
  let result = await runSlang(sources, dialect);
  findings.files = result.files;
  let top = await chooseTop(sources, dialect, result);
  findings.top = top.name;
  const hasErrors = (): boolean => result.diagnostics.some(({ isError }) => isError);
  if (!hasErrors()) checkParameters(top, sources);

  let beside: InstanceMember[] = [];
  if (result.tree && interfacePortsOf(top).length > 0) {
    const wrapper = wrapperFor(result.tree, top, sources);
    result = await runSlang({ ...sources, top: WRAPPER, parameters: {} }, dialect, wrapper);
    const members = (rootsOf(result).at(0)?.body.members ?? []).filter(({ kind }) =>
      kind.startsWith('Instance'),
    ) as InstanceMember[];
    top = members.find(({ name }) => name === WRAPPED) ?? top;
    beside = members.filter(({ name }) => name !== WRAPPED);
  }
  const { tree, diagnostics } = result;
  const error = diagnostics.find(({ isError }) => isError);
  if (error || !tree) throw new Refusal(error ? describeError(error) : 'slang gave no design.', 'reading');

  const { signal, onProgress } = sources;
  const folders = [
    ...sources.includeDirs,
    process.cwd(),
    ...new Set(sources.files.map((file) => dirname(file))),
  ];
  const circuit = await elaborateTree({ tree, top, beside, folders, signal, onProgress });
  const warnings = new Set(
    diagnostics.filter(({ option = '' }) => VALUE_WARNINGS.includes(option)).map(describeWarning),
  );
  for (const warning of [...warnings].slice(0, MOST_WARNINGS)) circuit.notices.add(warning);
  if (warnings.size > MOST_WARNINGS)
    circuit.notices.add(`slang has ${warnings.size - MOST_WARNINGS} more warnings of those kinds.`);
  return circuit;
}
