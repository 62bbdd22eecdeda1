// A quick proof that a run can stay legal for ever, by holding its inputs still. It simulates with a third value,
// unknown, which every latch that goes on changing is given. So a free-running counter takes no time.
import { HIGH, LOW, nodeOf, type Bit } from '../model/aig.js';
import type { System } from './aiger.js';
import type { Trace } from './trace.js';

const UNKNOWN = 2;

/** Whether `trace`, and then the inputs `held` for ever, is certainly legal. */
export function coastsForEver({ aig, legal }: System, trace: Trace, held: readonly number[]): boolean {
  const { left, right } = aig;
  const { inputs, latches, gates } = aig.cone([legal]);
  const values = new Uint8Array(aig.size);
  const valueOf = (bit: Bit): number =>
    values[nodeOf(bit)] === UNKNOWN ? UNKNOWN : values[nodeOf(bit)] ^ (bit & 1);

  for (let step = 0; ; step++) {
    const isCoasting = step >= trace.length;
    for (const node of inputs) values[node] = LOW;
    for (const node of isCoasting ? held : trace[step]) values[node] = HIGH;
    for (const node of gates) {
      const a = valueOf(left[node]);
      const b = valueOf(right[node]);
      values[node] = a === LOW || b === LOW ? LOW : Math.max(a, b);
    }
    if (valueOf(legal) !== HIGH) return false;

    const next = latches.map((node) => {
      const value = valueOf(right[node]);
      return isCoasting && value !== values[node] ? UNKNOWN : value;
    });
    if (isCoasting && latches.every((node, i) => values[node] === next[i])) return true;
    latches.forEach((node, i) => (values[node] = next[i]));
  }
}
