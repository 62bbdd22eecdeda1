// What a generated piece of source can see, and the shapes of its variables.

/** `verilog` is Verilog-2005. `modest` is the SystemVerilog that Icarus reads too, and `full` is all of it. */
export const DIALECTS = ['verilog', 'modest', 'full'];

export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
export const indent = (lines) => lines.map((line) => `  ${line}`);
export const block = (head, lines, end = 'end') => [head, ...indent(lines), end];

/** A vector as it is declared: `left` and `right` are the bounds of its range. */
export const shapeOf = (width, signed = false) => ({ width, signed, left: width - 1, right: 0 });
export const INTEGER = shapeOf(32, true);
export const rangeOf = ({ signed, left, right }) => `${signed ? 'signed ' : ''}[${left}:${right}]`;

export class Scope {
  /** Variables and constants: `{ text, ...shape }`. A loop's counter also has `count`, the bound of its values. */
  variables = [];
  /** Functions of a scope that each give something more to read, such as a word of a memory or a call. */
  readers = [];
  /** Whether an expression here must be constant. */
  constant = false;
  /** Verilator misreads a narrow signed index, and wraps a write beyond the bounds. Only Icarus can judge those. */
  isForIcarus = false;
  /** Whether every register has an initial value. */
  initialised = false;

  constructor(random, dialect) {
    this.random = random;
    this.isSystemVerilog = dialect !== 'verilog';
    this.isFull = dialect === 'full';
    this.names = { used: 0 };
    // One unsigned operand makes a whole expression unsigned, so some programs need nearly all to be signed.
    this.signedShare = random.pick([0.15, 0.5, 0.9]);
  }

  /** A scope that sees all that this one does, unless `changes` say otherwise. */
  inner(changes = {}) {
    const own = { variables: [...this.variables], readers: [...this.readers] };
    return Object.assign(Object.create(Scope.prototype), this, own, changes);
  }

  /** A scope that sees only these variables. */
  only(variables, changes = {}) {
    return this.inner({ variables: [...variables], readers: [], ...changes });
  }

  constants() {
    const parameters = this.variables.filter(({ isParameter }) => isParameter);
    return this.only(parameters, { constant: true });
  }

  name(stem) {
    return `${stem}${this.names.used++}`;
  }

  between(least, most) {
    return least + this.random.below(most - least + 1);
  }

  chance(probability) {
    return this.random.chance(probability);
  }

  pick(...items) {
    return this.random.pick(items);
  }

  /** Calls one of `[weight, make]`. A weight may be a product with a condition. */
  choose(...options) {
    let left = this.random.below(options.reduce((sum, [weight]) => sum + Number(weight), 0));
    return options.find(([weight]) => (left -= Number(weight)) < 0)[1]();
  }

  width() {
    return this.choose(
      [12, () => this.between(1, 12)],
      [4, () => this.pick(8, 16, 32)],
      [2, () => this.between(13, 40)],
      [1, () => this.pick(31, 33, 63, 64, 65, 70)],
    );
  }

  signed() {
    return this.chance(this.signedShare);
  }

  shape(width = this.width()) {
    const low = this.chance(0.75) ? 0 : this.between(-6, 8);
    const high = low + width - 1;
    const bounds = this.chance(0.15) ? { left: low, right: high } : { left: high, right: low };
    return { width, signed: this.signed(), ...bounds };
  }

  variable(stem, shape = this.shape()) {
    return { ...shape, text: this.name(stem) };
  }

  /** Declares a variable, or with `wire` a net, without the semicolon. */
  declare(variable, kind = 'reg') {
    return `${this.isSystemVerilog && kind === 'reg' ? 'logic' : kind} ${rangeOf(variable)} ${variable.text}`;
  }
}
