// Lets only so many jobs run at a time, in the order in which they ask.

export class Slots {
  private readonly waiting: (() => void)[] = [];

  constructor(private free: number) {}

  async run<R>(job: () => Promise<R>): Promise<R> {
    if (this.free > 0) this.free--;
    else await new Promise<void>((resolve) => this.waiting.push(resolve));
    try {
      return await job();
    } finally {
      const next = this.waiting.shift();
      if (next) next();
      else this.free++;
    }
  }
}
