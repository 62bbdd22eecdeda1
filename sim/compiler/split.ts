// Cuts a schedule into functions small enough for the optimising compiler, whose time grows faster than size.
import { Step, type Schedule } from './schedule.js';
import { Op, type Word, type WordGraph } from './words.js';

export const FUNCTION_WORDS = 1500;

export interface Split {
  /** The steps of each function. A branch that a cut goes through is closed, and opened again after it. */
  readonly functions: number[][];
  /** How many words they have in all. */
  readonly weight: number;
  /** The function that computes each word, or -1 if more than one does. */
  readonly home: Int32Array;
  /** Words that pass between functions, through memory. */
  readonly spilled: Uint8Array;
  /** The last step of its home function that reads or writes each word. */
  readonly lastUse: Int32Array;
}

export function split(graph: WordGraph, { steps, inlined }: Schedule): Split {
  const functions: number[][] = [[]];
  const home = new Int32Array(graph.size).fill(-2);
  const spilled = new Uint8Array(graph.size);
  const lastUse = new Int32Array(graph.size);
  const here = (): number => functions[functions.length - 1].length - 3;
  const open: { condition: Word; inElse: boolean }[] = [];
  let weight = 0;
  let earlier = 0;

  const read = (word: Word): void => {
    if (graph.isLeaf(word)) return;
    if (inlined[word]) readOperands(word);
    else if (home[word] !== functions.length - 1) spilled[word] = 1;
    else lastUse[word] = here();
  };
  const readOperands = (word: Word): void => {
    weight++;
    // Arguments and calls only order their users; they carry no value.
    const op = graph.op(word);
    if (op !== Op.Call && op !== Op.Result) read(graph.a(word));
    if (op !== Op.Argument) read(graph.b(word));
    read(graph.c(word));
  };

  for (let at = 0; at < steps.length; at += 3) {
    const step = steps[at] as Step;
    const word = steps[at + 1];
    const source = steps[at + 2];
    let current = functions[functions.length - 1];
    if (step < Step.Else && weight > FUNCTION_WORDS * (open.length === 0 ? 1 : 2)) {
      for (let i = 0; i < open.length; i++) current.push(Step.End, 0, 0);
      functions.push((current = []));
      for (const { condition, inElse } of open) {
        current.push(Step.If, 0, condition);
        read(condition);
        if (inElse) current.push(Step.Else, 0, 0);
      }
      [weight, earlier] = [0, earlier + weight];
    }

    current.push(step, word, source);
    if (step === Step.Define) readOperands(word);
    else if (step === Step.Else) open[open.length - 1].inElse = true;
    else if (step === Step.End) open.pop();
    else {
      weight++;
      read(source);
      if (step === Step.If) open.push({ condition: source, inElse: false });
    }
    if (word) lastUse[word] = here();
    if (word)
      home[word] = home[word] === -2 || home[word] === functions.length - 1 ? functions.length - 1 : -1;
  }
  return { functions, weight: earlier + weight, home, spilled, lastUse };
}
