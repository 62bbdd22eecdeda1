// The bits that a name with selects after it stands for. They can be read, and most can be assigned.
// An index that is out of range reads 0 and writes nothing.
import type { Node } from '../../netlist/netlist.js';
import { ones } from '../../netlist/semantics.js';
import * as logic from '../circuit/logic.js';
import { and, cat, isConstant, isZero, resize, shift, slice, zeros } from '../circuit/logic.js';
import type { Store, Writing } from './store.js';
import type { MemoryVariable, Variable } from './variables.js';

export abstract class Place {
  constructor(readonly width: number) {}

  abstract read(): Node;
  abstract write(value: Node, how: Writing): void;
  /** Bits that lie wholly inside. */
  protected abstract inside(low: number, width: number): Place;

  part(low: number, width: number): Place {
    if (low === 0 && width === this.width) return this;
    const from = Math.max(0, low);
    const to = Math.min(this.width, low + width);
    if (to - from === width) return this.inside(low, width);
    if (to <= from) return new Value(zeros(width));
    return new Joined([
      new Value(zeros(low + width - to)),
      this.inside(from, to - from),
      new Value(zeros(from - low)),
    ]);
  }

  /** One of equal elements, counted from the least significant, or from the most. `position` is unsigned. */
  element(position: Node, width: number, fromTop: boolean): Place {
    const nth = (i: number): Place => this.part(fromTop ? this.width - (i + 1) * width : i * width, width);
    if (isConstant(position)) return nth(Math.min(Number(position.value), this.width / width));
    const count = Math.min(this.width / width, 2 ** position.width);
    return new Choice(
      position,
      Array.from({ length: count }, (_, i) => nth(i)),
    );
  }

  /** `width` bits from bit `low`, which is signed. */
  window(low: Node, width: number): Place {
    if (!isConstant(low)) return new Window(this, low, width);
    const start = Number(BigInt.asIntN(low.width, low.value));
    return this.part(Math.max(-width, Math.min(start, this.width)), width);
  }
}

/** Something that is only read. */
export class Value extends Place {
  constructor(
    private readonly node: Node,
    /** Its parts are fields of a struct. */
    private readonly hasFields = false,
  ) {
    super(node.width);
  }

  read(): Node {
    return this.node;
  }

  write(): void {}

  protected inside(low: number, width: number): Place {
    return new Value((this.hasFields ? logic.field : slice)(this.node, low, width), this.hasFields);
  }
}

export class Bits extends Place {
  constructor(
    private readonly store: Store,
    private readonly variable: Variable,
    private readonly low = 0,
    width = variable.type.width,
  ) {
    super(width);
  }

  read(): Node {
    return this.store.read(this.variable, this.low, this.width);
  }

  write(value: Node, how: Writing): void {
    this.store.write(this.variable, this.low, value, how);
  }

  protected inside(low: number, width: number): Place {
    return new Bits(this.store, this.variable, this.low + low, width);
  }
}

const partOfWriting = (how: Writing, low: number, width: number): Writing =>
  how.mask ? { ...how, mask: slice(how.mask, low, width) } : how;

/** Several places side by side, the most significant first. */
export class Joined extends Place {
  constructor(private readonly parts: readonly Place[]) {
    super(parts.reduce((sum, { width }) => sum + width, 0));
  }

  read(): Node {
    return cat(this.parts.map((part) => part.read()));
  }

  write(value: Node, how: Writing): void {
    let low = this.width;
    for (const part of this.parts) {
      low -= part.width;
      if (part.width > 0) part.write(slice(value, low, part.width), partOfWriting(how, low, part.width));
    }
  }

  protected inside(low: number, width: number): Place {
    let start = this.width;
    const parts = this.parts.flatMap((part) => {
      start -= part.width;
      const from = Math.max(low, start);
      const to = Math.min(low + width, start + part.width);
      return to > from ? part.part(from - start, to - from) : [];
    });
    return new Joined(parts);
  }
}

/** One of several places, by an index that is not constant. */
class Choice extends Place {
  constructor(
    private readonly position: Node,
    private readonly options: readonly Place[],
  ) {
    super(options[0].width);
  }

  read(): Node {
    return logic.select(
      this.position,
      this.options.map((option) => option.read()),
    );
  }

  write(value: Node, how: Writing): void {
    this.options.forEach((option, i) => {
      const isChosen = logic.equal(this.position, logic.number(this.position.width, i));
      option.write(value, { ...how, condition: and(how.condition, isChosen) });
    });
  }

