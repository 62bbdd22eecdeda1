// Reads what slang refuses with Yosys's older front end, read_verilog.
import { dirname } from 'node:path';
import { OWN, pathInYosys, pathOnDisk } from '../../yosys/disk-paths.js';
import { formatLocation } from '../../source/location.js';
import { runCached, type CachedResult } from '../cache.js';
import type { Circuit } from '../circuit/circuit.js';
import { Refusal } from '../refusal.js';
import { instanceParameters, macroFile, type Sources } from '../sources.js';
import { translateNetlist } from './translate.js';
import type { YosysModules } from './yosys-json.js';

const WRAPPER = 'tickwire_import';
const NETLIST = `${OWN}/netlist.json`;
/** Warnings about how it stores a design, or about what we report ourselves. */
const HARMLESS =
  /Replacing memory|tri-state|is assigned in a (block|continuous)|hot comments|async reset value/i;

function run(sources: Sources, top: string, systemVerilog: ReadonlySet<string>): Promise<CachedResult> {
  const includes = sources.includeDirs.map((folder) => `-I${pathInYosys(folder)} `).join('');
  const read = (path: string, isNew = false): string =>
    `read_verilog -defer -icells ${isNew ? '-sv ' : ''}${includes}${path}`;
  const libraries = sources.libraryDirs.map((folder) => ` -libdir ${pathInYosys(folder)}`).join('');
  const script = [
    read(`${OWN}/defines.v`),
    ...[...sources.files, ...sources.libraryFiles].map((file) =>
      read(pathInYosys(file), systemVerilog.has(file)),
    ),
    read(`${OWN}/wrapper.v`),
    `hierarchy -simcheck -top ${WRAPPER}${libraries}`,
    'proc -norom -noopt',
    `write_json ${NETLIST}`,
  ];
  const files = {
    [`${OWN}/defines.v`]: macroFile(sources),
    [`${OWN}/wrapper.v`]: `module ${WRAPPER}; \\${top} ${instanceParameters(sources.parameters)} top (); endmodule\n`,
  };
  const readsDisk = [...sources.includeDirs, process.cwd(), ...new Set(sources.files.map(dirname))];
  return runCached(
    { build: 'stable', script: script.join('\n'), files, readsDisk, quiet: true, outputs: [NETLIST] },
    sources,
  );
}

function plainMessage(line: string, top: string): string {
  const withUsersPaths = (_: string, path: string, number: string): string => {
    const file = pathOnDisk(path);
    return file === undefined ? '' : `${formatLocation({ file, line: Number(number), column: 1 })}: `;
  };
  return line
    .replace(/(\/[^\s:'`]+):(\d+)[\d.-]*: /g, withUsersPaths)
    .replace(/(ERROR|Warning): /, '')
    .replace(/Can't find object for defparam `(\w+)`!/, `${top} has no parameter '$1'.`)
    .replace(/[`']\\?([^`'\s]+)['`]/g, "'$1'");
}

export async function readWithYosys(sources: Sources, top: string): Promise<Circuit> {
  // Many .v files use a little SystemVerilog, and others use its keywords as names.
  const all = [...sources.files, ...sources.libraryFiles];
  const systemVerilog = new Set(all.filter((file) => !/\.v$/i.test(file)));
  for (;;) {
    const { status, log, crash, output } = await run(sources, top, systemVerilog);
    if (status === 0) {
      const { modules } = JSON.parse(output.toString()) as { modules: YosysModules };
      const circuit = translateNetlist(modules, modules[WRAPPER].cells.top.type);
      const warnings = log.split('\n').filter((line) => line.includes('Warning: ') && !HARMLESS.test(line));
      // It takes a system function that it does not know for an undriven wire.
      const misread = warnings.find((line) => /Identifier `\\?\$/.test(line));
      if (misread) throw new Refusal(plainMessage(misread, top), 'reading');
      for (const warning of warnings) circuit.notices.add(plainMessage(warning, top));
      return circuit;
    }
    const error = /^.*ERROR: .*$/m.exec(log)?.[0] ?? `Yosys could not read the design: ${crash}`;
    const culprit = pathOnDisk(error.split(':')[0]);
    const suspects = all.filter(
      (file) => !systemVerilog.has(file) && (file === culprit || !all.includes(culprit ?? '')),
    );
    if (suspects.length === 0) throw new Refusal(plainMessage(error, top), 'reading');
    for (const file of suspects) systemVerilog.add(file);
  }
}
