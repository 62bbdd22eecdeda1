// Imports the Verilog that the command line names.
import type { ImportOptions } from '../hdl/import/import-verilog.js';
import type { Module } from '../hdl/language/module.js';
import { noticesOf } from '../hdl/language/notices.js';
import type { DesignSource } from '../sim/fuzz/design-source.js';
import { notice, withProgress } from './output.js';

const PROGRESS_MS = 500;

export const isVerilog = (file: string): boolean => /\.(s?vh?|vlog)$/i.test(file);

export const isVerilogSource = ({ files = [], options }: DesignSource): boolean =>
  options?.fileList !== undefined || files.some(isVerilog);

/** An object that has one value under each of the names. */
export const each = <V>(names: readonly string[] | undefined, value: V): Record<string, V> =>
  Object.fromEntries((names ?? []).map((name) => [name, value]));

function macroOf(text: string): [name: string, value: string | true] {
  const equals = text.indexOf('=');
  return equals < 0 ? [text, true] : [text.slice(0, equals), text.slice(equals + 1)];
}

export async function loadVerilog(source: DesignSource, bindings: Partial<ImportOptions>): Promise<Module> {
  const { files = [], parameters, options = {} } = source;
  const { top, fileList, include, define = [], clock, reset, resetLow, assume } = options;
  const { importVerilog } = await import('../hdl/import/import-verilog.js');
  const wanted: ImportOptions = {
    files,
    fileLists: fileList,
    top,
    parameters,
    includeDirs: include,
    defines: Object.fromEntries(define.map(macroOf)),
    assume,
    clocks: clock,
    resets: (reset ?? resetLow) && { ...each(reset, 'high' as const), ...each(resetLow, 'low' as const) },
    ...bindings,
  };
  const module = await withProgress(async (line) => {
    const begun = performance.now();
    let step = '';
    const show = (): void =>
      line.show(() => `Importing: ${step}, ${((performance.now() - begun) / 1000).toFixed(0)} s`);
    const timer = setInterval(show, PROGRESS_MS);
    try {
      return await importVerilog({ ...wanted, onProgress: (text) => (step = text) });
    } finally {
      clearInterval(timer);
    }
  });
  noticesOf(module).forEach(notice);
  return module;
}
