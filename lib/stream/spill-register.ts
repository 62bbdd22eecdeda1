// A two-entry register slice.
//
// Latency 1 at full rate. `valid`, `payload` and `ready` all come straight from flip-flops, so it cuts every
// combinational path of a stream. Reset empties it.
import { assign, bool, defineModule, mux, reg, when, type Module, type Type } from '../../hdl/index.js';
import { fires, streamStage, type StreamOptions, type StreamStage } from './stream.js';

/** Cuts every combinational path of a stream, at one cycle of latency and full rate. `revocable` applies to the input. */
export function spillRegister<T extends Type>(
  payload: T,
  options: StreamOptions = {},
): Module<StreamStage<T>> {
  return defineModule('SpillRegister', streamStage(payload, options), (io) => {
    const frontValid = reg(bool, 0);
    const front = reg(payload);
    // Catches the payload that was already on its way when the output stalled.
    const spillEmpty = reg(bool, 1);
    const spill = reg(payload);

    const frontIsFree = frontValid.not().or(io.out.ready);
    const hasNext = spillEmpty.not().or(io.in.valid);
    when(frontIsFree, () => {
      frontValid.set(hasNext);
      when(hasNext, () => assign(front, mux(spillEmpty, io.in.payload, spill)));
      spillEmpty.set(1);
    }).elseWhen(fires(io.in), () => {
      assign(spill, io.in.payload);
      spillEmpty.set(0);
    });

    io.in.ready.set(spillEmpty);
    io.out.valid.set(frontValid);
    assign(io.out.payload, front);
  });
}
