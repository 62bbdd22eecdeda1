// The standard endpoint: a barebones one with credits for its own requests, and a slave for those of others.
//
// A request costs a credit, and its reply, of either kind, gives it back. `credit` pulses in the cycle after a reply
// arrives, and `credits` shows it one cycle later. A fence is waiting for `credits` to reach `maxCredits`.
import {
  assign,
  bool,
  checkParameter,
  connect,
  cover,
  defineModule,
  flip,
  input,
  instance,
  named,
  output,
  reg,
  struct,
  uintUpTo,
  when,
} from '../../hdl/index.js';
import type { Flipped, Module, Output, StructType, UIntType } from '../../hdl/index.js';
import { fires, flow, stream, upDownCounter, type Flow, type Stream } from '../../lib/index.js';
import { meshBarebonesEndpoint } from './barebones-endpoint.js';
import { meshFormat, type MeshCommand, type MeshLink } from './link.js';
import type { MeshEndpointOptions } from './options.js';
import type { Position } from './router.js';
import { memoryPort, slave, type MeshMemoryPort } from './slave.js';

/** What an endpoint offers its core. */
export type MeshCorePorts = {
  /** Other tiles' requests, and the core's answers. */
  readonly memory: MeshMemoryPort;
  /** A core with its own path to that memory must hold off while this is high. */
  readonly swapBusy: Output<UIntType<1>>;
  /** The core's own requests. */
  readonly out: Flipped<Stream<MeshCommand>>;
  /** Valid for replies with data. `tag` and `error` also hold for a store while `credit` is high. */
  readonly returned: Flow<StructType<{ tag: UIntType; error: UIntType<1>; data: UIntType }>>;
  /** Pulses for every reply. */
  readonly credit: Output<UIntType<1>>;
  readonly credits: Output<UIntType>;
  /** Configuration word 0. The endpoint only shows it: a frozen tile still serves requests. */
  readonly freeze: Output<UIntType<1>>;
  /** Configuration word 1. Each store toggles it. */
  readonly reverseArbiterPriority: Output<UIntType<1>>;
  /** Sticky: a `yumi`, a word or a reply came that nothing asked for. It was ignored. */
  readonly protocolError: Output<UIntType<1>>;
};

/** The ports of `meshEndpoint`. */
export type MeshEndpointPorts = Position & { readonly link: MeshLink; readonly core: MeshCorePorts };

const creditsOf = ({ maxCredits = 32 }: MeshEndpointOptions): number =>
  checkParameter('maxCredits', maxCredits, 1, 2 ** 20);

/** The ports between an endpoint and its core. A core takes them with `flip`. */
export function meshCorePorts(options: MeshEndpointOptions = {}): MeshCorePorts {
  const { command, request } = meshFormat(options);
  const { tag, data } = command.fields;
  return {
    memory: memoryPort(request),
    swapBusy: output(bool),
    out: flip(stream(command)),
    returned: flow(struct({ tag, error: bool, data })),
    credit: output(bool),
    credits: output(uintUpTo(creditsOf(options))),
    freeze: output(bool),
    reverseArbiterPriority: output(bool),
    protocolError: output(bool),
  };
}

/** An endpoint with credits, reply generation, swaps and configuration registers. */
export function meshEndpoint(options: MeshEndpointOptions = {}): Module<MeshEndpointPorts> {
  const { link, request } = meshFormat(options);
  const maxCredits = creditsOf(options);
  const [barebonesModule, slaveModule] = [meshBarebonesEndpoint(options), slave(options)];
  const ports = {
    x: input(request.fields.x),
    y: input(request.fields.y),
    link,
    core: meshCorePorts(options),
  };

  return defineModule('MeshEndpoint', ports, (io) => {
    const { core } = io;
    const barebones = instance(barebonesModule);
    const server = instance(slaveModule);
    connect(io.link, barebones.link);
    connect(barebones.in, server.request);
    connect(server.reply, barebones.returning);
    connect(server.memory, core.memory);
    core.swapBusy.set(server.swapBusy);
    core.freeze.set(server.freeze);
    core.reverseArbiterPriority.set(server.reverseArbiterPriority);

    const sends = fires(core.out);
    const credits = upDownCounter(maxCredits, { up: core.credit, down: sends, start: maxCredits });
    const hasCredit = credits.ne(0);
    const { tag, address, op, mask, data, x, y } = core.out.payload;
    barebones.out.valid.set(core.out.valid.and(hasCredit));
    assign(barebones.out.payload, {
      body: { tag, address, op, mask, data, sourceY: io.y, sourceX: io.x },
      y,
      x,
    });
    core.out.ready.set(barebones.out.ready.and(hasCredit));
    core.credits.set(credits);

    const reply = barebones.returned.payload.body;
    const isStray = named(barebones.returned.valid.and(credits.eq(maxCredits)));
    core.credit.set(barebones.returned.valid.and(isStray.not()));
    core.returned.valid.set(core.credit.and(reply.hasData));
    assign(core.returned.payload, { tag: reply.tag, error: reply.error, data: reply.data });

    const wasMisused = reg(bool, 0);
    when(server.misused.or(isStray), () => wasMisused.set(1));
    core.protocolError.set(wasMisused);

    cover('a request waits for a credit', core.out.valid.and(hasCredit.not()));
    if (maxCredits > 1) cover('a reply coincides with a send', sends.and(core.credit));
  });
}
