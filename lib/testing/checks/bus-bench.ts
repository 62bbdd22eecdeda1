// The bench of a module that has none, when more is asked of it than its protocols' rules.
import {
  checkOptions,
  isModule,
  portGroups,
  TickwireError,
  type Module,
  type PortGroup,
} from '../../../hdl/index.js';
import { benchOf, defineBench, type Bench } from '../../../sim/index.js';
import { playApbSubordinate, playApbTransfers } from '../apb/drivers.js';
import { playManager, playMemory } from '../axi/drivers.js';
import { MAPPED, STREAMS, TrafficRules, type Traffic, type TrafficOptions } from '../traffic.js';
import { awaitOnlyWhile } from '../stream-agents.js';
import { againstCheck } from './against.js';
import type { Setup } from './declared.js';
import { framePlan, Framing } from './frames.js';
import { MappedPort } from './mapped-ports.js';
import { memoryCheck } from './memory-check.js';
import { sideBySide } from './pairing.js';
import { PlainInputs } from './plain-inputs.js';
import { streamCheck } from './stream-check.js';
import { StreamPort } from './stream-port.js';

/** What `busBench` can check of the data. */
export type DataCheck = 'stream' | 'memory';

/** The options of `busBench`. */
export interface BusBenchOptions {
  /** `stream`: what goes in comes out. `memory`: a read returns what was written. Defaults to neither. */
  readonly check?: DataCheck | readonly DataCheck[];
  /** A design whose transfers must be the same, whatever its latency. */
  readonly against?: Module;
  /** Narrows the stimulus, as in `{ burst: 'incr', narrow: false }`, or holds a plain input at a value. */
  readonly traffic?: TrafficOptions;
}

const CHECKS: Readonly<Record<DataCheck, readonly string[]>> = { stream: STREAMS, memory: MAPPED };
/** Long enough for a copy of the last beat to come out of a deep pipeline. */
const TAIL_CYCLES = 48;
/** A receiver may refuse a stream for ever, so after this many cycles a source no longer keeps the case running. */
const MOST_CYCLES_AWAITED = 1000;

/** Drives a port whose data nobody checks. */
function driverOf(group: PortGroup, traffic: Traffic): Setup {
  const { path, protocol, inward, domain } = group;
  const name = protocol?.name ?? '';
  if (Object.keys(traffic).length === 0)
    return (context) => context.drive(group.within(context.sim.io) as object);
  if (STREAMS.includes(name)) {
    const port = new StreamPort(group, traffic);
    const framing = new Framing([port]);
    return (context) => {
      const beats = context
        .transactions(`${path} frames`, framePlan)
        .flatMap((plan) => framing.beatsOf(port, plan));
      const until = context.sim.cycle + MOST_CYCLES_AWAITED;
      awaitOnlyWhile(port.source(context, beats, context.stalls(path)), () => context.sim.cycle < until);
    };
  }
  const [initiator, target] =
    name === 'apb' ? [playApbTransfers, playApbSubordinate] : [playManager, playMemory];
  return (context) => {
    const port = { handles: group.within(context.sim.io), path, domain, protocol };
    (inward ? initiator : target)(port as never, context, traffic);
  };
}

function hintsFor({ free }: PlainInputs): string[] {
  if (free.length === 0) return [];
  const names = free.slice(0, 8).map(({ path }) => path);
  return [`The plain inputs were random: ${names.join(', ')}. To hold one, add --traffic ${names[0]}=0.`];
}

/** A bench for `fuzz`, `replay` and `mutate` that checks a module's data, compares it with another, or narrows its traffic. */
export function busBench(module: Module, options: BusBenchOptions = {}): Bench {
  checkOptions('busBench()', options, ['check', 'against', 'traffic']);
  const { check = [], against } = options;
  const checks = [...new Set([check].flat())];
  if (![module, against ?? module].every(isModule))
    throw new TickwireError('busBench() takes modules, made by defineModule() or importVerilog().');
  const unknown = checks.find((name) => !Object.hasOwn(CHECKS, name));
  if (unknown !== undefined)
    throw new TickwireError(`there is no check '${unknown}'. There are stream and memory.`);
  const groups = portGroups(module.ports);
  const traffic = new TrafficRules(module.name, groups, options.traffic);

  if (against) {
    if (checks.length > 0)
      throw new TickwireError('check the data and compare with another design in two separate runs.');
    const both = sideBySide(module, against);
    // Each design would start at random bits of its own, and meet a reset at another point of its work.
    const setup = againstCheck(module, both, traffic);
    return defineBench({ ...benchOf(both.module), setup, randomInit: false, resets: false });
  }

  const plain = new PlainInputs(groups, traffic.held, checks.length > 0);
  const portsFor = (name: DataCheck): PortGroup[] =>
    groups.filter(({ protocol }) => CHECKS[name].includes(protocol?.name ?? ''));
  const checked = checks.flatMap(portsFor);
  const others = groups.filter((group) => group.protocol && !checked.includes(group));
  const setups = others.map((group) => driverOf(group, traffic.of(group.path)));
  if (checks.includes('stream')) {
    const ports = portsFor('stream').map((group) => new StreamPort(group, traffic.of(group.path)));
    setups.push(streamCheck(module, ports, plain.free.length + others.length > 0));
  }
  if (checks.includes('memory')) {
    const ports = portsFor('memory').map((group) => new MappedPort(group, traffic.of(group.path)));
    setups.push(memoryCheck(module, ports, plain));
  }
  const setup: Setup = (context) => {
    plain.play(context);
    for (const each of setups) each(context);
    if (checks.length > 0) context.explain(() => hintsFor(plain));
  };
  return defineBench({ ...benchOf(module), setup, tail: checks.length > 0 ? TAIL_CYCLES : 0 });
}
