// Puts checking clients and a memory around either top: one L2 on its DMA port, or several on AXI4.
import { range } from '../../../hdl/index.js';
import { SparseMemory, type AxiMemory, type AxiMemoryOptions } from '../../../lib/testing/index.js';
import { CheckFailure, type Handles, type Simulation, type Stalls } from '../../../sim/index.js';
import type { L2ClientPorts, L2Ports, L2WithAxiPorts } from '../index.js';
import { bytesFrom, hex, initialByte } from './blocks.js';
import { BusWatcher } from './bus-watcher.js';
import { Client, type ClientOptions } from './client.js';
import { DmaMemory } from './dma-memory.js';
import { L2Model, type Request } from './model.js';
import { checkAddressBits, type CacheParameters } from './parameters.js';
import { policyOf } from './policies.js';
import { everyLine, requestsOf, type Step } from './programs.js';

export interface Surroundings {
  readonly steps: (client: string) => Iterable<Step>;
  readonly stalls: (name: string) => Stalls;
  readonly tagBit: number;
  readonly dma: { readonly latency: number; readonly serial: boolean };
  readonly axiMemory: (port: Handles<L2WithAxiPorts>['axi'], options: AxiMemoryOptions) => AxiMemory;
  /** Which AXI response, counted from 1, is an error. 0 is none. */
  readonly failingResponse: number;
  readonly onEffect?: ClientOptions['onEffect'];
}

export interface Harness {
  readonly clients: readonly Client[];
  isFinished(): boolean;
  /** Once the clients have finished, by flushing every line. */
  checkMemory(): void;
}

type Seat = Pick<ClientOptions, 'name' | 'scope' | 'patience' | 'memoryStalls'> & {
  readonly port: Pick<Handles<L2ClientPorts>, 'req' | 'resp'>;
  readonly policyErr: () => number;
};

function seatClient(
  sim: Simulation,
  parameters: CacheParameters,
  around: Surroundings,
  seats: readonly Seat[],
  owner: number,
): [Client, L2Model] {
  const { blockWords, dataBits, sets, ways, initSweep } = parameters;
  const seat = seats[owner];
  const leftover = (set: number, way: number): Uint8Array => {
    const rows = sim.memory<(number | bigint)[]>(`${seat.scope}data.rows`).dump(set * blockWords, blockWords);
    return Uint8Array.from(rows.flatMap((row) => [...bytesFrom(BigInt(row[way]), dataBits / 8)]));
  };
  const model = new L2Model(parameters, policyOf(parameters).model(ways), leftover);
  const steps = around.steps(seat.name);
  function* program(): Generator<Request> {
    if (!initSweep) yield* everyLine('TAGST', range(sets), model);
    yield* requestsOf(steps, model, { owner, owners: seats.length, tagBit: around.tagBit });
    yield* everyLine(
      'TAGFL',
      [...model.sets].flatMap(([set, lines]) => (lines.some(({ dirty }) => dirty) ? set : [])),
      model,
    );
  }
  const { stalls, onEffect } = around;
  return [
    new Client(sim, seat.port, seat.policyErr, { ...seat, model, requests: program(), stalls, onEffect }),
    model,
  ];
}

function compareMemory(
  { flat, memory }: L2Model,
  read: (address: number, length: number) => Uint8Array,
): void {
  for (const [address, expected] of (flat ?? memory).blocks) {
    const held = read(address, expected.length);
    const at = expected.findIndex((byte, i) => byte !== held[i]);
    if (at < 0) continue;
    throw new CheckFailure('flushed memory equals the model', {
      detail: `${hex(address + at)} holds ${hex(held[at])}, not ${hex(expected[at])}`,
    });
  }
}

function surroundCache(untyped: Simulation, parameters: CacheParameters, around: Surroundings): Harness {
  const { io } = untyped as object as Simulation<L2Ports>;
  const { blockWords, policyMaxLatency } = parameters;
  const seat: Seat = {
    name: 'the client',
    scope: '',
    port: io,
    policyErr: () => io.policyErr.value,
    patience: 2 * blockWords + 4 + policyMaxLatency + 10,
    memoryStalls: () => memory.stalled,
  };
  const [client, model] = seatClient(untyped, parameters, around, [seat], 0);
  const memory = new DmaMemory(untyped, io.dma, {
    blockWords,
    expected: client.transfers,
    stalls: around.stalls,
    ...around.dma,
  });
  return {
    clients: [client],
    isFinished: () => client.waitingFor() === undefined,
    checkMemory: () => compareMemory(model, (address) => memory.contents.at(address)),
  };
}

function surroundAxi(untyped: Simulation, parameters: CacheParameters, around: Surroundings): Harness {
  const { io } = untyped as object as Simulation<L2WithAxiPorts>;
  const seats = io.clients.map((port, i): Seat => ({
    name: `client ${i}`,
    scope: `cache_${i}.`,
    port,
    policyErr: () => Number((io.policyErr.big >> BigInt(i)) & 1n),
    patience: Infinity,
    memoryStalls: () => 0,
  }));
  const seated = seats.map((_, owner) => seatClient(untyped, parameters, around, seats, owner));
  const clients = seated.map(([client]) => client);

  let responses = 0;
  const memory = around.axiMemory(io.axi, {
    contents: new SparseMemory((address) => initialByte(Number(address))),
    respond() {
      if (++responses !== around.failingResponse) return 'OKAY';
      for (const client of clients) client.checksData = false;
      return responses % 2 === 0 ? 'SLVERR' : 'DECERR';
    },
  });
  untyped.attach(new BusWatcher(io, clients, parameters));
  return {
    clients,
    isFinished: () => io.idle.value === 1 && clients.every((client) => client.waitingFor() === undefined),
    checkMemory() {
      for (const [client, model] of seated)
        if (client.checksData)
          compareMemory(model, (address, length) => memory.contents.read(address, length));
    },
  };
}

/** `sim` runs `moduleOf(parameters)`. */
export function surround(sim: Simulation, parameters: CacheParameters, around: Surroundings): Harness {
  checkAddressBits(parameters);
  return (parameters.memory === 'axi' ? surroundAxi : surroundCache)(sim, parameters, around);
}
