// One network of routers, cycle by cycle, as queues of objects.
import type { Place, Setup } from './setup.js';

/** Anything that a router's output can lead to. */
export interface Exit<P> {
  hasRoom(): boolean;
  put(packet: P): void;
}

/** A FIFO whose head and room are those at the start of the cycle. */
export class Buffer<P> implements Exit<P> {
  private readonly items: P[] = [];
  private atStart = 0;

  constructor(private readonly depth: number) {}

  get head(): P | undefined {
    return this.atStart > 0 ? this.items[0] : undefined;
  }

  hasRoom(): boolean {
    return this.atStart < this.depth;
  }

  put(packet: P): void {
    this.items.push(packet);
  }

  take(): P {
    return this.items.shift() as P;
  }

  endCycle(): void {
    this.atStart = this.items.length;
  }
}

export const [LOCAL, WEST, EAST, NORTH, SOUTH] = [0, 1, 2, 3, 4];
const [PORTS, NONE] = [5, -1];

export class RouterModel<P extends Place> {
  readonly inputs: Buffer<P>[];
  readonly exits: Exit<P>[] = [];
  private readonly lastWinner = new Array<number>(PORTS).fill(SOUTH);
  private readonly heldFor = new Array<number>(PORTS).fill(NONE);
  private readonly wanted = new Array<number>(PORTS).fill(NONE);

  constructor(
    private readonly x: number,
    private readonly y: number,
    depth: number,
  ) {
    this.inputs = this.wanted.map(() => new Buffer(depth));
  }

  private outputFor({ x, y }: Place): number {
    if (x !== this.x) return x > this.x ? EAST : WEST;
    if (y !== this.y) return y > this.y ? SOUTH : NORTH;
    return LOCAL;
  }

  /** Moves what can move, and returns whether a packet was dropped. */
  step(): boolean {
    const { inputs, wanted, heldFor, lastWinner } = this;
    let [asked, dropped] = [0, false];
    for (let input = 0; input < PORTS; input++) {
      const { head } = inputs[input];
      const output = (wanted[input] = head ? this.outputFor(head) : NONE);
      // In a closed mesh, the only illegal route is the U-turn of a south device.
      if (output === input && input !== LOCAL) {
        inputs[input].take();
        wanted[input] = NONE;
        dropped = true;
      } else if (head) asked |= 1 << output;
    }
    for (let output = 0; asked >> output !== 0; output++) {
      if (((asked >> output) & 1) === 0) continue;
      let winner = heldFor[output];
      for (let next = lastWinner[output] + 1; winner === NONE; next++)
        if (wanted[next % PORTS] === output) winner = next % PORTS;
      heldFor[output] = winner;
      if (!this.exits[output].hasRoom()) continue;
      this.exits[output].put(inputs[winner].take());
      heldFor[output] = NONE;
      lastWinner[output] = winner;
    }
    return dropped;
  }
}

/** Routers, row by row, joined to their neighbours. The exits at the tiles and edges are left to the caller. */
export function gridOfRouters<P extends Place>({ columns, rows, routerDepth }: Setup): RouterModel<P>[] {
  const routers = Array.from(
    { length: columns * rows },
    (_, i) => new RouterModel<P>(i % columns, Math.floor(i / columns), routerDepth),
  );
  routers.forEach(({ exits }, i) => {
    if (i % columns > 0) exits[WEST] = routers[i - 1].inputs[EAST];
    if (i % columns < columns - 1) exits[EAST] = routers[i + 1].inputs[WEST];
    if (i >= columns) exits[NORTH] = routers[i - columns].inputs[SOUTH];
    if (i + columns < routers.length) exits[SOUTH] = routers[i + columns].inputs[NORTH];
  });
  return routers;
}
