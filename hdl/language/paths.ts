import { elaborate, type Module } from './module.js';

/** An input of a module that reaches one of its outputs within a cycle. */
export interface CombinationalPath {
  readonly from: string;
  readonly to: string;
}

/** Every pair of an input and an output, by dotted name, with no register between them. Resets are left out. */
export function combinationalPaths(module: Module): CombinationalPath[] {
  const { flat } = elaborate(module);
  const { ports, resets } = flat.top.module;
  const inputs = ports.slice(resets.size).filter(({ kind }) => kind === 'input');
  return ports
    .filter(({ kind }) => kind === 'output')
    .flatMap((output) => {
      const cone = flat.cone([output.id]);
      return inputs.filter(({ id }) => cone.has(id)).map(({ name }) => ({ from: name, to: output.name }));
    });
}
