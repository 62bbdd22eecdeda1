import assert from 'node:assert/strict';
import { bindPorts } from '../../hdl/import/binding.js';
import { portList } from '../../hdl/language/ports.js';
import { bool, flip, input, output, portArray, struct, uint } from '../../hdl/index.js';
import { axi4Lite, stream } from '../../lib/index.js';

const pin = (direction, width, type?) => ({ direction, width, signed: false, type });
const wiring = ({ wires }) => wires.map(({ path, port, low }) => `${path} ${port} ${low}`);

describe('the ports of imported Verilog', () => {
  const pair = struct({ a: uint(3), b: bool });

  it('keeps the type of a struct', () => {
    const bound = bindPorts('top', new Map([['req', pin('input', 4, pair)]]), {});
    assert.equal(bound.ports.req.type, pair);
    assert.deepEqual(wiring(bound), ['req.a req 1', 'req.b req 0']);
  });

  it('groups the members of interface ports, but not escaped names', () => {
    const names = ['bus.x', 'lane[0].x', 'lane[1].x', 'odd[3].x'];
    const source = new Map(names.map((name) => [name, pin('input', 2)]));
    source.set('a.b', { ...pin('output', 1), escaped: true });
    const { ports, wires } = bindPorts('top', source, {});
    const paths = ['a_b', 'bus.x', 'lane_0.x', 'lane_1.x', 'odd_3.x'];
    assert.equal(ports.lane.length, 2);
    assert.deepEqual(wires.map(({ path }) => path).sort(), paths);
    assert.deepEqual(
      portList(ports)
        .map(({ path }) => path)
        .sort(),
      paths,
    );
  });

  it('matches declared ports with members and fields', () => {
    const source = new Map([
      ['s[0].valid', pin('input', 1)],
      ['s[0].ready', pin('output', 1)],
      ['s[0].data', pin('input', 4)],
      ['req', pin('input', 4, pair)],
      ['rsp', pin('output', 4, pair)],
    ]);
    const s = portArray(flip(stream(uint(4))), 1);
    const ports = { s, req: { a: input(uint(3)), b: input(bool) }, rsp: output(uint(4)) };
    assert.deepEqual(wiring(bindPorts('top', source, { ports })).slice(2), [
      's_0.payload s[0].data 0',
      'req.a req 1',
      'req.b req 0',
      'rsp rsp 0',
    ]);
    assert.throws(
      () => bindPorts('top', source, { ports: { ...ports, req: { a: input(uint(3)) } } }),
      /top has the input 'req.b' of 1 bits, which the declared ports lack/,
    );
  });

  it('gives a manager without WSTRB every strobe', () => {
    const outputs = {
      awvalid: 1,
      awaddr: 32,
      wvalid: 1,
      wdata: 32,
      bready: 1,
      arvalid: 1,
      araddr: 32,
      rready: 1,
    };
    const inputs = { awready: 1, wready: 1, bvalid: 1, arready: 1, rvalid: 1, rdata: 32 };
    const source = new Map([
      ...Object.entries(outputs).map(([name, width]) => [`m_${name}`, pin('output', width)]),
      ...Object.entries(inputs).map(([name, width]) => [`m_${name}`, pin('input', width)]),
    ]);
    const { wires } = bindPorts('top', source, { ports: { m: axi4Lite() } });
    assert.equal(wires.find(({ path }) => path === 'm.w.payload.strb').absent, 15n);
  });
});
