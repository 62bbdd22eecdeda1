// `--check stream`: what goes in comes out once, unchanged and in order.
import fc, { type Arbitrary } from 'fast-check';
import { log2Ceil, stateBits, TickwireError, type Module } from '../../../hdl/index.js';
import type { Stalls } from '../../../sim/index.js';
import { mostly } from '../axi/arbitraries.js';
import type { Setup } from './declared.js';
import { framePlan, Framing, type FramePlan } from './frames.js';
import { takesAnyBits, type Beat, type StreamPort } from './stream-port.js';
import { StreamScoreboard, type Frame, type StreamRules } from './stream-scoreboard.js';

const MOST_TAG_BITS = 16;
const MOST_FLOOD_BEATS = 20_000;
const FLOOD_FRAME_BEATS = 8;
/** The design is full once its inputs have been refused for this long. */
const FULL_AFTER_CYCLES = 24;
const MOST_BEATS_SHOWN = 24;

export const flag = fc.boolean();

/** Frames to add, so that about `beats` more go in. */
function floodOf(beats: number, hasLast: boolean): FramePlan[] {
  const each = hasLast ? FLOOD_FRAME_BEATS : 1;
  return Array.from({ length: Math.ceil(beats / each) }, (_, seed) => {
    const length = Math.min(each, beats - seed * each) - 1;
    return { length, trim: 0, holes: 0, id: 0, dest: 0, seed };
  });
}

export function explainBeats(port: StreamPort, beats: readonly Beat[]): string[] {
  const lines = beats.slice(0, MOST_BEATS_SHOWN).map((beat) => `${port.path}: ${port.show(beat)}`);
  if (beats.length > lines.length) lines.push(`${port.path}: and ${beats.length - lines.length} more beats`);
  return lines;
}

/** `isSteered` says that plain inputs change, which may choose the output. */
export function streamCheck(module: Module, ports: readonly StreamPort[], isSteered: boolean): Setup {
  const inputs = ports.filter(({ group }) => group.inward);
  const outputs = ports.filter(({ group }) => !group.inward);
  if (inputs.length === 0 || outputs.length === 0)
    throw new TickwireError(
      `the stream check needs a stream in and a stream out, but ${module.name} has ${inputs.length} in and ${outputs.length} out.`,
    );
  const framing = new Framing(ports);
  const isRouted = ports.length > 2;
  const tagBits = Math.min(MOST_TAG_BITS, framing.unitBits);
  const isTaggable = inputs.every(({ fields }) =>
    [fields.get('data')].every((data) => data && takesAnyBits(data)),
  );
  if (isRouted && (tagBits < 2 || !isTaggable))
    throw new TickwireError(
      `to follow frames among the ports of ${module.name}, the stream check needs data of 2 bits or more, with no enumeration in it.`,
    );
  const sideBands = inputs[0].sideBands.filter((field) =>
    ports.every((port) => port.sideBands.includes(field)),
  );
  const routesByDest = outputs.length > 1 && !isSteered && inputs.every((port) => port.widthOf('dest') > 0);
  const notices = noticesAbout(ports, framing, sideBands);

  const { memories, registers } = stateBits(module);
  const capacity = Math.ceil((memories + registers) / Math.max(1, inputs[0].widthOf('data')));
  const flood: Arbitrary<number> = mostly(0, 12, fc.noBias(fc.nat(Math.min(MOST_FLOOD_BEATS, 2 * capacity))));

  return (context) => {
    notices.forEach(context.notice);
    const extra = context.choose('beats that fill the design', flood);
    const plans = inputs.map((port) =>
      context.transactions(`${port.path} frames`, framePlan, { maxLength: 16 }),
    );
    plans[0] = [...plans[0], ...floodOf(extra, framing.hasLast)];
    // The ports take turns, so that each keeps some frames if the tags run out.
    const turns = plans.flatMap((list, i) => list.map((plan, number) => ({ from: inputs[i], plan, number })));
    const sent = turns.sort((a, b) => a.number - b.number).slice(0, isRouted ? 2 ** tagBits : undefined);
    const bits = isRouted ? log2Ceil(Math.max(1, sent.length)) : 0;
    const frames = sent.map(({ from, plan, number }, place): Frame => {
      const beats = framing.beatsOf(from, plan, isRouted ? { value: BigInt(place), bits } : undefined);
      return { from, number, beats, units: beats.flatMap((beat) => framing.unitsOf(from, beat)) };
    });
    const rules: StreamRules = { framing, outputs, sideBands, tagBits: bits, isRouted, routesByDest };
    const scoreboard = new StreamScoreboard(context, rules, frames);

    const beatsOf = (port: StreamPort): Beat[] =>
      frames.flatMap(({ from, beats }) => (from === port ? beats : []));
    const sources = inputs.map((port) => port.source(context, beatsOf(port), context.stalls(port.path)));
    const taken = (): number => sources.reduce((sum, { progress }) => sum + progress, 0);
    outputs.forEach((port, i) => {
      const stalls = context.stalls(port.path);
      const waitsForValid = context.choose(`${port.path} waits for valid`, flag);
      port.sink(context, extra > 0 ? afterFilling(taken, stalls) : stalls, waitsForValid, (beat) =>
        scoreboard.take(i, beat),
      );
    });
    context.explain(() => inputs.flatMap((port) => explainBeats(port, beatsOf(port))));
  };
}

/** Stalls until the inputs have stopped moving, and then as `stalls` does. */
function afterFilling(taken: () => number, stalls: Stalls): Stalls {
  let before = 0;
  let still = 0;
  return () => {
    if (still >= FULL_AFTER_CYCLES) return stalls();
    still = taken() === before ? still + 1 : 0;
    before = taken();
    return true;
  };
}

function noticesAbout(ports: readonly StreamPort[], framing: Framing, compared: readonly string[]): string[] {
  const notices: string[] = [];
  const off = new Set(ports.flatMap(({ switchedOff }) => switchedOff));
  const present = ports.flatMap((port) => [
    ...port.sideBands,
    ...(port.hasLast && !framing.hasLast ? ['last'] : []),
  ]);
  const oneSided = new Set(present.filter((field) => !compared.includes(field) && !off.has(field)));
  if (off.size > 0)
    notices.push(`the stream check leaves out what a parameter switches off: ${[...off].join(', ')}.`);
  if (oneSided.size > 0)
    notices.push(`the stream check leaves out what not every port has: ${[...oneSided].join(', ')}.`);
  const packed = ports.filter(
    (port) => port.group.inward && port.marks > 1 && !port.traffic.keep && framing.keepOf(port) === 'packed',
  );
  if (packed.length > 0)
    notices.push(
      `${packed.map(({ path }) => path).join(', ')} got null bytes only at the ends of frames. For more, add --traffic keep=any.`,
    );
  if (ports.filter(({ group }) => !group.inward).length > 1)
    notices.push('the stream check does not know which output is the right one for a frame.');
  return notices;
}
