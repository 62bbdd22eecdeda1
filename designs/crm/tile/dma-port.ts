// The local end of a DMA transfer: one line of the tile's own memory at a time.
//
// A request is taken as its bus transaction commits, and answered in the next cycle. An offset that is not the start
// of a line in the memory is answered with `err`.
import {
  all,
  any,
  assign,
  bool,
  defineModule,
  flip,
  input,
  lit,
  log2Ceil,
  mux,
  reg,
  when,
} from '../../../hdl/index.js';
import type { Module } from '../../../hdl/index.js';
import { fires, stream } from '../../../lib/index.js';
import { transactionKind, type CrmShape } from '../formats.js';

const portsOf = ({ types }: CrmShape) => ({
  id: input(types.tile),
  req: flip(stream(types.dmaRequest)),
  resp: stream(types.dmaResponse),
  /** `ready` is high as it commits, and `line` is then what the memory holds. */
  bus: stream(types.transaction),
  line: input(types.data),
});

export function dmaPort(shape: CrmShape): Module<ReturnType<typeof portsOf>> {
  const { types, lineBytes, memoryBytes } = shape;
  const [byteBits, offsetBits] = [lineBytes, memoryBytes].map(log2Ceil);

  return defineModule('DmaPort', portsOf(shape), (io) => {
    const answering = reg(bool, 0);
    const answer = reg(types.dmaResponse);
    const { write, offset } = io.req.payload;
    const illegal = any(offset.trunc(byteBits).ne(0), offset.ge(memoryBytes));

    io.bus.valid.set(all(io.req.valid, answering.not(), illegal.not()));
    assign(io.bus.payload, {
      kind: mux(write, lit(transactionKind, 'dmaWrite'), 'dmaRead'),
      core: 0,
      peer: io.id,
      line: offset.slice(offsetBits - 1, byteBits),
    });
    io.req.ready.set(answering.not().and(illegal.or(io.bus.ready)));

    when(fires(io.req), () => {
      answering.set(1);
      assign(answer, { lineData: mux(write.or(illegal), 0, io.line), err: illegal });
    }).elseWhen(io.resp.ready, () => answering.set(0));
    io.resp.valid.set(answering);
    assign(io.resp.payload, answer);
  });
}
