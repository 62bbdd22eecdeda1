// Runs a WaveJSON diagram as a test: its input lanes drive a module, and its output lanes are checked.
import JSON5 from 'json5';
import { TickwireError } from '../../hdl/errors.js';
import { scalarBits } from '../../hdl/language/data.js';
import { elaborate, type Module } from '../../hdl/language/module.js';
import { checkOptions } from '../../hdl/language/parameters.js';
import { TYPE } from '../../hdl/language/typing.js';
import type { Handle } from '../engine/handles.js';
import { CheckFailure } from '../failure.js';
import { Simulator } from '../simulate.js';
import type { SimulateOptions } from '../simulation.js';
import { formatValue } from './format-value.js';
import type { WaveGroup, WaveJson, WaveLane } from './wavedrom.js';

/** The options of `checkDiagram`. */
export interface DiagramTestOptions extends SimulateOptions {
  /** How to read digits in text without `0x`. Defaults to hexadecimal for unsigned values, as diagrams are drawn. */
  readonly radix?: 'auto' | 'hex' | 'decimal';
}

interface BoundLane {
  readonly handle: Handle;
  readonly isInput: boolean;
  /** Nothing where the lane does not care. */
  readonly bits: readonly (bigint | undefined)[];
}

const DEEPEST_GROUP = 50;

/** Drives and checks a module cycle by cycle. It throws a `CheckFailure` at the first difference. */
export function checkDiagram(
  module: Module,
  diagram: WaveJson | string,
  options: DiagramTestOptions = {},
): void {
  checkOptions('checkDiagram()', options, [
    'radix',
    'vcd',
    'randomInit',
    'periods',
    'coverage',
    'checks',
    'prune',
    'onTrace',
  ]);
  const { signal } = typeof diagram === 'string' ? parseDiagram(diagram) : diagram;
  if (!Array.isArray(signal)) throw new TickwireError("a diagram needs a list named 'signal'.");
  const sim = new Simulator(module, elaborate(module), options);
  try {
    const lanes = lanesOf(signal, []).flatMap(
      ([lane, groups]) => bind(sim, lane, groups, options.radix ?? 'auto') ?? [],
    );
    if (!lanes.some(({ isInput, bits }) => !isInput && bits.some((value) => value !== undefined))) {
      throw new TickwireError(
        `the diagram checks nothing: no lane gives a value for an output or an inner signal of ${module.name}.`,
      );
    }
    const signals = lanes.map(({ handle }) => handle.path);
    const at = ({ bits }: BoundLane): bigint | undefined => bits[sim.cycle];
    sim.attach({
      name: 'the diagram',
      drive() {
        for (const lane of lanes)
          if (lane.isInput && sim.cycle < lane.bits.length) lane.handle.bits = at(lane) ?? 0n;
      },
      sample() {
        const wrong = lanes.find(
          (lane) => !lane.isInput && at(lane) !== undefined && at(lane) !== lane.handle.bits,
        );
        if (!wrong) return;
        const [actual, expected] = [wrong.handle.bits, at(wrong) ?? 0n].map((bits) =>
          show(wrong.handle, bits),
        );
        throw new CheckFailure('diagram', {
          cycle: sim.cycle,
          signals,
          detail: `'${wrong.handle.path}' is ${actual}, and the diagram shows ${expected}`,
        });
      },
    });
    sim.tick(Math.max(...lanes.map(({ bits }) => bits.length)));
  } finally {
    sim.close();
  }
}

function parseDiagram(text: string): WaveJson {
  try {
    return Object(JSON5.parse(text)) as WaveJson;
  } catch (error) {
    throw new TickwireError(
      `the diagram is not WaveJSON: ${(error as Error).message.replace('JSON5: ', '')}.`,
    );
  }
}

