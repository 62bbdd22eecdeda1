// Decides which unpacked arrays are memories. The others become a signal for each element. For small arrays the rule
// is that of Yosys's read_verilog, so that an array has the same names under either front end.
import { assignedIn, targetsOf } from './targets.js';
import {
  addressOf,
  visitAll,
  type Expression,
  type Member,
  type ProcessMember,
  type Statement,
} from './tree.js';

/** An array of more words is a memory wherever it can be one. */
const SMALL = 4096;

interface Uses {
  /** It is driven in a way that a memory cannot be. */
  needsSignals: boolean;
  prefersSignals: boolean;
  constantIndex: boolean;
  variableIndex: boolean;
}

type Setting = 'initial' | 'clocked' | 'withReset' | 'inReset' | 'combinational' | 'subroutine';

function settingOf({ procedureKind, body }: ProcessMember): Setting {
  if (procedureKind === 'Initial' || procedureKind === 'Final') return 'initial';
  const timing = body.kind === 'Timed' ? body.timing : undefined;
  const events = timing?.kind === 'EventList' ? timing.events : [timing];
  const edges = events.filter((event) => event?.kind === 'SignalEvent' && event.edge !== 'None');
  return edges.length === 0 ? 'combinational' : edges.length === 1 ? 'clocked' : 'withReset';
}

export class MemoryChoice {
  /** The variables of loops. */
  private readonly counters = new Set<number>();
  private readonly uses = new Map<number, Uses>();

  /** `resolve` sees through a modport to the variable behind it. */
  constructor(
    arrays: Iterable<number>,
    private readonly resolve: (address: number) => number,
  ) {
    for (const address of arrays) {
      this.uses.set(address, {
        needsSignals: false,
        prefersSignals: false,
        constantIndex: false,
        variableIndex: false,
      });
    }
  }

  isMemory(address: number, words: number): boolean {
    const uses = this.uses.get(address);
    if (!uses || uses.needsSignals) return false;
    return words > SMALL || !(uses.prefersSignals || (uses.constantIndex && !uses.variableIndex));
  }

  keepAsSignals(address: number): void {
    const uses = this.uses.get(this.resolve(address));
    if (uses) uses.needsSignals = true;
  }

  /** Notes how a member of a module assigns to arrays. */
  study(member: Member): void {
    if (this.uses.size === 0) return;
    if (member.kind === 'ProceduralBlock')
      this.studyBody((member as ProcessMember).body, settingOf(member as ProcessMember));
    else if (member.kind === 'Subroutine') this.studyBody((member as ProcessMember).body, 'subroutine');
    else
      this.studyBody(member.kind === 'Instance' ? { ...member, body: undefined } : member, 'combinational');
  }

  private studyBody(body: object, setting: Setting): void {
    const writtenHere = new Set<Uses>();
    const visit = (node: Expression | Statement, within: Setting): boolean => {
      if (node.kind === 'ForLoop') for (const address of assignedIn(node.steps)) this.counters.add(address);
      if (node.kind === 'NamedValue') {
        const uses = this.uses.get(addressOf(node.symbol));
        if (uses && writtenHere.has(uses)) uses.prefersSignals = true;
      } else if (node.kind === 'Conditional' && within === 'withReset') {
        visitAll(node.ifTrue, (inner) => visit(inner, 'inReset'));
        if (node.ifFalse) visitAll(node.ifFalse, (inner) => visit(inner, 'clocked'));
        for (const uses of assignedIn(node).flatMap((address) => this.uses.get(this.resolve(address)) ?? []))
          uses.prefersSignals = true;
        return false;
      } else if (node.kind === 'Assignment') {
        visitAll(node.right, (inner) => visit(inner, within));
        for (const uses of this.noteAssignment(node.left, node.right.kind === 'EmptyArgument', within))
          if (!node.isNonBlocking) writtenHere.add(uses);
        return false;
      }
      return true;
    };
    visitAll(body, (node) => visit(node, setting));
  }

  /** Whether an index is constant once loops are unrolled. */
  private isFixed(index: Expression): boolean {
    let fixed = true;
    visitAll(index, (node) => {
      if ('constant' in node) return false;
      if ('symbol' in node) fixed &&= this.counters.has(addressOf(node.symbol));
      return true;
    });
    return fixed;
  }

  private noteAssignment(left: Expression, isLoaded: boolean, setting: Setting): Uses[] {
    return targetsOf(left).flatMap(({ address, index }) => {
      const uses = this.uses.get(this.resolve(address));
      if (!uses) return [];
      if (setting === 'combinational' || setting === 'inReset') uses.needsSignals = true;
      if (!index && !isLoaded && setting !== 'initial') uses.prefersSignals = true;
      if (index && setting !== 'initial')
        uses[this.isFixed(index) ? 'constantIndex' : 'variableIndex'] = true;
      return uses;
    });
  }
}
