// The design of the samples of version 2. Its last check shows every kind of state that a case can set.
import * as t from '../../hdl/index.js';

const far = t.clockDomain('far');
const byte = t.uint(8);

export const sampled = t.defineModule('Sampled', { x: t.input(byte) }, ({ x }) => {
  const unreset = t.reg(byte);
  const unreached = t.withReset(false, () => t.reg(byte, 0));
  const words = t.memory(byte, 4);
  const word = t.named(words.read(2));
  const inputInReset = t.reg(byte);
  const pair = t.reg(t.uint(2), 1);
  t.when(x.eq(255), () => words.write(0, x));
  t.when(t.inReset(), () => inputInReset.set(x));
  pair.set(pair.not());
  t.assertion('waived', false);
  t.assertion('passed over', pair.eq(0));
  t.withDomain(far, () => {
    const seen = t.reg(t.uint(2), 1, { crossing: true });
    seen.set(pair);
    t.assertion(
      'all at once',
      t.all(...[unreset, unreached, word, inputInReset].map((value) => value.ne(0)), seen.eq(3)).not(),
    );
  });
});
