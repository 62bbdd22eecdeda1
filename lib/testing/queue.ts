/** A first-in, first-out list whose `shift` stays cheap however long it is. */
export class Queue<T> {
  private items: T[] = [];
  private head = 0;

  get length(): number {
    return this.items.length - this.head;
  }

  /** The oldest item. */
  get first(): T | undefined {
    return this.items[this.head];
  }

  push(item: T): void {
    this.items.push(item);
  }

  shift(): T | undefined {
    if (this.head >= 1024 && 2 * this.head >= this.items.length)
      [this.items, this.head] = [this.items.slice(this.head), 0];
    return this.length > 0 ? this.items[this.head++] : undefined;
  }

  clear(): void {
    [this.items, this.head] = [[], 0];
  }
}
