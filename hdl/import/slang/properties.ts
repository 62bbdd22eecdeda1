// Concurrent assertions become the syntax of `sva`, and get its monitors.
import { ElaborationError } from '../../errors.js';
import type { Node } from '../../netlist/netlist.js';
import type { Monitor } from '../../properties/checks.js';
import { buildMonitor } from '../../properties/monitor.js';
import type { Range, Syntax } from '../../properties/syntax.js';
import type { Hardware } from '../../properties/translate.js';
import { and, FALSE, mux, not, or, same, TRUE } from '../circuit/logic.js';
import { Unsupported, type Block, type Sampling } from './context.js';
import { clockOfEvent, sampledValue } from './sampled.js';
import type { Bounds, Expression, PropertyTree, Repetition, Timing } from './tree.js';

const at = { text: '', offset: 0 };
const REPEATS = { Consecutive: '[*', Nonconsecutive: '[=', GoTo: '[->' } as const;
const FOR_EVER: Range = { min: 0, max: Infinity };

const valueSyntax = (value: Node): Syntax => ({ at, kind: 'value', value });
const pair = (kind: Extract<Syntax, { left: Syntax }>['kind'], left: Syntax, right: Syntax): Syntax => ({
  at,
  kind,
  left,
  right,
});
const negation = (body: Syntax): Syntax => ({ at, kind: 'not', body });
const delay = (before: Syntax | undefined, range: Range, after: Syntax): Syntax => ({
  at,
  kind: 'delay',
  before,
  range,
  after,
});
const rangeOf = ({ min, max }: Bounds): Range => ({ min, max: max === '$' ? Infinity : max });
const ALWAYS = valueSyntax(TRUE);

/** As a property, so that `and` and `or` around it do not join sequences. */
const implies = (left: Syntax, right: Syntax): Syntax => pair('or', negation(left), right);

class PropertyReader {
  disable?: Node;
  /** It promises that something happens in the end, which no run of finite length can refute. */
  isLive = false;
  private sampling?: Sampling;

  constructor(
    private readonly block: Block,
    private readonly outer: Sampling,
  ) {}

  /** The clock that was written in the property, or else the block's, or else the default one. */
  clock(timing?: Timing): Sampling {
    const { block, outer, sampling } = this;
    const event = timing ?? (sampling || outer.edge ? undefined : block.scope.defaultClock);
    const next: Sampling = { ...(event ? clockOfEvent(block, event) : (sampling ?? outer)), monitor: true };
    const isSame = (a: Sampling, b: Sampling): boolean =>
      a.edge?.clock === b.edge?.clock && a.edge?.rising === b.edge?.rising && same(a.enable, b.enable);
    if (sampling && timing && !isSame(sampling, next)) throw new Unsupported('more than one clock', timing);
    this.sampling = block.sampling = next;
    return next;
  }

  condition(expression: Expression): Node {
    this.clock();
    return sampledValue(this.block, () => this.block.truth(expression));
  }

  read(tree: PropertyTree): Syntax {
    switch (tree.kind) {
      case 'Clocking':
        this.clock(tree.clocking);
        return this.read(tree.expr);
      case 'DisableIff':
        // It is not sampled, and may stand before the clock is named.
        this.disable = or(this.disable ?? FALSE, this.block.truth(tree.condition));
        return this.read(tree.expr);
      case 'Simple':
        return this.repeated(this.simple(tree.expr), tree.repetition);
      case 'SequenceWithMatch':
      case 'FirstMatch':
        if (tree.matchItems.length > 0)
          throw new Unsupported('an action or a local variable inside a sequence', tree);
        if (tree.kind === 'FirstMatch') return { at, kind: 'first_match', body: this.read(tree.seq) };
        return this.repeated(this.read(tree.expr), tree.repetition);
      case 'SequenceConcat':
        return this.concatenation(tree.elements);
      case 'StrongWeak':
        this.isLive ||= tree.strength === 'strong';
        return this.read(tree.expr);
      case 'Conditional': {
        const condition = this.condition(tree.condition);
        const ifTrue = pair('|->', valueSyntax(condition), this.read(tree.if));
        return tree.else
          ? pair('and', ifTrue, pair('|->', valueSyntax(not(condition)), this.read(tree.else)))
          : ifTrue;
      }
      case 'Unary':
        return this.unary(tree);
      case 'Binary':
        return this.binary(tree);
      default:
        throw new Unsupported(
          `a kind of property that cannot be checked (${(tree as PropertyTree).kind})`,
          tree,
        );
    }
  }

  private simple(expression: Expression): Syntax {
    if (expression.kind !== 'AssertionInstance') return valueSyntax(this.condition(expression));
    if (expression.isRecursiveProperty) throw new Unsupported('a recursive property', expression);
    if (expression.localVars.length > 0) throw new Unsupported('a local variable', expression);
    return this.read(expression.body);
  }

