// Compiled by types.test.ts. Each marked line must be an error, and nothing else may be.
import * as t from 'tickwire';
import { bool, defineModule, flip, input, instance, output, sint, uint, type UInt } from 'tickwire';
import { fifo, stream } from 'tickwire/lib';
import { simulate } from 'tickwire/sim';

const pair = t.struct({ set: uint(4), value: uint(4) });
const state = t.enumeration(['idle', 'run']);
const ports = {
  a: input(uint(8)),
  b: input(uint(4)),
  s: input(sint(8)),
  c: input(bool),
  pair: input(pair),
  y: output(uint(8)),
  mode: output(state),
  in: flip(stream(uint(8))),
  out: stream(uint(8)),
  narrow: stream(uint(4)),
};

const checked = defineModule('Checked', ports, (io) => {
  io.y.set(io.a.add(1).xor(t.cat(io.b, io.pair.set)));
  io.y.set(t.mux(io.c, io.b.mul(io.b), io.a.addWide(io.a).slice(8, 1)));
  const computed: UInt<number> = t.reg(uint(t.log2Ceil(200)));
  io.y.set(computed.add(io.a));
  t.assign(t.reg(pair), { set: 1, value: io.b });
  t.reg(t.vec(pair, 2)).at(io.c).value.slice(1, 0).set(3);
  t.assign(t.reg(pair), { ...io.pair, value: 1 });
  const queue = instance(fifo(uint(8)));
  t.connect(io.in, queue.in);
  t.connect(io.out, queue.out);

  // @ts-expect-error widths differ
  io.y.set(io.b);
  // @ts-expect-error widths differ
  io.a.add(io.b);
  // @ts-expect-error widths differ
  t.mux(io.c, io.a, io.b);
  // @ts-expect-error the sum has 9 bits
  io.y.set(io.a.addWide(io.a));
  // @ts-expect-error the product has 12 bits
  io.y.set(io.a.mul(io.b));
  // @ts-expect-error the slice has 7 bits
  io.y.set(io.a.slice(7, 1));
  // @ts-expect-error the parts have 5 bits
  io.y.set(t.cat(io.b, io.c));
  // @ts-expect-error a condition has one bit
  t.when(io.a, () => undefined);
  // @ts-expect-error signs differ
  io.y.set(io.s);
  // @ts-expect-error signs differ
  io.s.lt(io.a);
  // @ts-expect-error a struct is no integer
  t.assign(io.y, io.pair);
  // @ts-expect-error a field is missing
  t.assign(t.reg(pair), { set: 1 });
  // @ts-expect-error a field is too wide
  t.assign(t.reg(pair), { set: io.a, value: 0 });
  // @ts-expect-error the structs have other fields
  t.assign(t.reg(t.struct({ set: uint(4) })), io.pair);
  // @ts-expect-error lengths differ
  t.assign(t.reg(t.vec(bool, 2)), t.reg(t.vec(bool, 3)));
  // @ts-expect-error no such member
  io.mode.set('stop');
  // @ts-expect-error an enumeration is no integer
  io.mode.set(io.c);
  // @ts-expect-error an input cannot be driven
  io.a.set(1);
  // @ts-expect-error an input cannot be driven
  t.assign(io.pair, { set: 1, value: 1 });
  // @ts-expect-error the instance drives its output
  queue.out.valid.set(1);
  // @ts-expect-error both send
  t.connect(io.in, queue.out);
  // @ts-expect-error payloads differ
  t.connect(io.narrow, queue.out);
});

export const generic = <W extends number>(width: W) =>
  defineModule('Generic', { a: input(uint(width)), y: output(uint(width)) }, (io) => {
    io.y.set(
      t
        .reg(uint(width), 0)
        .add(io.a)
        .add(io.a.trunc(1).zext(width))
        .xor(t.lit(uint(8), 1).as(uint(width))),
    );
  });

export const beyondTheBound: UInt<70_000> = t.cat(t.lit(uint(65_536), 0), t.lit(uint(4464), 0));

const sim = simulate(checked);
sim.io.a.value = sim.io.y.value + 1;
export const mode: 'idle' | 'run' = sim.io.mode.value;
// @ts-expect-error an output cannot be driven
sim.io.y.value = 1;
// @ts-expect-error no such field
sim.write(sim.io.pair, { set: 1, other: 2 });

export const narrow: { set: number; value: number }[] = t.decode(t.vec(pair, 2), 0n);
export const widest: number = t.decode(sint(53), 0n);
// @ts-expect-error past 53 bits it is a bigint
export const tooWide: number = t.decode(uint(54), 0n);
// @ts-expect-error a width that is not known may be past 53 bits
export const unknownWidth: number = t.decode(uint(Math.min(8, 9)), 0n);
