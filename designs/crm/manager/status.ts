// What a STATUS operation reads. Reading clears the two flags, unless they are set again in that cycle.
import {
  assertion,
  assign,
  bool,
  cover,
  defineModule,
  flip,
  input,
  output,
  reg,
  when,
} from '../../../hdl/index.js';
import type { Module } from '../../../hdl/index.js';
import { flow, upDownCounter } from '../../../lib/index.js';
import { MOST_PENDING_CONFIGS, type CrmShape } from '../formats.js';

const portsOf = ({ types }: CrmShape) => ({
  cfgSent: input(bool),
  /** The payload is its `err`. */
  cfgAck: flip(flow(bool)),
  overflows: input(bool),
  read: input(bool),
  status: output(types.status),
});

export function statusRegister(shape: CrmShape): Module<ReturnType<typeof portsOf>> {
  return defineModule('StatusRegister', portsOf(shape), (io) => {
    const cfgPending = upDownCounter(MOST_PENDING_CONFIGS, { up: io.cfgSent, down: io.cfgAck.valid });
    const cfgErr = reg(bool, 0);
    const overflow = reg(bool, 0);

    when(io.read, () => {
      cfgErr.set(0);
      overflow.set(0);
    });
    when(io.overflows, () => overflow.set(1));
    when(io.cfgAck.valid, () => {
      when(io.cfgAck.payload, () => cfgErr.set(1));
      assertion('every CFG_ACK answers a pending CFG', cfgPending.ne(0));
    });
    when(io.cfgSent, () => {
      assertion('no CFG goes out without credit', cfgPending.ne(MOST_PENDING_CONFIGS));
      cover('the last credit for CFG is used', cfgPending.eq(MOST_PENDING_CONFIGS - 1));
    });
    assign(io.status, { overflow, cfgErr, cfgPending });
  });
}
