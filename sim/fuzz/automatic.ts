// The bench of a module that has none, and the driver for valid/ready streams.
import type { Module } from '../../hdl/language/module.js';
import {
  isPort,
  membersOf,
  protocolTagOf,
  type Input,
  type Interface,
  type Output,
} from '../../hdl/language/ports.js';
import type { Type, UIntType } from '../../hdl/language/typing.js';
import type { InputHandle } from '../engine/handles.js';
import { defineBench, isBench, type Bench } from './bench.js';
import { registerDriver } from './drivers.js';

type Handshake = {
  readonly valid: Output<UIntType<1>>;
  readonly ready: Input<UIntType<1>>;
  readonly payload: Output<Type>;
};

registerDriver<Handshake>(
  { name: 'stream' },
  {
    initiator({ handles: { valid, ready, payload }, path, domain }, context) {
      let stalled = false;
      context.sim.attach({
        name: path,
        domain,
        sample: () => void (stalled = valid.value === 1 && ready.value === 0),
      });
      context.randomize([valid, payload], { hold: () => stalled });
    },
    target: ({ handles }, context) => context.randomize(handles.ready),
  },
);

/** A bench as it is, or for a bare module the bench that drives each port by its protocol. */
export function benchOf(subject: Module | Bench): Bench {
  if (isBench(subject)) return subject;
  const definition = { name: subject.name, module: () => subject, resets: true, tail: 0, automatic: true };
  return defineBench({ ...definition, setup: (context) => context.drive(context.sim.io) });
}

const STREAM_PROTOCOLS = ['stream', 'axi4-stream'];

export interface StreamPort {
  readonly path: string;
  readonly valid: InputHandle;
  /** An AXI stream may do without. */
  readonly ready?: InputHandle;
  /** The module receives on it. */
  readonly inward: boolean;
}

/**
 * The streams of a module that has streams both in and out, and no other input. Only of such a module is it
 * known that something must move when every input is offered and every output is ready.
 */
export function streamsIfNothingElse(ports: Interface, io: unknown): StreamPort[] {
  const found: StreamPort[] = [];
  const onlyStreams = (part: Interface, handles: unknown, path: string): boolean => {
    if (isPort(part)) return part.direction === 'output' || part.type.width === 0;
    const tag = protocolTagOf(part);
    if (!tag || !STREAM_PROTOCOLS.includes(tag.protocol.name)) {
      return membersOf(part, path).every((member) =>
        onlyStreams(member.ports, (handles as Record<string | number, unknown>)[member.key], member.path),
      );
    }
    const { valid, ready } = handles as StreamPort;
    found.push({ valid, ready: ready?.width === 1 ? ready : undefined, path, inward: tag.flipped });
    return true;
  };
  return onlyStreams(ports, io, '') && new Set(found.map(({ inward }) => inward)).size === 2 ? found : [];
}
