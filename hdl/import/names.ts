// Verilog's names as ours.

/** A name that is legal as a path: `stage[2].valid` becomes `stage_2.valid`. */
export const pathName = (name: string): string =>
  name.replace(/\[(-?\d+)\]/g, '_$1').replace(/[\s\p{Cc}]/gu, '_');