function lanesOf(
  members: readonly (WaveLane | WaveGroup | string)[],
  groups: readonly string[],
): [WaveLane, readonly string[]][] {
  if (groups.length > DEEPEST_GROUP)
    throw new TickwireError(`the diagram's groups are nested more than ${DEEPEST_GROUP} deep.`);
  return members.flatMap((member): [WaveLane, readonly string[]][] => {
    if (Array.isArray(member))
      return lanesOf(member as WaveGroup, [...groups, typeof member[0] === 'string' ? member[0] : '']);
    return typeof member === 'object' && member !== null ? [[member as WaveLane, groups]] : [];
  });
}

function bind(
  sim: Simulator,
  lane: WaveLane,
  groups: readonly string[],
  radix: string,
): BoundLane | undefined {
  const {
    name,
    wave,
    data = [],
    period = 1,
    phase = 0,
  } = lane as WaveLane & { period?: number; phase?: number };
  if (!name || typeof wave !== 'string' || /^[pPnN]/.test(wave)) return undefined;
  const refuse = (problem: string): never => {
    throw new TickwireError(`in the diagram's lane '${name}': ${problem}.`);
  };
  if (phase !== 0 || !Number.isInteger(period) || period < 1 || period > 1000)
    refuse('a test needs whole cycles, so no phase, and a period from 1 to 1000');

  // A group's label may be the interface that its lanes belong to, or a mere heading.
  const paths = [...groups, ''].map((_, skip) =>
    [...groups.slice(skip), name]
      .filter(Boolean)
      .join('.')
      .replace(/\[(\d+)\]/g, '_$1'),
  );
  const inputs = inputsOf(sim);
  const probes = (): Handle[] => paths.flatMap((path) => inputs.get(path) ?? probeIfPresent(sim, path) ?? []);
  const handle = probes().at(0) ?? (sim.probe(paths[paths.length - 1]) as object as Handle);

  const labels = typeof data === 'string' ? data.trim().split(/\s+/) : [...data];
  let current: bigint | undefined;
  const bits = [...wave].flatMap((letter) => {
    if ('0lLd'.includes(letter)) current = 0n;
    else if ('1hHu'.includes(letter)) current = 1n;
    else if (letter === 'x') current = undefined;
    else if (/[=2-9]/.test(letter)) {
      const label = labels.shift() ?? refuse('it has more values in its wave than in its data');
      const parsed = scalarBits(handle[TYPE], valueOfLabel(handle, label, radix));
      current = typeof parsed === 'string' ? refuse(parsed) : parsed;
    } else if (letter !== '.') refuse(`'${letter}' has no meaning in a test of a two-state design`);
    return new Array<bigint | undefined>(period).fill(current);
  });
  return { handle, isInput: inputs.has(handle.path), bits };
}

function inputsOf(sim: Simulator): Map<string, Handle> {
  const paths = new Set(
    sim.design.source.ports.filter(({ kind }) => kind === 'input').map(({ name }) => name),
  );
  return new Map([...paths].map((path) => [path, sim.inputHandle(path)]));
}

function probeIfPresent(sim: Simulator, path: string): Handle | undefined {
  try {
    return sim.probe(path) as object as Handle;
  } catch (error) {
    if (error instanceof TickwireError) return undefined;
    throw error;
  }
}

function valueOfLabel({ [TYPE]: type }: Handle, label: string | number, radix: string): unknown {
  if (typeof label !== 'string' || type.kind === 'enum') return label;
  const isHex = radix === 'hex' || (radix === 'auto' && type.kind === 'uint');
  const [, sign, digits] =
    (isHex ? /^(-?)(?:0x)?([\da-f]+)$/i : /^(-?)(\d+|0x[\da-f]+|0b[01]+)$/i).exec(label.trim()) ?? [];
  return digits ? (sign ? -1n : 1n) * BigInt(isHex ? `0x${digits}` : digits) : label;
}

function show({ [TYPE]: type }: Handle, bits: bigint): string {
  const members =
    type.kind === 'enum' ? new Map([...type.codes].map(([name, code]) => [code, name])) : undefined;
  const text = formatValue(bits.toString(2).padStart(type.width, '0'), {
    kind: 'bits',
    signed: type.kind === 'sint',
    members,
  });
  return type.kind === 'uint' && bits > 9n ? `0x${text}` : text;
}
