import {
  all,
  any,
  assign,
  bool,
  cat,
  connect,
  defineModule,
  input,
  instance,
  lit,
  log2Ceil,
  mux,
  output,
  reg,
  uint,
  when,
  withFields,
  zero,
} from 'tickwire';
import type { Input, Module, Output, UInt, UIntType, Value } from 'tickwire';
import { axiCrossbar, axiCrossbarUser } from 'tickwire/designs';
import { axi4, axiPayloads, axiRam, fires, type Axi4, type Axi4Options, type AxiAddress } from 'tickwire/lib';
import { chance, noise, selfRunning, signature, type Workload } from '../workload.js';

const BUS: Axi4Options = { userBits: { aw: 34 }, checked: false };
const [MAP_BASE, REGION_BITS] = [0x1000_0000, 18];

type GeneratorPorts = { key: Input<UIntType<64>>; axi: Axi4; checksum: Output<UIntType<32>> };

/**
 * Starts a read and a write of 1 to 4 beats in `rate` of the cycles in which it is free to. One write in 16 is a
 * multicast to a pair of subordinates. The instances share their code, and differ by `key`.
 */
function generator(size: number, rate: number): Module<GeneratorPorts> {
  const payloads = axiPayloads(BUS);
  const ports = { key: input(uint(64)), axi: axi4(BUS), checksum: output(uint(32)) };
  const requestFrom = (type: AxiAddress, bits: UInt): Value<AxiAddress> => {
    const [subordinate, offset] = [bits.trunc(log2Ceil(size)), cat(bits.slice(8, 4), lit(uint(5), 0))];
    const addr = cat(subordinate, offset.zext(REGION_BITS)).zext(32).or(MAP_BASE);
    const [id, len] = [bits.slice(12, 9), bits.slice(14, 13).zext(8)];
    return withFields(zero(type), { id, addr, len, size: 3, burst: 'INCR' });
  };

  return defineModule('Generator', ports, ({ key, axi, checksum }) => {
    const random = noise(size).xor(key);
    const [reading, addressing, sending] = [reg(bool, 0), reg(bool, 0), reg(bool, 0)];
    const [read, write] = [reg(uint(15)), reg(uint(19))];
    const beatsLeft = reg(uint(2));
    const data = reg(uint(64));

    when(axi.ar.ready, () => reading.set(0));
    when(all(any(reading.not(), axi.ar.ready), chance(random, rate)), () => {
      reading.set(1);
      read.set(random.slice(46, 32));
    });
    axi.ar.valid.set(reading);
    assign(axi.ar.payload, requestFrom(payloads.ar, read));

    when(axi.aw.ready, () => addressing.set(0));
    when(fires(axi.w), () => {
      sending.set(beatsLeft.ne(0));
      beatsLeft.set(beatsLeft.sub(1));
      data.set(random);
    });
    when(all(addressing.not(), sending.not(), chance(random.shr(16), rate)), () => {
      addressing.set(1);
      sending.set(1);
      write.set(random.slice(63, 45));
      beatsLeft.set(random.slice(59, 58));
      data.set(random);
    });
    const multicast = lit(uint(34), axiCrossbarUser('multicast', 2 ** REGION_BITS));
    axi.aw.valid.set(addressing);
    assign(
      axi.aw.payload,
      withFields(requestFrom(payloads.aw, write), { user: mux(write.slice(18, 15).eq(0), multicast, 0) }),
    );
    axi.w.valid.set(sending);
    assign(axi.w.payload, { data, strb: 0xff, last: beatsLeft.eq(0), user: 0 });

    axi.b.ready.set(1);
    axi.r.ready.set(1);
    checksum.set(signature(axi.r.valid, axi.r.payload).add(signature(axi.b.valid, axi.b.payload)));
  });
}

/** Generators that read and write a RAM on every subordinate's port. */
const crossbar = (size: number): Workload => ({
  name: `crossbar-${size}x${size}`,
  make(activity) {
    const manager = generator(size, activity === 'busy' ? 0.5 : 0.01 / size);
    const ram = axiRam({ ...BUS, idBits: 4 + log2Ceil(size), bytes: 1024 });
    return selfRunning('CrossbarWorkload', () => {
      const fabric = instance(axiCrossbar({ managers: size, subordinates: size, checked: false }));
      fabric.down.forEach((port, j) => connect(port, instance(ram, { name: `ram_${j}` }).axi));
      return fabric.up.map((port, i) => {
        const source = instance(manager, { name: `generator_${i}` });
        source.key.set(BigInt.asUintN(64, BigInt(i + 1) * 0xd1342543de82ef95n));
        connect(source.axi, port);
        return source.checksum;
      });
    });
  },
});

export default [crossbar(4), crossbar(16)];
