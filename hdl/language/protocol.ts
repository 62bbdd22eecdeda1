// Protocols: rules that travel with an interface.
import { withDomain } from './clocks.js';
import { builder, scoped } from './context.js';
import { checkName } from './names.js';
import {
  isPort,
  mapPorts,
  membersOf,
  portList,
  protocolTagOf,
  setProtocolTag,
  type Interface,
  type Ports,
} from './ports.js';
import { addCheck, type Property } from '../properties/checks.js';
import type { Check, Node } from '../netlist/netlist.js';
import { scalarsOf } from './operands.js';
import type { Condition, Typed } from './typing.js';

/** States a rule that one side of an interface must keep. */
export type Rule = (
  name: string,
  property: Condition | Property,
  options?: { readonly duringReset?: boolean },
) => void;

/** The two sides of an interface. The initiator drives its outputs, as it was defined before any `flip`. */
export interface ProtocolSides {
  readonly initiator: Rule;
  readonly target: Rule;
  /** Present if the checker is for a proof, and should hold little state. */
  readonly small?: SmallChecker;
}

/** How much a checker for a proof has to follow at once. */
export interface CheckerLimits {
  /** The most requests that are open on a port, in each direction. */
  readonly open: number;
}

/** What a checker for a proof is given. Whatever it assumes or omits becomes a notice. */
export interface SmallChecker extends CheckerLimits {
  /** Keeps the proof to the runs that fit the checker's tables, whichever side causes them. */
  assume(limit: string, fits: Condition): void;
  omit(rules: string): void;
}

const LIMITS = Symbol.for('tickwire.checkerLimits');
const shared = globalThis as { [LIMITS]?: CheckerLimits };
const LIMIT_MARK = 'the limit of its checker';

export const checkerLimits = (): CheckerLimits | undefined => shared[LIMITS];

/** Whatever `body` elaborates gets the small form of each checker. */
export function withSmallCheckers<R>(limits: CheckerLimits, body: () => R): R {
  const previous = shared[LIMITS];
  shared[LIMITS] = limits;
  try {
    return body();
  } finally {
    shared[LIMITS] = previous;
  }
}

/** Such an assumption is nobody's duty. A proof takes it as given, at any depth of the hierarchy. */
export const isCheckerLimit = ({ protocol, name }: Check): boolean =>
  protocol !== undefined && name.includes(`${LIMIT_MARK}: `);

/** A tag on an interface. The fuzzer finds a driver by its name, and its rules are checked on every port that has it. */
export interface Protocol<P = never> {
  readonly name: string;
  /** What messages call its initiator and its target. */
  readonly roles?: readonly string[];
  /** The URL of a file that registers its driver. The fuzzer loads it when needed, so that RTL need not import it. */
  readonly driverFile?: string;
  /** Builds the checker of one port. */
  rules?(port: Ports<P>, sides: ProtocolSides): void;
  /** The value of a signal, such as `w.payload.strb`, that imported Verilog may leave out. Nothing for any other. */
  whenAbsent?(signal: string, widthOf: (signal: string) => number): bigint | undefined;
}

/** Tags an interface with a protocol. */
export function withProtocol<Shape, P extends Shape & Interface>(protocol: Protocol<Shape>, ports: P): P {
  checkName(protocol.name, 'a protocol');
  const tagged = mapPorts(
    ports,
    (port) => port,
    (made, from, path) =>
      setProtocolTag(
        made,
        path === '' ? { protocol: protocol as object as Protocol, flipped: false } : protocolTagOf(from),
      ),
  );
  return tagged as P;
}

/** Adds the rules of every tagged port: assertions for the module's side, and assumptions for the other. */
export function addProtocolRules(ports: Interface, signals: unknown, path = ''): void {
  if (isPort(ports)) return;
  const tag = protocolTagOf(ports);
  if (tag?.protocol.rules) {
    const from = builder('a protocol');
    const rule =
      (ours: boolean): Rule =>
      (name, property, options = {}) =>
        addCheck(
          ours ? 'assertion' : 'assumption',
          path ? `${path}: ${name}` : name,
          property,
          options,
          tag.protocol,
        );
    const limits = checkerLimits();
    const { notices } = from.module;
    const small: SmallChecker | undefined = limits && {
      ...limits,
      assume(limit, fits) {
        notices.push(`on each ${tag.protocol.name} port, the proof covers only runs in which ${limit}.`);
        rule(false)(`${LIMIT_MARK}: ${limit}`, fits);
      },
      omit: (rules) => void notices.push(`the proof leaves out ${rules}.`),
    };
    const sides = { initiator: rule(!tag.flipped), target: rule(tag.flipped), small };
    const domain = portList(ports).at(0)?.port.domain ?? from.clocking.clock;
    const prefix = `${path.replaceAll('.', '_')}_${tag.protocol.name}_`;
    const { module } = from;
    const sizes = (): number[] =>
      [module.signals, module.memories, module.instances, module.checks].map(({ length }) => length);
    const before = sizes();
    scoped(from, { monitor: true, prefix }, () =>
      withDomain(domain, () => tag.protocol.rules?.(signals as never, sides)),
    );

    const [ownSignals, memories, instances, checks] = sizes().map((end, i) => [before[i], end] as const);
    const watched = [...signalsOf(ports, signals), module.resets.get(domain.name)].filter(
      (node) => node?.op === 'signal',
    );
    module.portMonitors.push({
      protocol: `${tag.protocol.name} ${domain.name} ${module.checks.length - before[3]}`,
      flipped: tag.flipped,
      watches: watched.map((signal) => module.signals.indexOf(signal)),
      parts: { signals: ownSignals, memories, instances, checks },
    });
  }
  for (const member of membersOf(ports, path)) {
    addProtocolRules(member.ports, (signals as Record<string | number, unknown>)[member.key], member.path);
  }
}

function signalsOf(ports: Interface, signals: unknown): Node[] {
  if (isPort(ports)) return scalarsOf(signals as Typed).map(({ node }) => node);
  return membersOf(ports).flatMap((member) =>
    signalsOf(member.ports, (signals as Record<string | number, unknown>)[member.key]),
  );
}
