// How a stored failure names its design.
import { relative } from 'node:path';
import * as v from 'valibot';

export const parameterValues = v.record(
  v.string(),
  v.union([v.number(), v.string(), v.boolean(), v.undefined()]),
);
const words = v.optional(v.array(v.string()));

/** How the command line finds the design again. Paths are relative to the file that holds it. */
export const designSource = v.object({
  name: v.optional(v.string()),
  files: v.optional(v.array(v.string())),
  export: v.optional(v.string()),
  parameters: v.optional(parameterValues),
  /** For Verilog files: the flags that they were imported with. */
  options: v.optional(
    v.object({
      top: v.optional(v.string()),
      fileList: words,
      include: words,
      define: words,
      clock: words,
      reset: words,
      resetLow: words,
      axi: words,
      stream: words,
    }),
  ),
});
export type DesignSource = v.InferOutput<typeof designSource>;

export const relativeTo = (folder: string, design: DesignSource): DesignSource =>
  withPaths(design, (file) => relative(folder, file).replaceAll('\\', '/'));

export function withPaths(
  { files, options, ...rest }: DesignSource,
  change: (path: string) => string,
): DesignSource {
  return {
    ...rest,
    files: files?.map(change),
    options: options && {
      ...options,
      include: options.include?.map(change),
      fileList: options.fileList?.map(change),
    },
  };
}
