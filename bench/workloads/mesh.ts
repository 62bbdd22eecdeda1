import {
  assign,
  bool,
  checkParameter,
  connect,
  defineModule,
  flip,
  fromBits,
  input,
  instance,
  lit,
  output,
  reg,
  uint,
  when,
} from 'tickwire';
import type { UInt } from 'tickwire';
import { mesh, meshCorePorts, meshFormat, meshMemory } from 'tickwire/designs';
import { chance, noise, selfRunning, signature, type Workload } from '../workload.js';

/**
 * A square mesh, from 1x1 to 32x32, whose tiles load, store and swap words in each other's memories. Busy, it runs
 * at half of what its bisection could carry. Every tile folds its replies into a signature.
 */
export function meshWorkload(size: number): Workload {
  checkParameter('size', size, 1, 32);
  const options = { columns: size, rows: size, xBits: 5, yBits: 6 };
  const { command } = meshFormat(options);
  const ports = { key: input(uint(64)), core: flip(meshCorePorts(options)), checksum: output(uint(32)) };
  const coordinate = (bits: UInt): UInt => bits.mul(lit(uint(6), size)).slice(12, 8);

  // All tiles are one module. Each scrambles the same noise with a key of its own.
  const tileAt = (rate: number) =>
    defineModule('MeshWorkloadTile', ports, ({ key, core, checksum }) => {
      const product = noise(size).mul(key).trunc(64);
      const random = product.xor(product.shr(32));
      const offering = reg(bool, 0);
      const offer = reg(command);
      when(offering.not().or(core.out.ready), () => {
        const starts = chance(random, rate);
        offering.set(starts);
        when(starts, () =>
          assign(offer, {
            tag: offer.tag.add(1),
            address: random.slice(19, 16).zext(20),
            op: fromBits(command.fields.op, random.slice(21, 20)),
            mask: random.slice(25, 22),
            data: random.slice(57, 26),
            y: coordinate(random.slice(63, 56)).zext(6),
            x: coordinate(random.slice(55, 48)),
          }),
        );
      });
      core.out.valid.set(offering);
      assign(core.out.payload, offer);
      connect(core.memory, instance(meshMemory({ ...options, words: 16 })).port);
      const seen = signature(core.credit, core.returned.payload);
      checksum.set(seen);
    });

  return {
    name: `mesh-${size}x${size}`,
    make(activity) {
      const tileModule = tileAt(activity === 'busy' ? Math.min(0.5, 2 / size) : 0.02 / size ** 2);
      return selfRunning('MeshWorkload', () =>
        instance(mesh(options)).tiles.map((core, i) => {
          const tile = instance(tileModule, { name: `tile_${i}` });
          tile.key.set(BigInt.asUintN(64, BigInt(2 * i + 1) * 0x9e3779b97f4a7c15n));
          connect(core, tile.core);
          return tile.checksum;
        }),
      );
    },
  };
}

export default [meshWorkload(8)];
