// Rule 12 of AXI, which is a property of the netlist and not of any run.
import { combinationalPaths, type Module } from '../../../hdl/index.js';
import { CheckFailure } from '../../../sim/index.js';

const portOf = (signal: string): string | undefined =>
  /^(.*?)\.?\b(?:aw|w|b|ar|r)\.(?:valid$|ready$|payload\.)/.exec(signal)?.[1];

/** Throws a `CheckFailure` if an output of an AXI4 or AXI4-Lite port depends, within a cycle, on an input of that port. */
export function checkAxiPaths(module: Module): void {
  const paths = combinationalPaths(module).filter(
    ({ from, to }) => portOf(from) !== undefined && portOf(from) === portOf(to),
  );
  if (paths.length === 0) return;
  const [{ from, to }] = paths;
  const others = paths.length > 1 ? `, and there are ${paths.length - 1} more such paths` : '';
  throw new CheckFailure(`${portOf(from)}: AXI rule 12: no output depends on an input within a cycle`, {
    detail: `${module.name} is at fault: ${to} depends on ${from}${others}`,
    signals: [from, to],
  });
}
