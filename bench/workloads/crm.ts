import {
  assign,
  bool,
  cat,
  instance,
  lit,
  log2Ceil,
  mux,
  range,
  reg,
  typeOf,
  uint,
  when,
  withPrefix,
  zero,
} from 'tickwire';
import { CrmDriver, crmShape, crmSystem } from 'tickwire/designs';
import { fires } from 'tickwire/lib';
import { chance, noise, selfRunning, signature, type Workload } from '../workload.js';

/**
 * Tiles share their memory in groups of four. Each core 0 first sets its tile's table. Then every core loads, stores
 * and sometimes runs a barrier on a few lines of its group: always, or so rarely that 2% of cycles see a request.
 */
const system = (tiles: number): Workload => ({
  name: `crm-${tiles}`,
  make(activity) {
    const options = { tiles, regionTiles: 4 };
    const { cores, memoryBytes, types } = crmShape(options);
    const driver = new CrmDriver(options);
    const rate = activity === 'busy' ? 1 : 0.02 / (tiles * cores);

    return selfRunning('CrmWorkload', () => {
      const crm = instance(crmSystem(options));
      assign(crm.stall, zero(typeOf(crm.stall)));
      return crm.tiles.flatMap(({ cores: ports, dma }, tile) => {
        dma.req.valid.set(0);
        assign(dma.req.payload, zero(types.dmaRequest));
        dma.resp.ready.set(1);
        const group = tile - (tile % 4);
        const peers = range(4)
          .map((i) => group + i)
          .filter((peer) => peer !== tile);
        const share = driver.cfg(tile, 0, { start: 0, end: memoryBytes - 1, exports: peers, imports: peers });

        return ports.map(({ req, resp }, core) =>
          withPrefix(`core_${tile}_${core}`, () => {
            const random = noise(tile * cores + core);
            const configures = reg(bool, core === 0);
            const offers = reg(bool, core === 0);
            const drawn = reg(uint(48), 0);
            when(fires(req), () => {
              offers.set(0);
              configures.set(0);
            }).elseWhen(offers.not().and(chance(random, rate)), () => {
              offers.set(1);
              drawn.set(random.slice(63, 16));
            });

            const home = drawn.slice(1, 0).zext(32).add(group);
            const word = cat(drawn.slice(4, 2), lit(uint(2), 0)).zext(32);
            req.valid.set(offers);
            assign(req.payload, share);
            when(configures.not(), () => {
              const kind = drawn.slice(11, 8);
              req.payload.op.set(
                mux(
                  kind.lt(10),
                  'load',
                  mux(kind.lt(15), lit(types.coreRequest.fields.op, 'store'), 'barrier'),
                ),
              );
              req.payload.addr.set(home.shl(log2Ceil(memoryBytes)).or(word));
              req.payload.wdata.set(drawn.slice(47, 16));
            });
            resp.ready.set(1);
            const seen = signature(resp.valid, resp.payload);
            return seen;
          }),
        );
      });
    });
  },
});

export default [system(4), system(16)];
