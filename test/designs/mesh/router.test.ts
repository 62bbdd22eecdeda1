import assert from 'node:assert/strict';
import { meshRouter } from '../../../designs/index.js';
import { enumeration, range, struct, uint } from '../../../hdl/index.js';
import { simulate } from '../../../sim/index.js';

const SIDES = ['local', 'west', 'east', 'north', 'south'];
const TOWARD = { local: [5, 5], west: [4, 9], east: [6, 0], north: [5, 4], south: [5, 6] };
const body = struct({ kind: enumeration(['ping', 'pong']), id: uint(3) });

function routerAt55(options) {
  const sim = simulate(meshRouter(body, options));
  sim.io.x.value = sim.io.y.value = 5;
  for (const side of SIDES) sim.io.sides[side].out.ready.value = 1;
  const offer = (from, to) => {
    const [x, y] = TOWARD[to];
    sim.io.sides[from].in.valid.value = 1;
    sim.write(sim.io.sides[from].in.payload, { body: { kind: 'pong', id: SIDES.indexOf(from) }, x, y });
  };
  const senderAt = (side) => {
    const { valid, payload } = sim.io.sides[side].out;
    return valid.value ? SIDES[payload.body.id.value] : undefined;
  };
  return { sim, offer, senderAt };
}

describe('the mesh router', () => {
  for (const stubs of [[], ['west', 'south']]) {
    it(`takes each built turn in a cycle, and drops the rest, with ${stubs.length} stubs`, () => {
      const { sim, offer, senderAt } = routerAt55({ stubs });
      for (const from of SIDES.filter((side) => !stubs.includes(side))) {
        for (const to of SIDES) {
          const isUTurn = from === to && from !== 'local';
          const legal =
            !isUTurn && !stubs.includes(to) && !(from === 'north' && ['west', 'east'].includes(to));
          sim.reset();
          offer(from, to);
          sim.tick();
          sim.io.sides[from].in.valid.value = 0;
          assert.deepEqual(SIDES.filter(senderAt), legal ? [to] : []);
          sim.tick(2);
          assert.equal(sim.io.routeError.value, legal ? 0 : 1, `${from} to ${to}`);
          assert.equal(sim.probe(`from_${from}.count`).value, 0);
        }
      }
      for (const stub of stubs) assert.equal(sim.io.sides[stub].in.ready.value, 0);
    });
  }

  it('moves a packet on all five outputs in every cycle', () => {
    const { sim, offer, senderAt } = routerAt55();
    const senders = ['local', 'east', 'west', 'south', 'north'];
    SIDES.forEach((to, i) => offer(senders[i], to));
    for (let cycle = 0; cycle < 5; cycle++) {
      sim.tick();
      assert.deepEqual(SIDES.map(senderAt), senders);
    }
  });

  it('holds a stalled grant, and then searches upward from it', () => {
    const { sim, offer, senderAt } = routerAt55();
    sim.io.sides.local.out.ready.value = 0;
    offer('north', 'local');
    sim.tick();
    for (const from of SIDES) offer(from, 'local');
    sim.tick(3);
    sim.io.sides.local.out.ready.value = 1;
    const winners = range(6).map(() => [senderAt('local'), sim.tick()][0]);
    assert.deepEqual(winners, ['north', 'south', 'local', 'west', 'east', 'north']);
  });

  it('refuses a stub that is no side', () => {
    assert.throws(() => meshRouter(body, { stubs: ['local'] }), /stubs can be west, east, north and south/);
  });
});
