// From slang's tree to a circuit.
import { setImmediate } from 'node:timers/promises';
import type { Circuit } from '../circuit/circuit.js';
import type { Progress } from '../sources.js';
import { runAssignment, runConnections, runDeclaration, runGate } from './connections.js';
import { Unsupported } from './context.js';
import { Design, type Placed } from './design.js';
import { abandon, runProcess } from './processes.js';
import { addTopPorts, driveTopInputs } from './top-ports.js';
import type { GateMember, InstanceMember, Member, ProcessMember, Tree } from './tree.js';

/** How long to work before Ctrl-C and the progress line get their turn. */
const TURN_MS = 100;

function runMember(design: Design, { member, scope }: Placed): void {
  try {
    // prettier-ignore
    switch (member.kind) {
      case 'Net': case 'Variable': return runDeclaration(design, scope, member);
      case 'ProceduralBlock': return runProcess(design, scope, member as ProcessMember);
      case 'ContinuousAssign': return runAssignment(design, scope, member);
      case 'Instance': return runConnections(design, scope, member as InstanceMember);
      case 'PrimitiveInstance': return runGate(design, scope, member as GateMember);
      default: throw new Unsupported(member.kind === 'NetAlias' ? "'alias'" : "'checker'", member);
    }
  } catch (error) {
    const isTooDeep = error instanceof RangeError && error.message.includes('call stack');
    if (!isTooDeep && !(error instanceof Unsupported)) throw error;
    const cause =
      error instanceof Unsupported ? error : new Unsupported('code that is nested too deeply', member);
    abandon(
      design,
      scope,
      member.kind === 'Instance' ? ({ ...member, body: undefined } as Member) : member,
      cause,
    );
  }
}

export interface Elaboration extends Progress {
  readonly tree: Tree;
  readonly top: InstanceMember;
  /** Interfaces that stand for the top's interface ports. */
  readonly beside: readonly Member[];
  /** Where `$readmemh` looks, after the source's own folder. */
  readonly folders: readonly string[];
}

export async function elaborateTree({
  tree,
  top,
  beside,
  folders,
  signal,
  onProgress,
}: Elaboration): Promise<Circuit> {
  const design = new Design(tree, top, beside, folders);
  driveTopInputs(design);
  const isInitial = ({ member }: Placed): boolean => (member as ProcessMember).procedureKind === 'Initial';
  const hasStartValue = ({ member }: Placed): boolean =>
    member.kind === 'Variable' && member.initializer !== undefined;
  // What happens at the start comes last, since it needs to know which nets are driven.
  const all = [...design.statics, ...design.work];
  const steps = [
    ...all.filter((step) => !isInitial(step) && !hasStartValue(step)),
    ...all.filter(hasStartValue),
    ...all.filter(isInitial),
  ];
  let turnEnds = performance.now() + TURN_MS;
  for (const [done, step] of steps.entries()) {
    runMember(design, step);
    if (performance.now() < turnEnds) continue;
    onProgress?.(`building the logic, ${Math.floor((100 * done) / steps.length)}%`);
    await setImmediate();
    signal?.throwIfAborted();
    turnEnds = performance.now() + TURN_MS;
  }
  addTopPorts(design);
  return design.circuit;
}
