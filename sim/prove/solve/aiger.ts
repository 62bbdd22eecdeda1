// Puts a question to a solver as a binary AIGER file: can one of these bits go high in a run that stays legal?
import { Aig, HIGH, LOW, nodeOf, not, type Bit, type Word } from '../model/aig.js';

/** A graph, and the bit that is high in the steps that a run may take. */
export interface System {
  readonly aig: Aig;
  readonly legal: Bit;
}

export interface Question {
  /** It has an output for each target, and no constraints. */
  readonly aiger: Uint8Array;
  /** The system's node for each of the file's inputs. */
  readonly inputs: readonly number[];
}

/**
 * What an illegal step does. Either it `ends` the run, in that no output is ever high again, or it `stands still`.
 * The second leaves only legal states reachable, so what holds under the assumptions holds everywhere.
 */
export type IllegalStep = 'ends' | 'stands still';

export function questionOf(
  { aig, legal }: System,
  targets: Word,
  illegalStep: IllegalStep = 'ends',
): Question {
  const cone = aig.cone([legal, ...targets]);
  const copy = new Aig();
  const copies = new Int32Array(aig.size);
  const copyOf = (bit: Bit): Bit => copies[nodeOf(bit)] ^ (bit & 1);
  // ABC needs at least one input and one latch.
  const inputs = cone.inputs.length > 0 ? cone.inputs : [nodeOf(LOW)];
  for (const node of inputs) copies[node] = copy.input();
  copies[nodeOf(LOW)] = LOW;
  for (const node of cone.latches) copies[node] = copy.latch();
  const ended = copy.latch();
  for (const node of cone.gates) copies[node] = copy.and(copyOf(aig.left[node]), copyOf(aig.right[node]));

  const canEnd = illegalStep === 'ends' && legal !== HIGH;
  const counts = copy.and(copyOf(legal), canEnd ? not(ended) : HIGH);
  const moves = canEnd ? HIGH : counts;
  copy.setNext(ended, canEnd ? not(counts) : LOW);
  for (const node of cone.latches)
    copy.setNext(copies[node], copy.mux(moves, copyOf(aig.right[node]), copies[node]));
  const outputs = targets.map((target) => copy.and(counts, copyOf(target)));
  return { aiger: encode(copy, inputs.length, cone.latches.length + 1, outputs), inputs };
}

/** The graph must have its inputs first, then its latches, then its gates. */
function encode({ left, right, size }: Aig, inputs: number, latches: number, outputs: Word): Uint8Array {
  const firstGate = 1 + inputs + latches;
  const header = `aig ${size - 1} ${inputs} ${latches} ${outputs.length} ${size - firstGate}`;
  const lines = [header, ...right.slice(1 + inputs, firstGate), ...outputs, ''];
  const bytes: number[] = [];
  const writeNumber = (value: number): void => {
    for (; value >= 0x80; value >>= 7) bytes.push((value & 0x7f) | 0x80);
    bytes.push(value);
  };
  for (let node = firstGate; node < size; node++) {
    writeNumber(2 * node - left[node]);
    writeNumber(left[node] - right[node]);
  }
  return Buffer.concat([Buffer.from(lines.join('\n')), Uint8Array.from(bytes)]);
}

/** Whether each output of a binary AIGER file is the constant 0. */
export function constantlyLow(aiger: Uint8Array): boolean[] {
  const lines = Buffer.from(aiger).toString('latin1').split('\n');
  const [, , , latches, outputs] = lines[0].split(' ').map(Number);
  return lines.slice(1 + latches, 1 + latches + outputs).map((line) => line === String(LOW));
}
