import { toVerilog } from '../../hdl/verilog/export.js';
import { writeFileAtomically } from '../../hdl/files.js';
import { designSource, loadDesign, type DesignFlags } from '../load-design.js';
import type { Result } from '../output.js';

export async function run(words: string[], flags: DesignFlags & { output?: string }): Promise<Result> {
  const module = (await loadDesign(designSource(words, flags))).module();
  const verilog = toVerilog(module);
  if (flags.output === undefined || flags.output === '-')
    return { text: verilog, json: { top: module.name, verilog } };
  writeFileAtomically(flags.output, verilog);
  return { text: `Wrote ${module.name} to ${flags.output}.`, json: { top: module.name, file: flags.output } };
}