  protected inside(low: number, width: number): Place {
    return new Choice(
      this.position,
      this.options.map((option) => option.part(low, width)),
    );
  }
}

/** Some bits from a position that is not constant. */
class Window extends Place {
  constructor(
    private readonly whole: Place,
    private readonly low: Node,
    width: number,
  ) {
    super(width);
  }

  /** Moves bits down by the position, or up. A negative position moves them the other way. */
  private moved(value: Node, direction: 'shr' | 'shl', width: number): Node {
    const wide = resize(value, Math.max(width, value.width));
    const isNegative = logic.signOf(this.low);
    const forwards = shift(direction, wide, this.low);
    // No single bit that starts below the lowest lies inside, and as an unsigned distance its position moves all out.
    if (isZero(isNegative) || this.width === 1) return resize(forwards, width);
    const backwards = shift(direction === 'shr' ? 'shl' : 'shr', wide, logic.negate(this.low));
    return resize(logic.mux(isNegative, backwards, forwards), width);
  }

  read(): Node {
    return this.moved(this.whole.read(), 'shr', this.width);
  }

  write(value: Node, how: Writing): void {
    const { width } = this.whole;
    const mask = this.moved(how.mask ?? logic.constant(this.width, ones(this.width)), 'shl', width);
    this.whole.write(this.moved(value, 'shl', width), { ...how, mask });
  }

  protected inside(low: number, width: number): Place {
    return new Window(this.whole, logic.add(this.low, logic.number(this.low.width, low)), width);
  }
}

/** Wide enough for any address, and for the arithmetic on one. */
const ADDRESS_BITS = 40;

/** Some whole words of a memory, or some bits of one word. `first` counts words as positions do. */
export class Words extends Place {
  constructor(
    private readonly store: Store,
    private readonly variable: MemoryVariable,
    private readonly first: Node = zeros(ADDRESS_BITS),
    private readonly inRange: Node = logic.TRUE,
    private readonly low = 0,
    width = variable.type.width,
  ) {
    super(width);
  }

  private get wordWidth(): number {
    return this.variable.memory.netlist.width;
  }

  private words(): Place {
    const { wordWidth } = this;
    const word = (_: unknown, i: number): Place => this.inside(i * wordWidth, wordWidth);
    return new Joined(Array.from({ length: this.width / wordWidth }, word).reverse());
  }

  read(): Node {
    if (this.width > this.wordWidth) return this.words().read();
    const word = this.store.readWord(this.variable.memory, logic.withoutLeadingZeros(this.first));
    return logic.mux(this.inRange, slice(word, this.low, this.width), zeros(this.width));
  }

  write(value: Node, how: Writing): void {
    const { wordWidth, low, width } = this;
    if (width > wordWidth) return this.words().write(value, how);
    const placed = (bits: Node): Node => cat([zeros(wordWidth - low - width), bits, zeros(low)]);
    const mask = width === wordWidth ? how.mask : placed(how.mask ?? logic.allOnes(width));
    const writing = { isBlocking: how.isBlocking, mask, condition: and(how.condition, this.inRange) };
    this.store.writeWord(this.variable.memory, logic.withoutLeadingZeros(this.first), placed(value), writing);
  }

  protected inside(low: number, width: number): Place {
    const { store, variable, first, inRange, wordWidth } = this;
    if (this.width <= wordWidth) return new Words(store, variable, first, inRange, this.low + low, width);
    const moved = logic.add(first, logic.number(ADDRESS_BITS, Math.floor(low / wordWidth)));
    return new Words(store, variable, moved, inRange, low % wordWidth, width);
  }

  override element(position: Node, width: number, fromTop: boolean): Place {
    if (this.width <= this.wordWidth || isConstant(position)) return super.element(position, width, fromTop);
    const count = this.width / width;
    const stride = width / this.wordWidth;
    const isWhole = this.width === this.variable.type.width && stride === 1;
    // The memory itself reads 0 past its end, and ignores a write there.
    if (isWhole && position.width <= ADDRESS_BITS)
      return new Words(this.store, this.variable, resize(position, ADDRESS_BITS), this.inRange, 0, width);
    const fits =
      count >= 2 ** position.width
        ? logic.TRUE
        : logic.less(position, logic.number(position.width, count), false);
    const offset = logic.apply('mul', ADDRESS_BITS, [
      resize(position, ADDRESS_BITS),
      logic.number(ADDRESS_BITS, stride),
    ]);
    return new Words(
      this.store,
      this.variable,
      logic.add(this.first, offset),
      and(this.inRange, fits),
      0,
      width,
    );
  }
}
