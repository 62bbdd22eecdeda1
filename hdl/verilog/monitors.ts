// Writes properties and trace statements. All of it stands behind a guard that synthesis skips.
import type { Check, Clock, ModuleNetlist, Print } from '../netlist/netlist.js';
import { grouped, type Names } from './expressions.js';
import type { Use } from './nets.js';
import { displayText, indent } from './syntax.js';

const FORMATS = { 2: '%0b', 8: '%0o', 10: '%0d', 16: '%0h', text: '%0s', cycle: '%0d' } as const;

export function monitorUses({ checks, prints }: ModuleNetlist): Use[] {
  return [
    ...checks.map(({ fires, kind }) => ({ node: fires, purpose: kind, monitor: true, named: true })),
    ...prints
      .flatMap(({ enable, parts }) => [
        enable,
        ...parts.flatMap((part) => (typeof part === 'string' ? [] : [part.node])),
      ])
      .map((node) => ({ node, purpose: 'trace', monitor: true })),
  ];
}

export function writeMonitors(
  module: ModuleNetlist,
  isTop: boolean,
  clockName: (clock: Clock) => string,
  names: Names,
): string[] {
  return [...module.clocks.values()].flatMap((clock) => {
    const checks = module.checks.filter((check) => check.clock.name === clock.name);
    const prints = module.prints.filter((print) => print.clock.name === clock.name);
    if (checks.length + prints.length === 0) return [];
    const formal = checks.map(({ kind, fires }) => {
      const text = grouped(names.of(fires));
      return kind === 'cover'
        ? `cover (${text});`
        : `${kind === 'assumption' && isTop ? 'assume' : 'assert'} (!(${text}));`;
    });
    const simulated = [
      ...prints.map((print) => writePrint(print, names)),
      ...checks.flatMap((check) => writeCheck(check, names)),
    ];
    return [
      `always @(posedge ${clockName(clock)}) begin`,
      '`ifdef FORMAL',
      ...indent(formal),
      '`else',
      ...indent(simulated),
      '`endif',
      'end',
    ];
  });
}

function writeCheck({ kind, name, fires }: Check, names: Names): string[] {
  if (kind === 'cover') return [];
  const message = `$display("%m: ${kind} '${displayText(name)}' failed at time %0t", $time);`;
  return [`if (${names.of(fires).text}) begin`, ...indent([message, '$stop;']), 'end'];
}

function writePrint({ enable, parts }: Print, names: Names): string {
  const format = parts
    .map((part) => (typeof part === 'string' ? displayText(part) : FORMATS[part.radix]))
    .join('');
  const values = parts.flatMap((part) => {
    if (typeof part === 'string') return [];
    const { text } = names.of(part.node);
    return part.encoding.signed && part.radix === 10 ? `$signed(${text})` : text;
  });
  return `if (${names.of(enable).text}) $display(${[`"${format}"`, ...values].join(', ')});`;
}
