// Numbers the conditions that code is written under, so that two `when`s on the same condition count as one.
import type { Branch, Node } from '../../netlist/netlist.js';

/** How deep two conditions are compared. Beyond that, they differ unless they are one node. */
const COMPARED_DEPTH = 6;

/** A list of decisions, each taken one way. */
export interface Path {
  readonly parent?: Path;
  /** The last condition, negative if it is low. 0 for the empty path. */
  readonly literal: number;
  readonly children: Map<number, Path>;
}

export class Paths {
  readonly root: Path = { literal: 0, children: new Map() };
  private readonly ofBranch = new Map<Branch, Path>();
  private readonly ofNode = new Map<Node, number>();
  private readonly ofShape = new Map<string, number>();
  private count = 0;

  of(branch: Branch | undefined): Path {
    const missing: Branch[] = [];
    let at = branch;
    for (; at && !this.ofBranch.has(at); at = at.decision.parent) missing.push(at);
    let path = (at && this.ofBranch.get(at)) ?? this.root;
    for (const step of missing.reverse()) {
      const literal = this.literalOf(step.decision.condition) * (step.taken ? 1 : -1);
      const child = path.children.get(literal) ?? { parent: path, literal, children: new Map() };
      path.children.set(literal, child);
      this.ofBranch.set(step, (path = child));
    }
    return path;
  }

  /** The same number for conditions that are built alike, and its negative for their opposite. */
  literalOf(condition: Node): number {
    // A constant condition is a parameter, which may differ the next time.
    if (condition.op === 'const') return ++this.count;
    return condition.op === 'not' ? -this.literalOf(condition.args[0]) : this.numberOf(condition, 0);
  }

  private numberOf(node: Node, depth: number): number {
    const known = this.ofNode.get(node);
    if (known !== undefined) return known;
    let shape: string | undefined;
    if (node.op === 'const') shape = `${node.width}'${node.value}`;
    else if (node.op !== 'signal' && node.op !== 'read' && depth < COMPARED_DEPTH) {
      const operands = node.args.map((operand) => this.numberOf(operand, depth + 1));
      shape = `${node.op} ${node.width} ${node.low} ${operands.join()}`;
    }
    const number = (shape === undefined ? undefined : this.ofShape.get(shape)) ?? ++this.count;
    if (shape !== undefined) this.ofShape.set(shape, number);
    this.ofNode.set(node, number);
    return number;
  }
}

/** An `elseWhen` chain can be very deep, and looking up all of it for each arm would take quadratic time. */
const MOST_ANCESTORS = 200;

/** A path, and the shorter ones that it begins with. */
export function ancestorsOf(path: Path, root: Path): Path[] {
  const found: Path[] = [];
  for (let at = path; at.parent && found.length < MOST_ANCESTORS; at = at.parent) found.push(at);
  found.push(root);
  return found;
}
