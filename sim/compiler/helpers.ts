// Loops for products and quotients too wide for straight code. Each takes the address of four values of
// `bytes` bytes: two operands, then two results. They work on 32-bit digits.
import { Code, I32, I64, ModuleBuilder } from './assembler.js';

/** Also the index of each helper in every module. */
export enum Helper {
  Multiply,
  Divide,
}

const [AREA, BYTES] = [0, 1];

/** A module that starts with the helpers. */
export function moduleWithHelpers(): ModuleBuilder {
  const module = new ModuleBuilder();
  module.add(multiply());
  module.add(divide());
  return module;
}

/** Starts a helper: clears the results, and gives locals that point at the four values. */
function begin(): [Code, number[]] {
  const code = new Code(2);
  const values = [0, 1, 2, 3].map((nth) => {
    const local = code.local(I32);
    code.get(AREA).get(BYTES).i32(nth).int('mul').int('add').set(local);
    return local;
  });
  code.get(values[2]).i32(0).get(BYTES).i32(2).int('mul').bulk('fill');
  return [code, values];
}

const address = (code: Code, value: number, at: number): Code => code.get(value).get(at).int('add');
const digit = (code: Code, value: number, at: number): Code =>
  address(code, value, at).load(4, 0).op('extend');

function multiply(): Code {
  const [code, [a, b, product]] = begin();
  const i = code.local(I32);
  const j = code.local(I32);
  const target = code.local(I32);
  const carry = code.local(I64);
  return code.count(
    i,
    4,
    () => code.get(BYTES),
    () => {
      address(code, product, i).set(target).i64(0n).set(carry);
      code.count(
        j,
        4,
        () => code.get(BYTES).get(i).int('sub'),
        () => {
          address(code, target, j);
          digit(code, a, i);
          digit(code, b, j).int('mul', true);
          digit(code, target, j)
            .int('add', true)
            .get(carry)
            .int('add', true)
            .tee(carry)
            .op('wrap')
            .store(4, 0);
          code.get(carry).i64(32n).int('shr', true).set(carry);
        },
      );
    },
  );
}

/** Restoring division, a bit at a time. */
function divide(): Code {
  const [code, [a, b, quotient, remainder]] = begin();
  const step = code.local(I32);
  const bit = code.local(I32);
  const i = code.local(I32);
  const overflow = code.local(I32);
  const carry = code.local(I64);
  const eachDigit = (body: () => unknown): Code => code.count(i, 4, () => code.get(BYTES), body);
  const byteOf = (value: number): Code => code.get(value).get(bit).i32(3).int('shr').int('add');
  const subtract = (keep: boolean): void => {
    code.i64(0n).set(carry);
    eachDigit(() => {
      digit(code, remainder, i);
      digit(code, b, i).int('sub', true).get(carry).int('sub', true).set(carry);
      if (keep) address(code, remainder, i).get(carry).op('wrap').store(4, 0);
      code.get(carry).i64(63n).int('shr', true).set(carry);
    });
  };

  return code.count(
    step,
    1,
    () => code.get(BYTES).i32(8).int('mul'),
    () => {
      code.get(BYTES).i32(8).int('mul').i32(1).int('sub').get(step).int('sub').set(bit);
      byteOf(a).load(1, 0).get(bit).i32(7).int('and').int('shr').i32(1).int('and').op('extend').set(carry);
      eachDigit(() => {
        address(code, remainder, i);
        digit(code, remainder, i)
          .i64(1n)
          .int('shl', true)
          .get(carry)
          .int('or', true)
          .tee(carry)
          .op('wrap')
          .store(4, 0);
        code.get(carry).i64(32n).int('shr', true).set(carry);
      });
      code.get(carry).op('wrap').set(overflow);
      subtract(false);
      code.get(carry).int('eqz', true).get(overflow).int('or').open('if');
      subtract(true);
      byteOf(quotient);
      byteOf(quotient).load(1, 0).i32(1).get(bit).i32(7).int('and').int('shl').int('or').store(1, 0);
      code.op('end');
    },
  );
}
