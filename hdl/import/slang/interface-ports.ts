// slang does not list what is behind an interface port of the top. So such a top is read a second time, inside a
// module that has an instance of each interface.
import { TickwireError } from '../../errors.js';
import { pathOnDisk, readSource } from '../../yosys/disk-paths.js';
import { instanceParameters, type Sources } from '../sources.js';
import type { InstanceMember, Member, Tree } from './tree.js';

export const WRAPPER = 'tickwire_import';
export const WRAPPED = 'tickwire_top';

export const interfacePortsOf = ({ body }: InstanceMember): Member[] =>
  (body.members ?? []).filter(({ kind }) => kind === 'InterfacePort');

/** The tree lacks a port's dimensions too, so they are taken from the source, where they follow its name. */
function dimensionsOf(tree: Tree, { at = '', name }: Member): string {
  const [index, line, column] = at.split(':').map(Number);
  const lines = readSource(pathOnDisk(tree.files[index]) ?? '').split('\n');
  const text = lines
    .slice(line - 1, line + 4)
    .join('\n')
    .slice(column - 1);
  return (text.startsWith(name) && /^(\s*\[[^\]]*\])*/.exec(text.slice(name.length))?.[0]) || '';
}

export function wrapperFor(tree: Tree, top: InstanceMember, { parameters }: Sources): string {
  const ports = interfacePortsOf(top);
  const instances = ports.map((port) => {
    if (port.interfaceDef === undefined)
      throw new TickwireError(
        `the port '${port.name}' of ${top.name} takes any interface, so it needs a module around it that names one.`,
      );
    return `${port.interfaceDef}${instanceParameters(parameters, port.name)} ${port.name}${dimensionsOf(tree, port)} ();`;
  });
  const used = new Set(instances.flatMap((line) => line.match(/[\w$]+/g) ?? []));
  const constants = (top.body.members ?? [])
    .filter(({ kind, name }) => kind === 'Parameter' && used.has(name))
    .map(({ name, value }) => `localparam ${name} = ${value};`);
  const connections = ports.map(({ name }) => `.${name}(${name})`).join(', ');
  const wrapped = `${top.name}${instanceParameters(parameters)} ${WRAPPED} (${connections});`;
  return [`module ${WRAPPER};`, ...constants, ...instances, wrapped, 'endmodule', ''].join('\n');
}
