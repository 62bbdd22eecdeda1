import { defineModule, flip, instance, bool, pack, range, reg, uint, when, type UInt } from 'tickwire';
import { flow } from 'tickwire/lib';
import { chance, noise, selfRunning, signature, type Workload } from '../workload.js';

const word = uint(512);
const rotate = (value: UInt, by: number): UInt => value.shl(by).or(value.shr(value.width - by));

/** Additions, rotations, a wide product and a shift by a signal, on 512 bits. */
const round = defineModule('Round', { in: flip(flow(word)), out: flow(word) }, (io) => {
  const valid = reg(bool, 0);
  const state = reg(word, 0);
  valid.set(io.in.valid);
  when(io.in.valid, () => {
    const mixed = rotate(io.in.payload.add(state), 131).xor(io.in.payload.shr(state.trunc(7)));
    const product = mixed.slice(127, 0).mul(mixed.slice(511, 384));
    state.set(mixed.sub(pack([product, product.not()])));
  });
  io.out.valid.set(valid);
  io.out.payload.set(state);
});

const datapath: Workload = {
  name: 'datapath-512',
  make: (activity) =>
    selfRunning('DatapathWorkload', () => {
      const random = noise(0);
      const rounds = range(8).map(() => instance(round));
      rounds.forEach((stage, i) => {
        stage.in.valid.set(
          i === 0 ? chance(random, activity === 'busy' ? 0.9 : 0.02) : rounds[i - 1].out.valid,
        );
        stage.in.payload.set(
          i === 0 ? pack(range(8).map((lane) => rotate(random, 1 + 7 * lane))) : rounds[i - 1].out.payload,
        );
      });
      return [signature(rounds[7].out.valid, rounds[7].out.payload)];
    }),
};

export default [datapath];
