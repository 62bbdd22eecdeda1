// `--against`: two designs get the same transfers, each at its own pace, and must give the same transfers back.
import { encode, portGroups, TickwireError, type Module, type Port } from '../../../hdl/index.js';
import { arbitraryOf } from '../data.js';
import { MAPPED, STREAMS, type TrafficRules } from '../traffic.js';
import { exploreAddresses } from './address-map.js';
import { compareMapped } from './compare-mapped.js';
import { compareStreams } from './compare-streams.js';
import type { Twins } from './comparison.js';
import type { Setup } from './declared.js';
import { MappedPort } from './mapped-ports.js';
import type { Pair, SideBySide } from './pairing.js';
import { driveBits, PlainInputs } from './plain-inputs.js';
import { StreamPort } from './stream-port.js';

/** A plain input keeps one value through a case, since the designs would meet a change at different points. */
function holdAlike(pairs: readonly Pair[], plain: PlainInputs): Setup {
  const inputs = pairs.map((pair) => {
    const { type } = pair.ours.ports as Port;
    return { ...pair, type, values: arbitraryOf(type) };
  });
  return (context) => {
    plain.hold(context.sim);
    plain.notices.forEach(context.notice);
    for (const { ours, theirs, type, values } of inputs) {
      const bits = plain.heldAt(ours.path) ?? encode(type, context.choose(ours.path, values));
      driveBits(context.sim, ours, bits);
      driveBits(context.sim, theirs, bits);
    }
  };
}

export function againstCheck(design: Module, { pairs, notices }: SideBySide, traffic: TrafficRules): Setup {
  const speaking = (protocols: readonly string[]): Pair[] =>
    pairs.filter(({ ours }) => protocols.includes(ours.protocol?.name ?? ''));
  const streams = speaking(STREAMS).map(({ ours, theirs }): Twins<StreamPort> => [
    new StreamPort(ours, traffic.of(ours.path)),
    new StreamPort(theirs),
  ]);
  const mapped = speaking(MAPPED).map(({ ours, theirs }): Twins<MappedPort> => {
    // Both get only what both can take.
    const theirLimits = new MappedPort(theirs, traffic.of(ours.path)).traffic;
    return [new MappedPort(ours, theirLimits), new MappedPort(theirs, theirLimits)];
  });
  if (mapped.length === 0 && streams.every(([{ group }]) => group.inward))
    throw new TickwireError(
      `${design.name} has no stream out and no bus, so it has no transfers to compare. 'tickwire prove --against' compares cycle by cycle.`,
    );

  const plain = new PlainInputs(portGroups(design.ports), traffic.held, true);
  const plainPairs = pairs.filter(({ ours }) => !ours.protocol);
  const ourMapped = mapped.map(([port]) => port);
  const setups = [holdAlike(plainPairs, plain)];
  if (streams.length > 0) setups.push(compareStreams(streams));
  if (mapped.length > 0) setups.push(compareMapped(mapped, () => exploreAddresses(design, ourMapped, plain)));
  return (context) => {
    notices.forEach(context.notice);
    for (const setup of setups) setup(context);
  };
}
