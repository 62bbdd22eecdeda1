// Puts the faults of crossings into words: one finding for all the bits of a register.
import { pathOf, type Scope } from '../../netlist/flatten.js';
import type { SourceLocation } from '../../source/location.js';
import { finding, listNames, type LintFinding, type LintRule } from '../findings.js';
import { notesOf } from '../notes.js';
import { wordPattern, type SourceText } from '../source-text.js';
import type { Circuit, Flop } from './circuit.js';
import type { Fault, FaultKind } from './faults.js';

/** How far below the start of an `always` block a register's assignment is looked for. */
const BLOCK_LINES = 300;

interface Words {
  /** Such as `'flag' from clock 'a_clk'`. */
  readonly source: string;
  readonly targets: string;
  readonly clock: string;
  readonly other: string;
  readonly isVerilog: boolean;
}

const KINDS: Record<FaultKind, (words: Words) => [rule: LintRule, message: string, mend: string]> = {
  'one stage': ({ source, targets, clock, isVerilog }) => [
    'one-stage',
    `the synchroniser of ${source} has one stage only, ${targets} on clock '${clock}', which may be metastable when it is used.`,
    isVerilog
      ? 'Add a second register after it, and read only that.'
      : 'Give it two stages or more, as synchronize() does by default.',
  ],
  'first stage read': ({ source, targets }) => [
    'one-stage',
    `logic reads ${targets}, the first stage of the synchroniser of ${source}, so that path has one stage only.`,
    'Read the second stage, or a later one.',
  ],
  'logic before': ({ source, targets }) => [
    'logic-before-synchronizer',
    `${source} passes through logic before ${targets}, the first stage of its synchroniser, which may catch a glitch.`,
    'Register the result in the domain that it comes from, or synchronise first and compute afterwards.',
  ],
  twice: ({ source, targets, other, clock }) => [
    'synchronized-twice',
    `${source} is synchronised twice into clock '${clock}', by '${other}' and by ${targets}, and the copies may differ for a cycle.`,
    'Synchronise it once, and share the result.',
  ],
  'foreign reset': ({ source, targets, clock, isVerilog }) => [
    'reset-domain',
    `the reset ${source} is released in the wrong domain: it resets ${targets} on clock '${clock}'.`,
    `Use that clock's own reset, or pass this one through ${isVerilog ? 'a reset synchroniser' : 'synchronizeReset()'} on '${clock}'.`,
  ],
  unsynchronized: ({ source, targets, clock }) => [
    'no-synchronizer',
    `${source} reaches ${targets} on clock '${clock}' with no synchroniser.`,
    'Pass it through two registers of that clock, or hold it still and take it when a synchronised flag says so.',
  ],
  bypassed: ({ source, targets, clock, other }) => [
    'no-synchronizer',
    `${source} reaches ${targets} on clock '${clock}' without passing its synchroniser, which starts at '${other}'.`,
    'Read the last stage of the synchroniser.',
  ],
};

export function describeFaults(circuit: Circuit, faults: readonly Fault[], text: SourceText): LintFinding[] {
  const groups = new Map<string, { place: SourceLocation; faults: Fault[] }>();
  const places = new Map<object, SourceLocation>();
  for (const fault of faults) {
    const { kind, at, source } = fault;
    const part = 'memory' in at ? at.write : at.register;
    const place = places.get(part) ?? ('memory' in at ? at.write.site.location : placeOf(at, text));
    places.set(part, place);
    // One signal that is not synchronised, or one wrong reset, may reach a whole domain.
    const isWidespread = kind === 'foreign reset' || kind === 'unsynchronized' || kind === 'bypassed';
    const key = `${kind === 'first stage read' ? 'one stage' : kind} ${place.file} ${isWidespread ? source.id : place.line}`;
    const group = groups.get(key) ?? { place, faults: [] };
    groups.set(key, group);
    group.faults.push(fault);
    if (place.line < group.place.line) group.place = place;
  }
  return [...groups.values()].map(({ place, faults: group }) => {
    const [rule, message, mend] = KINDS[group[0].kind](wordsOf(circuit, group));
    return finding(rule, place, message, mend);
  });
}

function wordsOf(circuit: Circuit, group: readonly Fault[]): Words {
  const [{ at, source, other }] = group;
  const clock = 'memory' in at ? (at.write.clock ?? at.memory.clock).name : at.clock;
  const from = circuit.clockOf(source.id) ?? clock;
  const origin = from === clock ? '' : ` from clock '${clockName(circuit, from)}'`;
  const nameOf = (target: Fault['at']): string =>
    'memory' in target ? pathOf(target.scope, target.memory.name) : circuit.nameOf(target.output);
  return {
    source: `'${circuit.nameOf(source)}'${origin}`,
    targets: listNames(group.map((fault) => nameOf(fault.at))),
    clock: clockName(circuit, clock),
    other: other ? nameOf(other) : '',
    isVerilog: 'memory' in at || at.register.imported === true,
  };
}

/** An imported top's main clock takes the name of our default domain. */
const clockName = ({ flat }: Circuit, name: string): string =>
  flat.top.module.external?.ports.find(({ clock }) => clock === name)?.name ?? name;

function placeOf({ register, scope }: Flop, text: SourceText): SourceLocation {
  const { site } = register;
  if (register.imported) {
    const name =
      register.name
        .replace(/\[\d+\]/g, '')
        .split('.')
        .at(-1) ?? '';
    // Its assignment other than the one that resets it.
    const assignment = new RegExp(`${wordPattern(name)}[^;=()]*<=(?!\\s*[\\d'{])`);
    return text.findAfter(site.location, assignment, BLOCK_LINES) ?? site.location;
  }
  return (libraryCallOf(scope) ?? site.caller ?? site).location;
}

/** For a module of the library, such as `asyncFifo`, the user's line that made it. */
function libraryCallOf({ module }: Scope): { readonly location: SourceLocation } | undefined {
  const caller = notesOf(module)?.site.caller;
  return caller && caller.location.line > 0 ? caller : undefined;
}
