// Answers the requests of one manager that go nowhere: one write and one read at a time.
//
// A write's B comes in the cycle after its last beat. A read's beats come from the cycle after its AR.
import {
  assign,
  bool,
  defineModule,
  flip,
  fsm,
  input,
  match,
  mux,
  lit,
  reg,
  uint,
  when,
} from '../../hdl/index.js';
import type { Flipped, Input, Module, UIntType } from '../../hdl/index.js';
import { axi4, axiResp, fires, type Axi4 } from '../../lib/index.js';
import type { Shape } from './options.js';

const ERROR_DATA = 0xbadcab1en;

type ErrorResponderPorts = {
  readonly axi: Flipped<Axi4>;
  /** With AW: the write gets SLVERR, not DECERR. */
  readonly illegal: Input<UIntType<1>>;
};

export function errorResponder({ upstream, idBits, dataBits }: Shape): Module<ErrorResponderPorts> {
  const ports = { axi: flip(axi4(upstream)), illegal: input(bool) };
  return defineModule('ErrorResponder', ports, ({ axi: { aw, w, b, ar, r }, illegal }) => {
    const writing = fsm(['idle', 'swallow', 'respond']);
    const writeId = reg(uint(idBits));
    const wasIllegal = reg(bool);
    match(writing, {
      idle: () =>
        when(aw.valid, () => {
          writeId.set(aw.payload.id);
          wasIllegal.set(illegal);
          writing.set('swallow');
        }),
      swallow: () => when(w.valid.and(w.payload.last), () => writing.set('respond')),
      respond: () => when(b.ready, () => writing.set('idle')),
    });
    aw.ready.set(writing.is('idle'));
    w.ready.set(writing.is('swallow'));
    b.valid.set(writing.is('respond'));
    assign(b.payload, { id: writeId, resp: mux(wasIllegal, lit(axiResp, 'SLVERR'), 'DECERR'), user: 0 });

    const reading = reg(bool, 0);
    const readId = reg(uint(idBits));
    const beatsLeft = reg(uint(8));
    const last = beatsLeft.eq(0);
    when(fires(ar), () => {
      reading.set(1);
      readId.set(ar.payload.id);
      beatsLeft.set(ar.payload.len);
    });
    when(fires(r), () => {
      reading.set(last.not());
      beatsLeft.set(beatsLeft.sub(1));
    });
    ar.ready.set(reading.not());
    r.valid.set(reading);
    assign(r.payload, {
      id: readId,
      data: BigInt.asUintN(dataBits, ERROR_DATA),
      resp: 'DECERR',
      last,
      user: 0,
    });
  });
}
