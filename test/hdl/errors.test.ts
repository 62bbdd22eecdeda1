import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import * as t from '../../hdl/index.js';
import { bool, defineModule, input, instance, output, reg, sint, uint, when, wire } from '../../hdl/index.js';
import { stream } from '../../lib/index.js';

const ports = { a: input(uint(8)), b: input(uint(4)), s: input(sint(8)), c: input(bool), y: output(uint(8)) };
const child = defineModule('Child', { x: input(uint(8)), z: output(uint(8)) }, (io) => io.z.set(io.x));
const other = t.clockDomain('other');
const lines = readFileSync(import.meta.filename, 'utf8').split('\n');

/** The error must have this wording, and point at the line of this file that contains `at`. */
function refuses(title, wording, at, body) {
  it(`refuses ${title}`, () => {
    const module = defineModule('Top', ports, (io) => {
      if (!/io\.y/.test(body)) io.y.set(0);
      body(io);
    });
    assert.throws(
      () => t.toVerilog(module),
      (error) => {
        assert.ok(error instanceof t.ElaborationError, error.stack);
        assert.match(error.message, wording);
        assert.match(error.message, /^test\/hdl\/errors\.test\.ts:\d+: /);
        assert.ok(
          lines[error.location.line - 1].includes(at),
          `it points at: ${lines[error.location.line - 1]}`,
        );
        return true;
      },
    );
  });
}

