// The multicast token. Only its holder offers a multicast, so every mux queues multicasts in the same order.
import {
  all,
  any,
  bool,
  cover,
  defineModule,
  flip,
  input,
  output,
  portArray,
  reg,
  when,
} from '../../hdl/index.js';
import type { Flipped, Input, Module, Output, UIntType } from '../../hdl/index.js';
import { fairArbiter } from './arbiter.js';

/** As a user of the token sees it. */
export type TokenPort = {
  readonly wanted: Output<UIntType<1>>;
  /** The user holds the token from the next cycle on. */
  readonly granted: Input<UIntType<1>>;
  readonly returned: Output<UIntType<1>>;
};

export const tokenPort: TokenPort = { wanted: output(bool), granted: input(bool), returned: output(bool) };

export function multicastToken(users: number): Module<{ readonly users: readonly Flipped<TokenPort>[] }> {
  return defineModule('MulticastToken', { users: portArray(flip(tokenPort), users) }, (io) => {
    const held = reg(bool, 0);
    const wanted = io.users.map((user) => user.wanted);
    const next = fairArbiter(wanted, held.not());
    const grants = all(next.valid, held.not());
    io.users.forEach((user, i) => user.granted.set(all(grants, next.index.eq(i))));
    when(grants, () => held.set(1));
    when(any(...io.users.map((user) => user.returned)), () => held.set(0));
    cover('a multicast waits for the token', all(held, next.valid));
  });
}
