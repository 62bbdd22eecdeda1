// A runner that skips type checks lets a misspelt option through, so every function that takes options refuses one.
import assert from 'node:assert/strict';
import * as designs from '../designs/index.js';
import * as t from '../hdl/index.js';
import * as lib from '../lib/index.js';
import * as testing from '../lib/testing/index.js';
import * as simulation from '../sim/index.js';

const misspelt = { dept: 4 };
const refusal = /has no option 'dept'\. It has \w+/;
const byte = t.uint(8);
const empty = t.defineModule('Empty', {}, () => undefined);

/** For each name in the list, the arguments that come before the options. */
const each = (from, names, ...before) =>
  names.split(' ').map((name) => [name, () => from[name](...before, misspelt)]);

describe('a misspelt option', () => {
  const sim = simulation.simulate(empty);
  const calls = [
    ...each(t, 'clockDomain', 'fast'),
    ...each(t, 'enumeration', ['a']),
    ...each(t, 'importVerilog'),
    ...each(t, 'blackBox', 'Box', {}),
    ...each(t, 'defineModule', 'Other', {}, () => undefined),
    ...each(simulation, 'simulate fuzz mutate', empty),
    ...each(simulation, 'parseVcd readVcd waveToText waveToJson waveToSvg waveToHtml', ''),
    ...each(sim, 'record'),
    ...each(sim, 'run', async () => undefined),
    ['vcd', () => simulation.simulate(empty, { vcd: { file: 'unwritten.vcd', ...misspelt } })],
    ...each(lib, 'apb apbDecoder axi4 axi4Lite axi4Stream axiCut axiPayloads axiRam'),
    ...each(lib, 'stream streamStage fifo asyncFifo pipeline spillRegister widthConverter', byte),
    ...each(lib, 'priorityArbiter roundRobinArbiter streamFork streamJoin streamMux streamDemux', byte),
    ...each(designs, 'axiCrossbar axiCrossbarTree coherentL1 l1Cache crmDirectory crmManager crmSystem soc'),
    ...each(designs, 'hyve hyveCache hyveDirectory hyvePolicy hyveVote l2Cache l2WithAxi l2AxiAdapter'),
    ...each(
      designs,
      'mesh meshFabric meshNode meshEndpoint meshMemory sortNoc runtimeMonitor monitorRegisterMap',
    ),
    ...'StreamSource StreamSink StreamMonitor AxiManager AxiMemory ApbManager ApbSubordinate'
      .split(' ')
      .map((name) => [name, () => new testing[name](sim, {}, misspelt)]),
  ];

  it('is refused by modules, simulations, waveforms and agents', async () => {
    for (const [name, call] of calls) await assert.rejects(async () => call(), refusal, name);
  });

  it('is refused inside a module', () => {
    const inside = [
      ...each(t, 'reg wire', byte, 0),
      ...each(t, 'memory', byte, 4),
      ...each(t, 'rom', byte, [1]),
      ...each(t, 'fsm', ['a', 'b']),
      ...each(t, 'instance', empty),
      ...each(t, 'assertion assumption cover', 'name', true),
      ...each(lib, 'wrapCounter saturatingCounter', 4, true),
      ['readSync', () => t.memory(byte, 4).readSync(0, true, misspelt)],
    ];
    for (const [name, body] of inside)
      assert.throws(() => t.toVerilog(t.defineModule('Top', {}, body)), refusal, name);
  });

  it("lets pass one that is undefined, and one that is for another of the mesh's blocks", () => {
    assert.equal(lib.fifo(byte, { dept: undefined }).name, lib.fifo(byte).name);
    assert.equal(
      designs.meshFormat({ columns: 2, words: 16, tagBits: 3 }).request.width,
      designs.meshFormat().request.width - 2,
    );
  });
});
