// Holds one simulator to others on the same programs.
import { programAtLine } from './program.js';

/** The place of an error, and not of a warning, as Verilator, Icarus and we write it. */
const ERROR_LINE = /^(?:%Error\S* |\S*?)batch\.s?v:(\d+):(?! warning| {2})/m;

/** A trace or an error for each program. A batch that is refused is split until those at fault stand alone. */
export async function runEach(simulator, programs, stimulus) {
  try {
    const traces = await simulator(programs, stimulus);
    return new Map(programs.map((program, n) => [program, traces[n]]));
  } catch (error) {
    if (programs.length === 1) return new Map([[programs[0], error]]);
    const line = ERROR_LINE.exec(error.message)?.[1];
    const named = programAtLine(programs, Number(line));
    const suspects = named ? [named] : programs.slice(programs.length / 2);
    const others = programs.filter((program) => !suspects.includes(program));
    const first = await runEach(simulator, suspects, stimulus);
    return new Map([...first, ...(await runEach(simulator, others, stimulus))]);
  }
}

/** Whether two values agree in every bit that both know. */
const agree = (a, b) => a === b || [...a].every((bit, n) => bit === b[n] || /[xz]/.test(bit + b[n]));

/** All the values of a program's nth output. */
function columnOf({ outputs, width }, trace, n) {
  const end = outputs.slice(0, n).reduce((rest, output) => rest - output.width, width);
  return trace.map((row) => row.slice(end - outputs[n].width, end)).join();
}

/** Where two traces of a program first differ, if they do. */
export function firstDifference({ outputs, width }, actual, expected) {
  const row = actual.findIndex((value, n) => !agree(value, expected[n]));
  if (row < 0) return undefined;
  let end = width;
  for (const output of outputs) {
    const [got, wanted] = [actual, expected].map((trace) => trace[row].slice(end - output.width, end));
    if (!agree(got, wanted)) return `${output.name} in cycle ${row + 1} is ${got}, and not ${wanted}`;
    end -= output.width;
  }
}

/**
 * Runs programs of one dialect under `subject` and under each of `referees`, an object of simulators by name. Gives a
 * `{ program, verdict, detail, judges }` for each, where `judges` names the referees that ran it. A verdict is:
 * - `agreed`;
 * - `disputed`, if the referees differ and the subject sides with one of them on each output;
 * - `unjudged`, if no referee takes the program;
 * - `refused` or `wrong`, which are the subject's faults.
 */
export async function judge(subject, referees, programs, stimulus) {
  const opinions = [];
  for (const [name, referee] of Object.entries(referees))
    opinions.push({ name, traces: await runEach(referee, programs, stimulus) });
  const ours = await runEach(subject, programs, stimulus);

  return programs.map((program) => {
    const given = opinions.filter(({ traces }) => Array.isArray(traces.get(program)));
    const trusted = given.filter(({ name }) => !(program.isForIcarus && name === 'Verilator'));
    const judges = trusted.map(({ name }) => name);
    const result = (verdict, detail = '') => ({ program, verdict, detail, judges });
    const trace = ours.get(program);
    if (trusted.length === 0) return result('unjudged', opinions.at(-1).traces.get(program).message);
    if (!Array.isArray(trace)) return result('refused', trace.message);

    const objections = given.flatMap(({ name, traces }) => {
      const difference = firstDifference(program, trace, traces.get(program));
      return difference ? `${difference} as under ${name}` : [];
    });
    if (objections.length === 0) return result('agreed');
    // A referee that sees X agrees with anything, so its vote cannot outweigh another's.
    const hasAlly = program.outputs.every((_, n) =>
      given.some(({ traces }) => columnOf(program, traces.get(program), n) === columnOf(program, trace, n)),
    );
    return result(hasAlly ? 'disputed' : 'wrong', objections.join('; '));
  });
}
