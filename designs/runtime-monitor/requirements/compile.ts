// Compiles a requirements text into the APB writes that make a runtime monitor check it.
import { checkOptions, range, TickwireError } from '../../../hdl/index.js';
import { MONITOR_OPTIONS, monitorShape, type MonitorShape, type RuntimeMonitorOptions } from '../options.js';
import {
  registerMapOf,
  setUpAutomaton,
  setUpTimer,
  type MonitorRegisterMap,
  type MonitorWrite,
} from '../programming.js';
import { checkerSizes, CONTROL, probeSizes } from '../registers.js';
import { assignRequirements, type MonitorAssignmentStrategy, type MonitorAssignment } from './assign.js';
import { indexes } from './machine.js';
import { parse } from './parser.js';
import { loadProbes, type MonitorEvent } from './probe-images.js';
import { resolve, type Requirement } from './resolve.js';
import { SourceText } from './syntax.js';

/** The options of the monitor that is to run the requirements, and two more. */
export interface RequirementsOptions extends RuntimeMonitorOptions {
  /** Defaults to `optimal`. */
  readonly assignment?: MonitorAssignmentStrategy;
  /** Names the text in messages. Defaults to `requirements`. */
  readonly file?: string;
}

/** Where a requirement is checked. */
export interface MonitorChecker {
  readonly name: string;
  readonly kind: 'automaton' | 'timer';
  /** The tile whose `irq` rises when it fails. */
  readonly tile: number;
  readonly slot: number;
  /** The addresses of two of its registers. */
  readonly control: number;
  readonly verdict: number;
  /** An automaton's states, by code. */
  readonly states?: readonly string[];
}

/** Compiled requirements. */
export interface MonitorProgram extends MonitorAssignment {
  /** In this order, they replace whatever the monitor checked before. None needs polling. */
  readonly writes: readonly MonitorWrite[];
  /** What these addresses read as on a monitor of the sizes that it was compiled for. */
  readonly sizes: readonly MonitorWrite[];
  /** In the order of the text, which is also how `clusters` counts requirements. */
  readonly checkers: readonly MonitorChecker[];
  /** The events that some requirement uses, by name. */
  readonly events: ReadonlyMap<string, MonitorEvent>;
}

function setUp(
  map: MonitorRegisterMap,
  requirement: Requirement,
  { tile, slot }: MonitorChecker,
  numbers: ReadonlyMap<string, number>,
): MonitorWrite[] {
  const numberOf = (event: string): number => numbers.get(event) ?? 0;
  if (requirement.kind === 'timer')
    return setUpTimer(map, tile, slot, {
      ...requirement,
      start: numberOf(requirement.start),
      stop: numberOf(requirement.stop),
    });
  const { events, states, next } = requirement.machine;
  const columns = new Map(events.map((event, column) => [numberOf(event), column]));
  const fail = states.includes('fail') ? states.indexOf('fail') : states.length;
  return setUpAutomaton(map, tile, slot, {
    start: 0,
    // Where the two codes are equal, the state counts as failed.
    pass: states.includes('pass') ? states.indexOf('pass') : fail,
    fail,
    states: range(states.length),
    events: range(numbers.size),
    next: (state, event) => next[state][columns.get(event) ?? -1] ?? state,
  });
}

function assignTo(
  shape: MonitorShape,
  source: SourceText,
  requirements: readonly Requirement[],
  strategy?: MonitorAssignmentStrategy,
): MonitorAssignment {
  const { tiles: monitors, automata, timers, eventBits } = shape;
  try {
    return assignRequirements(requirements, { monitors, automata, timers, events: 2 ** eventBits }, strategy);
  } catch (error) {
    throw error instanceof TickwireError ? new TickwireError(`${source.file}: ${error.message}`) : error;
  }
}

/** Compiles events, ordering rules and deadlines, and assigns them to the tiles of a runtime monitor. */
export function compileRequirements(text: string, options: RequirementsOptions = {}): MonitorProgram {
  checkOptions('compileRequirements()', options, ['assignment', 'file', ...MONITOR_OPTIONS]);
  if (typeof text !== 'string')
    throw new TickwireError(
      'compileRequirements() takes a string. For a file, use compileRequirementsFile(path).',
    );
  const shape = monitorShape(options);
  const map = registerMapOf(shape);
  const source = new SourceText(text, options.file ?? 'requirements');
  const { sources, requirements } = resolve(source, parse(source), shape);
  const assignment = assignTo(shape, source, requirements, options.assignment);

  const events = new Map<string, MonitorEvent>();
  const checkers: MonitorChecker[] = [];
  const settings = assignment.clusters.flatMap(({ monitors, requirements: members }, cluster) => {
    const numbers = indexes(members.flatMap((i) => requirements[i].events));
    for (const [name, event] of numbers) events.set(name, { cluster, event });
    const placed = { automaton: 0, timer: 0 };
    const ofCheckers = members.flatMap((i) => {
      const requirement = requirements[i];
      const { name, kind } = requirement;
      const turn = placed[kind]++;
      const [tile, slot] = [monitors[turn % monitors.length], Math.floor(turn / monitors.length)];
      const [control, verdict] = [map[kind](tile, slot, 'control'), map[kind](tile, slot, 'verdict')];
      checkers[i] = {
        name,
        kind,
        tile,
        slot,
        control,
        verdict,
        ...('machine' in requirement && { states: requirement.machine.states }),
      };
      return setUp(map, requirement, checkers[i], numbers);
    });
    return [
      ...monitors.map((tile) => ({ address: map.tile(tile, 'cluster'), data: cluster })),
      ...ofCheckers,
    ];
  });

  const tiles = range(shape.tiles);
  const everyControl = tiles.flatMap((tile) => [
    ...range(shape.automata).map((slot) => map.automaton(tile, slot, 'control')),
    ...range(shape.timers).map((slot) => map.timer(tile, slot, 'control')),
  ]);
  const writes = [
    ...everyControl.map((address) => ({ address, data: 1 << CONTROL.clear })),
    ...loadProbes(source, shape, sources, events),
    ...settings,
    ...tiles.map((tile) => ({ address: map.tile(tile, 'sync'), data: 0 })),
    ...checkers.map(({ control }) => ({ address: control, data: 1 << CONTROL.enable })),
  ];
  const sizes = [...new Set([0, shape.tiles - 1])].flatMap((tile) => [
    { address: map.tile(tile, 'probeSizes'), data: probeSizes(shape) },
    { address: map.tile(tile, 'checkerSizes'), data: checkerSizes(shape) },
  ]);
  return { ...assignment, writes, sizes, checkers, events };
}