describe('elaboration', () => {
  refuses(
    "a testbench's write",
    /'y' has no \.value while hardware is built\. Drive it with \.set/,
    'y.value',
    (io) => {
      io.y.value = 3;
    },
  );
  refuses("a testbench's read", /'a' has no \.value .* as in x\.eq\(3\)/, 'a.value', (io) => {
    when(io.a.value === 3, () => io.y.set(1));
  });
  refuses('else', /Write \.otherwise\(\)/, '.else(', (io) => {
    when(io.c, () => io.y.set(1)).else(() => io.y.set(2));
  });
  refuses(
    'a narrow assignment',
    /width mismatch in the assignment to 'y': expected uint\(8\), but 'b' is uint\(4\)\. Widen it with \.zext\(8\)/,
    'y.set',
    (io) => {
      io.y.set(io.b);
    },
  );
  refuses(
    'a wide operand',
    /width mismatch in add\(\) on 'b': expected uint\(4\), but 'a' is uint\(8\)\. Narrow it with \.trunc\(4\)/,
    'b.add',
    (io) => {
      io.b.add(io.a);
    },
  );
  refuses(
    'mixed signs',
    /signedness mismatch in lt\(\) on 'a'.*'s' is sint\(8\)\. Convert it with \.asUnsigned\(\)/,
    'a.lt',
    (io) => {
      io.a.lt(io.s);
    },
  );
  refuses(
    'another type of equal width',
    /type mismatch in the assignment to 'y'.*'pair' is struct.*toBits\(\)/,
    'assign',
    (io) => {
      const pair = wire(t.struct({ high: uint(4), low: uint(4) }), { high: 0, low: 0 });
      t.assign(io.y, pair);
    },
  );
  refuses('a number that does not fit', /256 does not fit in uint\(8\), which holds 0 to 255/, 'a.eq', (io) =>
    io.a.eq(256),
  );
  refuses('a negative number for a uint', /-1 does not fit in uint\(8\)/, 'a.add', (io) => io.a.add(-1));
  refuses('a missing field', /the field 'low' is missing/, 'lit', () =>
    t.lit(t.struct({ high: bool, low: bool }), { high: 1 }),
  );
  refuses('an unknown member', /'stop' is not a member of enumeration\(idle, run/, 'fsm', () =>
    t.fsm(['idle', 'run']).set('stop'),
  );
  refuses(
    'a wide condition',
    /condition of when\(\) must be a bool, but 'a' is uint\(8\)\. Compare it/,
    'when',
    (io) => when(io.a, () => {}),
  );
  refuses(
    'a latch',
    /wire 'held' in module Top is not assigned on every path, which would make a latch.*errors\.test\.ts:\d+\. Set a default/,
    'const held',
    (io) => {
      const held = wire(bool);
      when(io.c, () => held.set(1));
    },
  );
  refuses(
    'unassigned bits',
    /output 'y\[7:4\]' in module Top is never assigned/,
    "defineModule('Top'",
    (io) => io.y.slice(3, 0).set(io.b),
  );
  refuses(
    'an unconnected input',
    /input 'inner\.x' in module Top is not connected\. Drive it/,
    'const inner',
    (io) => {
      const inner = instance(child);
      io.y.set(inner.z);
    },
  );
  refuses('driving an input', /'a' is an input of Top, so it cannot be driven from inside/, 'a.set', (io) =>
    io.a.set(1),
  );
  refuses("driving an instance's output", /'child\.z' is an output of the instance/, 'z.set', () =>
    instance(child).z.set(1),
  );
  refuses(
    "driving another module's signal",
    /'mine' belongs to module Top, so Inner cannot drive it\. Pass it through a port/,
    'mine.set',
    () => {
      const mine = reg(bool);
      instance(defineModule('Inner', {}, () => mine.set(1)));
    },
  );
  refuses(
    "reading another module's signal",
    /'a' belongs to module Top, and cannot be read outside it/,
    'a.not',
    (io) => {
      instance(defineModule('Inner', {}, () => io.a.not()));
    },
  );
  refuses('assigning to a computed value', /computed value.*Declare a wire\(\) or reg\(\)/, '.set(1)', (io) =>
    io.a.not().set(1),
  );
  refuses(
    'a loop, with its whole path',
    /combinational loop:\n( {2}(first|inner\.x|inner\.z)\[0\] \(test\/hdl\/errors\.test\.ts:\d+\) feeds\n){3}.* again\.\nBreak it with a register/,
    '.set(',
    () => {
      const first = wire(uint(8));
      const inner = instance(child);
      inner.x.set(first.add(1));
      first.set(inner.z);
    },
  );
  refuses('a loop through single bits', /ring\[[01]\].*feeds\n.*ring\[[01]\].*feeds/, 'ring.set', () => {
    const ring = wire(uint(2));
    ring.set(t.reverse(ring));
  });
  refuses(
    'a clock crossing',
    /register 'late' on clock 'other' depends on register 'early' on clock 'clk'\. Pass it through synchronize\(\)/,
    'const late',
    () => {
      const early = reg(bool, 0);
      const late = reg(bool, 0, { domain: other });
      late.set(early.not());
    },
  );
  refuses(
    'an input of the wrong domain',
    /depends on input 'c' on clock 'clk'.*clockedBy\(\)/,
    'delayed',
    (io) => [t.defaultDomain, other].map((domain) => t.delayed(io.c, 0, { domain })),
  );
  refuses('two clocks with one name', /two different clock domains are both named 'other'/, 'period', () => {
    reg(bool, 0, { domain: other });
    reg(bool, 0, { domain: t.clockDomain('other', { period: 3 }) });
  });
  refuses(
    'interfaces that face the same way',
    /cannot connect .*both drive 'valid'\. One of the two interfaces needs flip\(\)/,
    'connect',
    () => {
      const source = defineModule('Source', { out: stream(bool) }, ({ out }) =>
        [out.valid, out.payload].forEach((port) => port.set(0)),
      );
      t.connect(instance(source).out, instance(source).out);
    },
  );
  refuses(
    'a reset value that is not constant',
    /reset value of 'loaded' must be a constant/,
    'const loaded',
    (io) => {
      const loaded = reg(uint(8), io.a);
      loaded.set(0);
    },
  );
  refuses(
    "JavaScript's operators",
    /JavaScript's operators do not work on 'a'/,
    'io.a + 1',
    (io) => io.a + 1,
  );
  refuses('a slice out of range', /slice\(8, 1\) is out of range for 'a'.*7 down to 0/, 'slice', (io) =>
    io.a.slice(8, 1),
  );
  refuses('a port assigned with =', /'y' cannot be assigned with =/, 'io.y =', (io) => {
    io.y = io.a;
  });
  refuses(
    'an index on a signal',
    /cannot be indexed with \[3\]\. Take a bit with \.bit\(3\)/,
    'io.a[3]',
    (io) => {
      when(io.a[3], () => undefined);
    },
  );
  refuses('a method on a struct', /pair has no \.set\(\).*use assign\(x, value\)/, 'pair.set', (io) => {
    const pair = wire(t.struct({ a: uint(8) }));
    pair.set({ a: io.a });
  });
  refuses('an assignment to .next', /'y' has no \.next/, 'next', (io) => (io.y.next = io.a));
  refuses('a vector read with [signal]', /undefined is not a uint\(8\).*\.at\(i\)/, '[io.b]', (io) =>
    io.y.set(reg(t.vec(uint(8), 4))[io.b]),
  );
  refuses('a vector written with [signal]', /before \.set is undefined.*\.at\(i\)/, '[io.b]', (io) =>
    reg(t.vec(uint(8), 4))[io.b].set(1),
  );
  refuses('a list given to cat', /an array of 2\. Spread it/, 't.cat', (io) => t.cat([io.a, io.b]));
  refuses('states that are no list', /fsm\(\) takes a list of states/, 't.fsm', () => t.fsm('a', 'b'));
  refuses('states of an integer', /but got the type uint\(2\)/, 't.fsm', () => t.fsm(uint(2)));
  refuses('cases that are no object', /its cases as an object/, 't.match', (io) => t.match(io.a, () => {}));
  refuses('a signal as a name', /a uint\(8\) value cannot be the name/, 'name', (io) =>
    wire(bool, 0, { name: io.a }),
  );
  refuses('a template without sva', /Put sva before/, 't.cover', (io) => t.cover('x', `${io.c} ##1 1`));
  refuses('sva as a function', /not called with brackets/, 't.sva', () => t.cover('x', t.sva('1 ##1 1')));
  refuses('a trace without a format', /takes a format first/, 't.trace', (io) => t.trace(io.a));
  refuses('an async body', /cannot be async/, 'when', (io) => when(io.c, async () => {}));
  refuses(
    'a width that would exhaust memory',
    /a width is 1000000000000, and the limit is 1048576/,
    'uint',
    () => uint(1e12),
  );
  refuses('a vector that would exhaust memory', /limit is 1048576/, 'vec', () =>
    t.vec(t.vec(bool, 1e5), 1e5),
  );
  refuses(
    'a memory that would exhaust memory',
    /would hold 8192 MiB, and the limit is 1024 MiB/,
    'memory',
    () => t.memory(uint(64), 2 ** 30),
  );
  refuses('endless nesting', /nested more than 200 deep at Deep/, 'const deep', () => {
    const deep = () => defineModule('Deep', {}, () => instance(deep()));
    instance(deep());
  });

  it('refuses a hierarchy that multiplies past the limit, before it is flattened', () => {
    const level = (depth) => {
      const inner = depth > 0 && level(depth - 1);
      return defineModule(`Level${depth}`, {}, () => inner && t.range(10).forEach(() => instance(inner)));
    };
    assert.throws(() => t.toVerilog(level(12)), /is too large: with its instances it has \d+ nodes/);
  });

  it('refuses a port named like a clock, and hardware outside a module', () => {
    assert.throws(
      () => t.toVerilog(defineModule('M', { rst: input(bool) }, () => reg(bool, 0))),
      /two ports named 'rst'.*inReset\(\)/,
    );
    assert.throws(() => reg(bool), /must be used inside the body of defineModule\(\)/);
    assert.throws(
      () => defineModule('M', { a: uint(8) }, () => {}),
      /the port 'a' is the type uint\(8\)\. Give it a direction/,
    );
  });
});
