// Watches the root's winners, and raises a sticky flag when one is older than the one before it.
import { bool, defineModule, flip, output, reg, uint, when } from '../../hdl/index.js';
import type { Flipped, Module, Output, UIntType } from '../../hdl/index.js';
import { flow, type Flow } from '../../lib/index.js';
import type { TraceElement } from './element.js';

type OrderCheckPorts = { readonly winner: Flipped<Flow<TraceElement>>; readonly error: Output<UIntType<1>> };

export function orderCheck(element: TraceElement): Module<OrderCheckPorts> {
  const bits = element.fields.ts.width;
  const period = 2 ** bits;
  return defineModule('OrderCheck', { winner: flip(flow(element)), error: output(bool) }, (io) => {
    const now = reg(uint(bits), 0);
    // Ages stand in for absolute times. Nothing looks a whole period old, so this one can stop counting there.
    const previousAge = reg(uint(bits + 1), period);
    const failed = reg(bool, 0);
    now.set(now.add(1));

    const age = now.sub(io.winner.payload.ts).zext(bits + 1);
    when(io.winner.valid, () => {
      previousAge.set(age.add(1));
      when(age.gt(previousAge), () => failed.set(1));
    }).elseWhen(previousAge.ne(period), () => previousAge.set(previousAge.add(1)));
    io.error.set(failed);
  });
}
