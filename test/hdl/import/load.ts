// Imports Verilog that a test holds as text.
import { join } from 'node:path';
import { importVerilog } from '../../../hdl/index.js';
import { simulate } from '../../../sim/index.js';
import { scratch } from '../../support/tools.js';

process.env.TICKWIRE_CACHE = scratch();

/** One text is saved as `top.sv`. Of several, those that end in .v or .sv are the sources. */
export function load(files, options = {}) {
  const all = typeof files === 'string' ? { 'top.sv': files } : files;
  const folder = scratch(all);
  const inFolder = (name) => join(folder, name);
  const sources = Object.keys(all).filter((name) => /\.s?v$/.test(name));
  return importVerilog({
    ...options,
    files: options.fileLists ? [] : sources.map(inFolder),
    fileLists: options.fileLists?.map(inFolder),
    includeDirs: options.includeDirs?.map(inFolder),
  });
}

export const start = async (files, options, simulateOptions) =>
  simulate(await load(files, options), simulateOptions);

/** The output `y` for each value of the input `a`. */
export async function outputsFor(files, values, options) {
  const { io } = await start(files, options);
  return values.map((value) => {
    io.a.value = value;
    return io.y.value;
  });
}

/** Plays one character of each input's string in each cycle, and gives the failure, if there is one. */
export function play(sim, inputs) {
  const cycles = Math.max(...Object.values(inputs).map(({ length }) => length));
  try {
    for (let cycle = 0; cycle < cycles; cycle++) {
      for (const [name, digits] of Object.entries(inputs)) sim.io[name].value = Number(digits[cycle] ?? 0);
      sim.tick();
    }
  } catch (error) {
    if (error.name !== 'CheckFailure') throw error;
    return error;
  }
  return undefined;
}
