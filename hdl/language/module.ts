// Modules, their elaboration, and instances.
import { LIMITS } from '../limits.js';
import { startNotes } from '../lint/notes.js';
import { checkDesign, driversOf, type Design } from '../netlist/design.js';
import {
  emptyModule,
  type Clock,
  type InstanceNetlist,
  type ModuleNetlist,
  type Signal,
} from '../netlist/netlist.js';
import { addSignal, not } from '../netlist/nodes.js';
import { callSite, callSiteWithCaller, siteOfError, type CallSite } from '../source/call-site.js';
import {
  checkDomain,
  clockingOf,
  clockKey,
  defaultDomain,
  resetCondition,
  useClock,
  type ClockDomain,
  type DomainOptions,
} from './clocks.js';
import { bundleOf } from './connect.js';
import { builder, building, currentBuilder, fail, type Builder } from './context.js';
import { checkSynchronous } from './control.js';
import { checkName, settleNames, wantedName, type NameOptions } from './names.js';
import { IF_UNDEFINED } from './operands.js';
import { checkOptions } from './parameters.js';
import { flip, isPort, portList, type Flipped, type Interface, type Ports } from './ports.js';
import { addProtocolRules, checkerLimits } from './protocol.js';
import { ScalarValue } from './scalar.js';
import { addSignals } from './signals.js';
import { describe } from './types.js';

const DEFINITION = Symbol.for('tickwire.module');

/** The ports of a module, by name. */
export type ModulePorts = { readonly [name: string]: Interface | undefined };

/** A piece of hardware with the ports `P`. */
export interface Module<P extends ModulePorts = ModulePorts> {
  readonly name: string;
  readonly ports: P;
}

/** The options of `defineModule`. */
export interface ModuleOptions {
  /** The domain that the module always runs in. By default it takes that of the code that instantiates it. */
  readonly domain?: ClockDomain;
}

interface Definition {
  readonly body: (io: never) => unknown;
  readonly site: CallSite;
  readonly domain?: Clock;
  /** By home domain and by the size of checkers, since both shape the hardware. */
  readonly netlists: Map<string, ModuleNetlist>;
  design?: Design;
}

/** Defines a module. `body` runs once, when the module is first used, however many instances there are. */
export function defineModule<P extends ModulePorts>(
  name: string,
  ports: P,
  body: (io: Ports<P>) => void,
  options: ModuleOptions = {},
): Module<P> {
  checkOptions('defineModule()', options, ['domain']);
  checkName(name, 'a module');
  if (isPort(ports) || Array.isArray(ports)) fail(`the ports of ${name} need names: put them in an object.`);
  portList(ports);
  if (typeof body !== 'function')
    fail(`defineModule() needs a function as its third argument, but got ${describe(body)}.`);
  const domain = options.domain && checkDomain(options.domain);
  const definition: Definition = { body, site: callSiteWithCaller(), domain, netlists: new Map() };
  return Object.freeze(Object.defineProperty({ name, ports }, DEFINITION, { value: definition }));
}

/** Whether something was made by `defineModule`. */
export const isModule = (value: unknown): value is Module =>
  typeof value === 'object' && value !== null && DEFINITION in value;

function definitionOf(module: Module): Definition {
  const given: unknown = module;
  if (isModule(given)) return (module as Module & { [DEFINITION]: Definition })[DEFINITION];
  const hint =
    typeof given === 'function'
      ? ' Call it to get the module.'
      : given instanceof Promise
        ? ' Await it first.'
        : '';
  return fail(`expected a module made by defineModule(), but got ${describe(given)}.${hint}`);
}

/** Builds and checks a module as the top of a design. */
export function elaborate(module: Module): Design {
  const definition = definitionOf(module);
  if (checkerLimits()) return checkDesign(netlistOf(module, defaultDomain));
  return (definition.design ??= checkDesign(netlistOf(module, defaultDomain)));
}

export function netlistOf(module: Module, inherited: Clock): ModuleNetlist {
  const { body, site, netlists, domain: clock = inherited } = definitionOf(module);
  const key = `${clockKey(clock)} ${checkerLimits()?.open}`;
  const known = netlists.get(key);
  if (known) return known;

  const depth = (currentBuilder()?.depth ?? 0) + 1;
  if (depth > LIMITS.hierarchyDepth) {
    fail(
      `instances are nested more than ${LIMITS.hierarchyDepth} deep at ${module.name}. Does a module contain itself without end?`,
    );
  }
  const netlist = emptyModule(module.name, clock);
  startNotes(netlist, site, module.ports);
  const from: Builder = {
    module: netlist,
    depth,
    declarations: [],
    deferred: [],
    finally: [],
    conditions: new Map(),
    matching: new Map(),
    clocking: { clock },
    monitor: false,
    prefix: '',
  };
  building(from, () => {
    const io = bundleOf(module.ports, ({ direction: kind, type, domain }, path) => {
      const { value, signals } = addSignals(from, type, path, site, () => ({
        kind,
        clock: domain && useClock(from, domain),
      }));
      for (const signal of signals) netlist.ports.push(signal);
      return value;
    });
    checkSynchronous(
      runBody(() => body(io as never)),
      `module ${module.name}`,
      site,
    );
    addProtocolRules(module.ports, io);
    for (const finish of from.deferred) finish();
    settleNames(from.declarations, reservedNames(netlist, site));
    for (const finish of from.finally) finish();
  });
  driversOf(netlist);
  netlists.set(key, netlist);
  return netlist;
}

