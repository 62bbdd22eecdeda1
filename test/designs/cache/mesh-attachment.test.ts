import assert from 'node:assert/strict';
import fc from 'fast-check';
import { l2MeshAttachment, l2WithAxi, meshEndpoint } from '../../../designs/index.js';
import { assign, connect, defineModule, instance, typeOf, zero } from '../../../hdl/index.js';
import {
  AxiMemory,
  fuzzedAxiMemory,
  Scoreboard,
  StreamSink,
  StreamSource,
} from '../../../lib/testing/index.js';
import { defineBench, fuzz, simulate } from '../../../sim/index.js';

const SMALL = { sets: 2, ways: 2, blockWords: 2 };

const packet = (op, address, data, mask, tag = 0) => ({
  x: 0,
  y: 0,
  body: { tag, address, op, mask, data, sourceX: 1, sourceY: 0 },
});

describe('an L2 behind a mesh endpoint', () => {
  const format = { addressBits: 12 };
  const [endpointModule, l2Module] = [meshEndpoint({ ...format, configSpace: false }), l2WithAxi(SMALL)];
  const { link, x, y } = endpointModule.ports;
  const attachmentModule = l2MeshAttachment({ mesh: format });
  const tile = defineModule(
    'Tile',
    { link, x, y, axi: l2Module.ports.axi, err: attachmentModule.ports.err },
    (io) => {
      const endpoint = instance(endpointModule);
      const attachment = instance(attachmentModule);
      const l2 = instance(l2Module);
      endpoint.x.set(io.x);
      endpoint.y.set(io.y);
      endpoint.core.out.valid.set(0);
      assign(endpoint.core.out.payload, zero(typeOf(endpoint.core.out.payload)));
      connect(io.link, endpoint.link);
      connect(endpoint.core.memory, attachment.port);
      connect(attachment.req, l2.clients[0].req);
      connect(attachment.resp, l2.clients[0].resp);
      connect(l2.axi, io.axi);
      io.err.set(attachment.err);
    },
  );

  it('serves data, a swap and the tags', () => {
    const sim = simulate(tile);
    new AxiMemory(sim, sim.io.axi, { latency: 3 });
    const source = new StreamSource(sim, sim.io.link.in.request);
    const sink = new StreamSink(sim, sim.io.link.out.reply);
    const exchange = (requests) => {
      for (const [op, address, data = 0, mask = 15] of requests) source.push(packet(op, address, data, mask));
      sim.tick(150);
      assert.equal(sink.received.length, requests.length);
      return sink.received.splice(0).flatMap(({ body }) => (body.hasData ? body.data : []));
    };
    const TAGS = 0x800;
    assert.deepEqual(
      exchange([
        ['store', 8, 0x11223344],
        ['store', 8, 0xffff, 0b0010],
        ['load', 8],
        ['swapAcquire', 8, 5],
        ['load', TAGS],
        ['load', 12],
        ['load', 16],
        ['load', 8],
      ]),
      [0x1122ff44, 0x1122ff44, 32, 0, 0, 5],
    );
    assert.equal(sim.io.err.value, 0);
    assert.deepEqual(
      exchange([
        ['store', TAGS, 2 ** 30],
        ['store', TAGS + 4, 2 ** 30],
        ['load', 8],
      ]),
      [0],
    );
    assert.equal(sim.io.err.value, 1);
  });

  const access = fc.record({
    op: fc.constantFrom('load', 'store', 'swapAcquire', 'swapRelease'),
    address: fc.oneof(fc.nat(15), fc.nat(0x7ff)),
    data: fc.integer({ min: 0, max: 2 ** 32 - 1 }),
    mask: fc.nat(15),
  });
  const merge = (old, data, mask) =>
    [0, 1, 2, 3].reduce(
      (word, lane) => word + ((((mask >> lane) & 1 ? data : old) >>> (8 * lane)) & 255) * 256 ** lane,
      0,
    );
  const benchOf = (store) =>
    defineBench({
      name: 'attachment',
      module: () => tile,
      setup(context) {
        const { sim, transactions, stalls, atEnd } = context;
        const [words, board] = [new Map(), new Scoreboard(sim, { name: 'replies' })];
        const items = transactions('accesses', access, { maxLength: 30 }).map(
          ({ op, address, data, mask }, tag) => {
            const old = words.get(address) ?? 0;
            if (op !== 'load') words.set(address, op === 'store' ? store(old, data, mask) : data);
            board.expect({ tag, data: op === 'store' ? 'none' : old });
            return packet(op, address, data, op === 'store' ? mask : 15, tag);
          },
        );
        fuzzedAxiMemory(context, sim.io.axi, { errors: false });
        new StreamSource(sim, sim.io.link.in.request, { items, stalls: stalls('requests') });
        new StreamSink(sim, sim.io.link.out.reply, {
          stalls: stalls('replies'),
          onTransfer: ({ body }) => board.observe({ tag: body.tag, data: body.hasData ? body.data : 'none' }),
        });
        atEnd(() => assert.equal(sim.io.err.value, 0));
      },
    });

  // ATTACHMENT_RUNS=100000 makes a long campaign.
  it('behaves as a plain memory under random accesses, stalls and latencies', () => {
    const report = fuzz(benchOf(merge), { runs: Number(process.env.ATTACHMENT_RUNS ?? 300) });
    assert.ok(report.passed, report.text);
  });

  it('differs from a memory that ignores masks', () => {
    assert.match(
      fuzz(
        benchOf((_, data) => data),
        { runs: 300 },
      ).failure.name,
      /replies/,
    );
  });
});
