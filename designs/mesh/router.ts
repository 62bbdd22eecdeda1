// A five-port router for single-flit packets with any body. It routes X first, then Y.
//
// Each input ends in a FIFO, and each output has a round-robin arbiter that holds a stalled grant. Unloaded, a
// packet takes one cycle, and all five outputs can move one at once. No combinational path crosses it. A head
// that needs a turn that is not built, or a stubbed output, is dropped and sets `routeError` until reset.
import {
  all,
  any,
  assertion,
  assign,
  bool,
  checkerLogic,
  checkOptions,
  checkParameter,
  connect,
  cover,
  defineModule,
  input,
  instance,
  named,
  output,
  reg,
  select,
  struct,
  TickwireError,
  uint,
  when,
  withPrefix,
  zero,
} from '../../hdl/index.js';
import type { Bool, Input, Module, Output, StructType, Type, UInt, UIntType } from '../../hdl/index.js';
import { fifo, fires, roundRobin, saturatingCounter, streamStage } from '../../lib/index.js';
import type { StreamStage } from '../../lib/index.js';
import { MESH_OPTIONS, type MeshOptions } from './options.js';

/** A router's ports, in the order in which its arbiters search them. */
export const SIDES = ['local', 'west', 'east', 'north', 'south'] as const;
/** A port of a mesh router. x grows to the east, and y to the south. */
export type MeshSide = (typeof SIDES)[number];

/** The outputs that each input can reach. Packets from south I/O are the only ones that turn from Y to X. */
const TURNS: Record<MeshSide, readonly MeshSide[]> = {
  local: ['local', 'west', 'east', 'north', 'south'],
  west: ['local', 'east', 'north', 'south'],
  east: ['local', 'west', 'north', 'south'],
  north: ['local', 'south'],
  south: ['local', 'west', 'east', 'north'],
};

/** A body, and the coordinates that it goes to. */
export type MeshPacket<T extends Type> = StructType<{ body: T; y: UIntType; x: UIntType }>;

/** The options of `meshRouter`. */
export interface MeshRouterOptions {
  /** Defaults to 4. */
  readonly xBits?: number;
  /** Defaults to 4. */
  readonly yBits?: number;
  /** Entries in each input's FIFO, from 2 up. Defaults to 2. */
  readonly routerDepth?: number;
  /** Ports that are left out: they are never ready and never valid. Defaults to none. */
  readonly stubs?: readonly Exclude<MeshSide, 'local'>[];
}

/** Where a block is. These are ports, so that one module serves every place. */
export type Position = { readonly x: Input<UIntType>; readonly y: Input<UIntType> };

/** The ports of `meshRouter`. */
export type MeshRouterPorts<T extends Type> = Position & {
  readonly sides: { readonly [Side in MeshSide]: StreamStage<MeshPacket<T>> };
  readonly routeError: Output<UIntType<1>>;
};

export const onEverySide = <P>(port: P): Record<MeshSide, P> => ({
  local: port,
  west: port,
  east: port,
  north: port,
  south: port,
});

/** The type of the packets that carry `body` across a mesh. */
export function meshPacket<T extends Type>(
  body: T,
  options: Pick<MeshRouterOptions, 'xBits' | 'yBits'> = {},
): MeshPacket<T> {
  // Every block makes its packets here, and takes the options of the others too, so that one object serves a whole mesh.
  const given: MeshOptions & MeshRouterOptions & { words?: number } = options;
  checkOptions('a block of the mesh', given, [...MESH_OPTIONS, 'stubs', 'words']);
  const { xBits = 4, yBits = 4 } = options;
  return struct({
    body,
    y: uint(checkParameter('yBits', yBits, 1, 16)),
    x: uint(checkParameter('xBits', xBits, 1, 16)),
  });
}

type Place = { readonly x: UInt; readonly y: UInt };

function directions(to: Place, here: Place): Record<MeshSide, Bool> {
  const inColumn = to.x.eq(here.x);
  return {
    west: to.x.lt(here.x),
    east: to.x.gt(here.x),
    north: inColumn.and(to.y.lt(here.y)),
    south: inColumn.and(to.y.gt(here.y)),
    local: inColumn.and(to.y.eq(here.y)),
  };
}

/** A dimension-ordered mesh router for packets with any `body`. */
export function meshRouter<T extends Type>(
  body: T,
  options: MeshRouterOptions = {},
): Module<MeshRouterPorts<T>> {
  const { routerDepth = 2, stubs = [] } = options;
  const unknown = stubs.find((stub) => !SIDES.slice(1).includes(stub));
  if (unknown) throw new TickwireError(`stubs can be west, east, north and south, but not '${unknown}'.`);
  const stubbed = new Set<MeshSide>(stubs);
  const built = SIDES.filter((side) => !stubbed.has(side));
  const packet = meshPacket(body, options);
  const inputFifo = fifo(packet, { depth: checkParameter('routerDepth', routerDepth, 2, 1024) });
  const ports: MeshRouterPorts<T> = {
    x: input(packet.fields.x),
    y: input(packet.fields.y),
    sides: onEverySide(streamStage(packet)),
    routeError: output(bool),
  };

  return defineModule('MeshRouter', ports, (io) => {
    for (const side of stubs) {
      io.sides[side].in.ready.set(0);
      io.sides[side].out.valid.set(0);
      assign(io.sides[side].out.payload, zero(packet));
    }

    const inputs = built.map((side) => {
      const queue = instance(inputFifo, { name: `from_${side}` });
      connect(io.sides[side].in, queue.in);
      const head = queue.out;
      const reachable = TURNS[side].filter((to) => !stubbed.has(to));
      const heading = directions(head.payload, io);
      const lost = head.valid.and(
        any(...SIDES.filter((to) => !reachable.includes(to)).map((to) => heading[to])),
      );
      return { side, head, reachable, heading, lost, served: new Array<Bool>() };
    });

    for (const side of built) {
      const { out } = io.sides[side];
      const rivals = inputs.filter(({ reachable }) => reachable.includes(side));
      withPrefix(`to_${side}`, () => {
        const requests = rivals.map(({ head, heading }) => head.valid.and(heading[side]));
        const arbiter = roundRobin(requests, out.ready);
        const winner = named(arbiter.index);
        out.valid.set(arbiter.valid);
        assign(
          out.payload,
          select(
            winner,
            rivals.map(({ head }) => head.payload),
          ),
        );
        rivals.forEach(({ served }, i) => served.push(fires(out).and(winner.eq(i))));
      });
    }

    for (const { head, lost, served } of inputs) head.ready.set(any(lost, ...served));
    const hasDropped = reg(bool, 0);
    when(any(...inputs.map(({ lost }) => lost)), () => hasDropped.set(1));
    io.routeError.set(hasDropped);

    checkerLogic(() => {
      for (const { side, head, reachable, heading } of inputs) {
        const outputMoves = any(...reachable.map((to) => heading[to].and(fires(io.sides[to].out))));
        const passedOver = withPrefix(`passed_${side}`, () =>
          saturatingCounter(SIDES.length, all(head.valid, outputMoves), { clear: head.ready }),
        );
        assertion('a waiting head sees at most 4 other transfers', passedOver.lt(SIDES.length));
        if (side === 'local') cover('a head is passed over twice', passedOver.eq(2));
      }
    });
  });
}
