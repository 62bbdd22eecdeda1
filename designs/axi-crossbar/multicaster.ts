// Runs one manager's multicast: forks its address and its data, and joins the responses.
//
// It handles only the handshakes, since every link carries the same payloads. Each target takes the address, each
// beat and the response in its own time, and none is kept waiting for another's response.
import {
  all,
  assign,
  bool,
  cover,
  defineModule,
  flip,
  fsm,
  input,
  lit,
  match,
  mux,
  output,
  reg,
  uint,
  when,
} from '../../hdl/index.js';
import type { Flipped, Input, Module, Output, UIntType } from '../../hdl/index.js';
import { axi4, axiResp, fires, type Axi4 } from '../../lib/index.js';
import type { Shape } from './options.js';
import { tokenPort, type TokenPort } from './token.js';

/** The handshakes of one channel, with a bit for each link. */
type Handshakes = { readonly valid: Output<UIntType>; readonly ready: Input<UIntType> };

export type MulticasterPorts = Pick<Flipped<Axi4>, 'aw' | 'w' | 'b'> & {
  /** With AW: the links that it goes to. */
  readonly fanOut: Input<UIntType>;
  readonly token: TokenPort;
  readonly addresses: Handshakes;
  readonly beats: Handshakes;
  /** While this is high, it takes every link's B. */
  readonly collects: Output<UIntType<1>>;
  /** The links with a B, and those whose response is not OKAY. */
  readonly responses: Input<UIntType>;
  readonly errors: Input<UIntType>;
};

export function multicaster({ upstream, subordinates, idBits }: Shape): Module<MulticasterPorts> {
  const links = uint(subordinates);
  const handshakes = { valid: output(links), ready: input(links) };
  const { aw, w, b } = flip(axi4(upstream));
  const ports = {
    aw,
    w,
    b,
    fanOut: input(links),
    token: tokenPort,
    addresses: handshakes,
    beats: handshakes,
    collects: output(bool),
    responses: input(links),
    errors: input(links),
  };

  return defineModule('Multicaster', ports, (io) => {
    const state = fsm(['idle', 'token', 'issue', 'collect', 'respond']);
    const id = reg(uint(idBits));
    const targets = reg(links);
    const unaddressed = reg(links, 0);
    const hasBeat = reg(links, 0);
    const unanswered = reg(links);
    const failed = reg(bool);
    const underWay = state.is('issue', 'collect');

    const stillUnaddressed = unaddressed.and(io.addresses.ready.not());
    const issued = all(state.is('issue'), stillUnaddressed.eq(0));
    io.token.wanted.set(all(io.aw.valid, state.is('idle', 'token')));
    io.token.returned.set(issued);
    io.addresses.valid.set(unaddressed);
    io.aw.ready.set(issued);
    unaddressed.set(mux(io.token.granted, io.fanOut, stillUnaddressed));

    const needsBeat = targets.and(hasBeat.not());
    io.beats.valid.set(mux(all(underWay, io.w.valid), needsBeat, 0));
    io.w.ready.set(all(underWay, needsBeat.and(io.beats.ready.not()).eq(0)));
    hasBeat.set(mux(fires(io.w), 0, hasBeat.or(io.beats.valid.and(io.beats.ready))));

    const stillUnanswered = unanswered.and(io.responses.not());
    io.collects.set(underWay);
    when(underWay, () => {
      unanswered.set(stillUnanswered);
      when(io.responses.and(io.errors).ne(0), () => failed.set(1));
    });
    io.b.valid.set(state.is('respond'));
    assign(io.b.payload, { id, resp: mux(failed, lit(axiResp, 'SLVERR'), 'OKAY'), user: 0 });

    match(state, {
      idle: () =>
        when(io.aw.valid, () => {
          id.set(io.aw.payload.id);
          targets.set(io.fanOut);
          unanswered.set(io.fanOut);
          failed.set(0);
          when(io.token.granted, () => state.set('issue')).otherwise(() => state.set('token'));
        }),
      token: () => when(io.token.granted, () => state.set('issue')),
      issue: () => when(issued, () => state.set('collect')),
      collect: () => when(stillUnanswered.eq(0), () => state.set('respond')),
      respond: () => when(io.b.ready, () => state.set('idle')),
    });

    cover('some targets take a beat before others', hasBeat.ne(0));
    cover('a target answers before another has the address', all(state.is('issue'), io.responses.ne(0)));
  });
}
