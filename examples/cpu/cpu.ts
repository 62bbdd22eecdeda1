// A three-stage processor with four 8-bit registers: decode, execute, write back. It takes its instructions from a
// stream, and `send` puts a register on another. Results are forwarded, so only a stalled `send` holds it up.
import {
  all,
  assign,
  bool,
  defineModule,
  enumeration,
  flip,
  match,
  mux,
  reg,
  struct,
  uint,
  vec,
  when,
  wire,
  zero,
  type UInt,
} from 'tickwire';
import { fires, stream } from 'tickwire/lib';

const byte = uint(8);
const registerName = uint(2);
const operation = enumeration(['load', 'add', 'sub', 'xor', 'send']);

/** `load` gives `target` the constant. The others work on `target` and `source`. */
export const instruction = struct({
  op: operation,
  target: registerName,
  source: registerName,
  constant: byte,
});

export default defineModule('Cpu', { program: flip(stream(instruction)), out: stream(byte) }, (io) => {
  const file = reg(vec(byte, 4), zero(vec(byte, 4)));
  const executing = reg(bool, 0);
  const decoded = reg(struct({ op: operation, target: registerName, left: byte, right: byte }));
  const writing = reg(bool, 0);
  const written = reg(struct({ target: registerName, result: byte }));

  // Execute
  const result = wire(byte, decoded.right);
  match(decoded.op, {
    add: () => result.set(decoded.left.add(decoded.right)),
    sub: () => result.set(decoded.left.sub(decoded.right)),
    xor: () => result.set(decoded.left.xor(decoded.right)),
  });
  const sends = all(executing, decoded.op.eq('send'));
  const hasResult = all(executing, sends.not());
  io.out.valid.set(sends);
  io.out.payload.set(decoded.right);
  writing.set(hasResult);
  assign(written, { target: decoded.target, result });

  // Write back
  when(writing, () => file.at(written.target).set(written.result));

  // Decode. The younger of two results in flight wins.
  const latest = (name: UInt<2>): UInt<8> => {
    const isWriting = all(writing, written.target.eq(name));
    const isExecuting = all(hasResult, decoded.target.eq(name));
    return mux(isExecuting, result, mux(isWriting, written.result, file.at(name)));
  };
  const { op, target, source, constant } = io.program.payload;
  const stalled = all(sends, io.out.ready.not());
  io.program.ready.set(stalled.not());
  when(stalled.not(), () => executing.set(io.program.valid));
  when(fires(io.program), () =>
    assign(decoded, {
      op,
      target,
      left: latest(target),
      right: mux(op.eq('load'), constant, latest(source)),
    }),
  );
});