/** `io.y = x` is a first-day slip, and JavaScript's own message for it does not say what to write. */
function runBody(body: () => unknown): unknown {
  try {
    return body();
  } catch (error) {
    const problem = error instanceof TypeError ? explainSlip(error.message) : undefined;
    if (problem === undefined) throw error;
    return fail(problem, siteOfError(error as Error));
  }
}

const FOR_WHOLE_VALUES: Readonly<Record<string, string>> = {
  set: 'assign(x, value), or connect(a, b) for interfaces',
  eq: 'equal(a, b)',
  ne: 'equal(a, b).not()',
};

function explainSlip(message: string): string | undefined {
  const [, port] = /^Cannot assign to read only property '(.*?)'/.exec(message) ?? [];
  if (port) return `'${port}' cannot be assigned with =. Drive a signal with .set() or assign().`;
  const [, member] = /^Cannot read properties of undefined \(reading '(\w+)'\)/.exec(message) ?? [];
  if (member && member in ScalarValue.prototype)
    return `what stands before .${member} is undefined. ${IF_UNDEFINED}`;
  const [, value, method] = /^(.*)\.(set|eq|ne) is not a function$/.exec(message) ?? [];
  return (
    method &&
    `${value} has no .${method}(). A struct or interface has only its fields: use ${FOR_WHOLE_VALUES[method]}.`
  );
}

function reservedNames({ name: moduleName, ports, clocks }: ModuleNetlist, site: CallSite): string[] {
  const names = new Set(clocks.keys());
  for (const { name } of ports) {
    if (!names.has(name)) names.add(name);
    else {
      const ofClock = [...clocks.values()].some((clock) => clock.name === name || clock.resetName === name);
      const remedy = ofClock
        ? 'Clock and reset ports are added for you; read the reset with inReset().'
        : 'Rename one.';
      fail(`module ${moduleName} has two ports named '${name}'. ${remedy}`, site);
    }
  }
  return [...names].map((name) => name.split('.')[0]);
}

/** The options of `instance`. */
export interface InstanceOptions extends NameOptions, DomainOptions {}

/** Places a module inside the one being built, and gives its ports as seen from outside. */
export function instance<P extends ModulePorts>(
  module: Module<P>,
  options: InstanceOptions = {},
): Ports<Flipped<P>> {
  checkOptions('instance()', options, ['name', 'domain']);
  const [from, site] = [builder('instance()'), callSite()];
  const clocking = clockingOf(from, options);
  const inner = netlistOf(module, clocking.clock);
  const wanted = wantedName(from, options, site, module.name[0].toLowerCase() + module.name.slice(1));
  const placed: InstanceNetlist = { name: wanted, module: inner, ports: [], monitor: from.monitor, site };
  from.module.instances.push(placed);
  from.declarations.push({
    wanted,
    explicit: options.name !== undefined,
    site,
    suffixes: [],
    rename: (name) => (placed.name = name),
  });
  for (const clock of inner.clocks.values()) useClock(from, clock);

  const outerSide = (port: Signal): Pick<Signal, 'kind' | 'instance' | 'port'> => ({
    kind: port.kind === 'input' ? 'instanceInput' : 'instanceOutput',
    instance: placed,
    port,
  });
  for (const port of inner.resets.values()) {
    const clock = port.clock as Clock;
    const active = resetCondition(from, clock.name === clocking.clock.name ? clocking : { clock });
    const target = addSignal(from.module, { ...port, ...outerSide(port), site, monitor: from.monitor });
    from.module.assignments.push({
      target,
      low: 0,
      value: clock.activeLowReset ? not(active) : active,
      site,
    });
    placed.ports.push(target);
  }
  let next = inner.resets.size;
  const outside = flip(module.ports as Interface) as Interface;
  const io = bundleOf(
    outside,
    ({ type }, path) => {
      const { value, signals } = addSignals(from, type, path, site, () => outerSide(inner.ports[next++]));
      for (const signal of signals) placed.ports.push(signal);
      return value;
    },
    wanted,
  );
  return io as Ports<Flipped<P>>;
}
