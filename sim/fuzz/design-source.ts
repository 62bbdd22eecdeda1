// How a stored failure names its design.
import { relative } from 'node:path';
import * as v from 'valibot';

export const parameterValues = v.record(
  v.string(),
  v.union([v.number(), v.string(), v.boolean(), v.undefined()]),
);
const words = v.optional(v.array(v.string()));

const oneDesign = v.object({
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
      assume: words,
      axi: words,
      stream: words,
      bind: v.optional(v.boolean()),
    }),
  ),
});
export type OneDesign = v.InferOutput<typeof oneDesign>;

/** How the command line finds the design again. Paths are relative to the file that holds it. */
export const designSource = v.object({
  ...oneDesign.entries,
  /** The flags that shaped its bench. */
  checks: v.optional(
    v.object({
      check: words,
      against: v.optional(oneDesign),
      traffic: v.optional(v.record(v.string(), v.string())),
    }),
  ),
  /** The design that a proof compared it with, cycle by cycle. */
  lockstep: v.optional(oneDesign),
});
export type DesignSource = v.InferOutput<typeof designSource>;

/** Every design that is loaded with it, itself first. */
export const designsOf = (source: DesignSource): OneDesign[] =>
  [source, source.checks?.against, source.lockstep].filter((design) => design !== undefined);

export const relativeTo = (folder: string, design: DesignSource): DesignSource =>
  withPaths(design, (file) => relative(folder, file).replaceAll('\\', '/'));

export function withPaths(
  { files, options, checks, lockstep, ...rest }: DesignSource,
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
    ...(checks && { checks: { ...checks, against: checks.against && withPaths(checks.against, change) } }),
    ...(lockstep && { lockstep: withPaths(lockstep, change) }),
  };
}
