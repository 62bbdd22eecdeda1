// The reservation of LR/SC, and the window that lets a core use a block before it is taken away again.
//
// A resolved miss, or a load-reserved that hits while no command waits, makes commands wait for `hold` cycles. The
// window cannot be extended. It ends early on a store-conditional, a new miss, or a replay that is no load-reserved.
import {
  all,
  any,
  bool,
  cover,
  defineModule,
  flip,
  input,
  mux,
  output,
  reg,
  struct,
  uintUpTo,
  when,
} from '../../hdl/index.js';
import type { Flipped, Input, Module, Output, UIntType } from '../../hdl/index.js';
import { flow, type Flow } from '../../lib/index.js';
import { blockAddress } from './layout.js';

const outcome = struct({ block: blockAddress, reserves: bool, isConditional: bool, misses: bool });

/** How the pipeline uses the reservation. */
export type ReservationAccess = {
  /** What becomes of the request in the second stage. */
  readonly outcome: Flow<typeof outcome>;
  /** Its block is reserved. */
  readonly isReserved: Input<UIntType<1>>;
};

export const reservationAccess: ReservationAccess = { outcome: flow(outcome), isReserved: input(bool) };

type ReservationPorts = {
  readonly pipeline: Flipped<ReservationAccess>;
  /** The last request that saw this block's tag before its invalidation is in the second stage. */
  readonly revoked: Flipped<Flow<typeof blockAddress>>;
  readonly blockArrived: Input<UIntType<1>>;
  readonly commandWaits: Input<UIntType<1>>;
  readonly holding: Output<UIntType<1>>;
};

export function reservation(hold: number): Module<ReservationPorts> {
  const ports = {
    pipeline: flip(reservationAccess),
    revoked: flip(flow(blockAddress)),
    blockArrived: input(bool),
    commandWaits: input(bool),
    holding: output(bool),
  };

  return defineModule('L1Reservation', ports, (io) => {
    const { valid: retires, payload } = io.pipeline.outcome;
    const reserves = retires.and(payload.reserves);
    const isConditional = retires.and(payload.isConditional);

    const reserved = reg(bool, 0);
    const block = reg(blockAddress);
    const nextBlock = mux(reserves, payload.block, block);
    const isRevoked = io.revoked.valid.and(io.revoked.payload.eq(nextBlock));
    block.set(nextBlock);
    when(reserves, () => reserved.set(1));
    when(any(isConditional, isRevoked), () => reserved.set(0));
    io.pipeline.isReserved.set(reserved.and(block.eq(payload.block)));

    const cyclesLeft = reg(uintUpTo(hold), 0);
    const awaitsReplay = reg(bool, 0);
    const holding = cyclesLeft.ne(0);
    const opens = io.blockArrived.or(all(reserves, io.commandWaits.not(), holding.not()));
    const closes = isConditional.or(retires.and(payload.misses.or(awaitsReplay.and(reserves.not()))));
    when(opens, () => cyclesLeft.set(hold))
      .elseWhen(closes, () => cyclesLeft.set(0))
      .elseWhen(holding, () => cyclesLeft.set(cyclesLeft.sub(1)));
    when(io.blockArrived, () => awaitsReplay.set(1)).elseWhen(retires, () => awaitsReplay.set(0));
    io.holding.set(holding);

    cover('an invalidation clears a reservation', reserved.and(isRevoked));
    cover('a block is reserved as it is revoked', reserves.and(isRevoked));
    cover('a command waits out a whole window', io.commandWaits.and(cyclesLeft.eq(1)));
  });
}