  private repeated(body: Syntax, repetition?: Repetition): Syntax {
    return repetition ? { at, kind: REPEATS[repetition.kind], body, range: rangeOf(repetition) } : body;
  }

  private concatenation(elements: Extract<PropertyTree, { kind: 'SequenceConcat' }>['elements']): Syntax {
    let whole: Syntax | undefined;
    for (const element of elements) {
      const next = this.read(element.sequence);
      this.isLive ||= element.max === '$';
      whole = !whole && element.max === 0 ? next : delay(whole, rangeOf(element), next);
    }
    return whole as Syntax;
  }

  private unary({ op, expr, min, max }: Extract<PropertyTree, { kind: 'Unary' }>): Syntax {
    const body = this.read(expr);
    const range = min === undefined || max === undefined ? undefined : rangeOf({ min, max });
    const inEach = (cycles: Range, property: Syntax): Syntax =>
      pair('|->', delay(undefined, cycles, ALWAYS), property);
    if (op === 'Not') return negation(body);
    if (op.endsWith('NextTime')) return inEach(range ?? { min: 1, max: 1 }, body);
    if (op.endsWith('Always')) return inEach(range ?? FOR_EVER, body);
    this.isLive ||= (range ?? FOR_EVER).max === Infinity;
    return negation(inEach(range ?? FOR_EVER, negation(body)));
  }

  private binary(tree: Extract<PropertyTree, { kind: 'Binary' }>): Syntax {
    const { op } = tree;
    const wasLive = this.isLive;
    const left = this.read(tree.left);
    // Waiting without end for an antecedent promises nothing.
    if (op.endsWith('Implication')) this.isLive = wasLive;
    const right = this.read(tree.right);
    this.isLive ||= op.startsWith('SUntil');
    const anywhere = { at, kind: '[*', body: ALWAYS, range: FOR_EVER } as const;
    const next = { min: 1, max: 1 };
    // prettier-ignore
    switch (op) {
      case 'And': return pair('and', left, right);
      case 'Or': return pair('or', left, right);
      case 'Intersect': return pair('intersect', left, right);
      case 'Throughout': return pair('throughout', left, right);
      case 'Within': return pair('intersect', delay(delay(anywhere, next, left), next, anywhere), right);
      case 'Implies': return implies(left, right);
      case 'Iff': return pair('and', implies(left, right), implies(right, left));
      case 'Until': case 'SUntil': return pair('until', left, right);
      case 'UntilWith': case 'SUntilWith': return pair('until', left, negation(implies(left, negation(right))));
      case 'OverlappedImplication': return pair('|->', left, right);
      case 'NonOverlappedImplication': return pair('|=>', left, right);
      case 'OverlappedFollowedBy': return negation(pair('|->', left, negation(right)));
      default: return negation(pair('|=>', left, negation(right)));
    }
  }
}

export interface PropertyMonitor extends Monitor {
  readonly sampling: Sampling;
  readonly isLive: boolean;
}

/** An attempt starts wherever `start` is high at the property's clock. */
export function monitorOf(block: Block, tree: PropertyTree, start: Node, cover: boolean): PropertyMonitor {
  const { circuit, scope, sampling: outer } = block;
  const reader = new PropertyReader(block, outer);
  try {
    const syntax = reader.read(tree);
    const sampling = reader.clock();
    const disable = reader.disable ?? (scope.defaultDisable ? block.truth(scope.defaultDisable) : FALSE);
    const hardware: Hardware = {
      condition: (leaf) => (leaf as { value: Node }).value,
      state() {
        const net = circuit.addNet({
          name: 'state',
          width: 1,
          instance: scope.instance,
          site: block.siteOf(tree),
          hidden: true,
        });
        net.initial = { bits: 0n, known: 1n };
        // `disable iff` also ends attempts while the clock is gated off.
        const reset = disable === FALSE ? undefined : { active: disable, value: FALSE };
        const set = (next: Node): void =>
          circuit.drive(net, {
            kind: 'register',
            next: mux(sampling.enable, next, net.signal),
            edge: sampling.edge,
            reset,
            monitor: true,
            ignoresReset: true,
          });
        return { value: net.signal, set };
      },
    };
    const { fires, triggered, reads } = buildMonitor(syntax, { start, disable, cover }, hardware);
    const { enable } = sampling;
    return {
      fires: and(enable, fires),
      triggered: triggered && and(enable, triggered),
      reads,
      sampling,
      isLive: reader.isLive,
    };
  } catch (error) {
    if (!(error instanceof ElaborationError)) throw error;
    const problem = error.problem.replace(/^error at .*? template: /, '').split('\n')[0];
    throw new Unsupported(`what has no monitor: ${problem.replace(/\.$/, '')}`, tree);
  } finally {
    block.sampling = outer;
  }
}
