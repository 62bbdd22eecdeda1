// What a tile shows to a testbench or a performance monitor. Nothing in the tile depends on it.
import { assign, bool, output, portArray, reg, struct, typeOf, vec, when } from '../../../hdl/index.js';
import type { Bool, Ports, Signal, UIntType, Value } from '../../../hdl/index.js';
import { fires, flow } from '../../../lib/index.js';
import { lockState, MESSAGE_KINDS, type CrmShape, type CrmTypes } from '../formats.js';
import type { Channels } from '../network.js';

const portsOf = ({ types }: CrmShape) => ({
  commit: flow(types.commit),
  /** By channel: messages as they cross the network, and as the tile consumes them. */
  sent: portArray(flow(types.header), 3),
  received: portArray(flow(types.header), 3),
  levels: output(struct({ home: types.level, writeBack: types.level, invalidation: types.level })),
  /** By its own lock controller, whose state follows, or by another tile's. */
  locked: output(bool),
  lockState: output(lockState),
  /** Since reset. They wrap. */
  counters: output(
    struct({
      homePushes: types.counter,
      writeBackPushes: types.counter,
      invalidationPushes: types.counter,
      evictions: types.counter,
      /** Those sent, in the order READ, WB, CFG, INV, LOCK, UNLOCK, DATA, INV_ACK, WB_ACK, CFG_ACK. */
      messages: vec(types.counter, MESSAGE_KINDS.length),
    }),
  ),
});

export type ObserverPorts = ReturnType<typeof portsOf>;
export const observerPorts = (shape: CrmShape): ObserverPorts => portsOf(shape);

type Traffic = {
  readonly [K in keyof Channels]: {
    readonly valid: Bool;
    readonly ready: Bool;
    readonly payload: Value<CrmTypes[K]>;
  };
};

/** Shows the messages that move on three channels. */
export function showTraffic(shown: Ports<ObserverPorts>['sent'], { vc0, vc1, vc2 }: Traffic): void {
  const { tracked, err } = vc2.payload;
  const details = [
    { line: vc0.payload.line, flag: vc0.payload.want },
    { line: vc1.payload.line, flag: 0 },
    { line: 0, flag: tracked.or(err) },
  ];
  [vc0, vc1, vc2].forEach((channel, vc) => {
    const { kind, src, dst } = channel.payload;
    shown[vc].valid.set(fires(channel));
    assign(shown[vc].payload, { kind, src, dst, ...details[vc] });
  });
}

export function count(shown: Signal<UIntType<32>>, happens: Bool, name: string): void {
  const total = reg(typeOf(shown), 0, { name });
  when(happens, () => total.set(total.add(1)));
  shown.set(total);
}

export function countMessages({ sent, counters }: Ports<ObserverPorts>): void {
  MESSAGE_KINDS.forEach((kind, i) => {
    const { valid, payload } = sent[Math.min(2, Math.floor(i / 3))];
    count(counters.messages[i], valid.and(payload.kind.is(kind)), `${kind}Count`);
  });
}
