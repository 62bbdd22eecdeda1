// Tries the ways of reading a design in turn, from the one that checks most.
import { ElaborationError } from '../errors.js';
import { readSource } from '../yosys/disk-paths.js';
import type { Circuit } from './circuit/circuit.js';
import type { ClockingOptions } from './clocking.js';
import { readWithYosys } from './read-verilog/read.js';
import { Refusal, STAGES } from './refusal.js';
import { settle, type Settled } from './settle.js';
import { readWithSlang, type Findings } from './slang/read.js';
import type { Sources } from './sources.js';
import { noticesOfSwitchedOff } from './switched-off.js';

const SIMULATION_ONLY = /\bSYNTHESIS\b|(translate|synthesis)_off/;

export async function readDesign(sources: Sources, options: ClockingOptions): Promise<Settled> {
  const refusals: Refusal[] = [];
  const findings: Findings = { top: sources.top, files: sources.files };
  const firstLine = (): string => mostHelpful(refusals).message.split('\n')[0];

  const hidesFromSynthesis = (): boolean =>
    findings.files.some((file) => SIMULATION_ONLY.test(readSource(file)));

  const attempt = async (
    step: string,
    read: () => Promise<Circuit>,
    notice?: string,
  ): Promise<Settled | undefined> => {
    sources.onProgress?.(step);
    let circuit: Circuit;
    try {
      circuit = await read();
    } catch (error) {
      if (!(error instanceof Error) || !('stage' in error)) throw error;
      refusals.push(error as Refusal);
      return undefined;
    }
    const used = new Set([circuit.top, ...circuit.nets].map(({ site }) => site.location.file));
    const switchedOff = noticesOfSwitchedOff(findings.files, used, Object.keys(sources.defines));
    circuit.mayLackChecks = notice !== undefined && hidesFromSynthesis();
    for (const text of [...switchedOff, ...(notice === undefined ? [] : [notice]), ...sources.notices])
      circuit.notices.add(text);
    try {
      sources.onProgress?.('finding clocks and resets');
      return settle(circuit, options);
    } catch (error) {
      if (!(error instanceof ElaborationError)) throw error;
      refusals.push(new Refusal(error.message, 'settling', error));
      return undefined;
    }
  };
  const withSlang = async (forSynthesis: boolean, notice?: string): Promise<Settled | undefined> => {
    const read = (oldKeywords: boolean) => () =>
      readWithSlang(sources, { forSynthesis, oldKeywords }, findings);
    const settled = await attempt('reading the sources', read(false), notice);
    const mayUseKeywords =
      refusals.at(-1)?.stage !== 'settling' && findings.files.some((file) => /\.v$/i.test(file));
    return (
      settled ??
      (mayUseKeywords ? attempt('reading the .v files as Verilog-2005', read(true), notice) : undefined)
    );
  };

  let settled = await withSlang(false);
  if (!settled && hidesFromSynthesis()) {
    const unchecked = 'whatever stands under `ifndef SYNTHESIS or translate_off is left out, checks too';
    settled = await withSlang(true, `${unchecked}. With it, the design is refused: ${firstLine()}`);
  }
  const { top } = findings;
  if (!settled && top !== undefined) {
    const limits =
      'It skips what only a simulator sees, and can misread memory files, initial blocks, constant functions and blocking writes to arrays';
    const notice = `the design was read by read_verilog, Yosys's older front end. ${limits}. slang's refusal: ${firstLine()}`;
    settled = await attempt('reading with the older front end', () => readWithYosys(sources, top), notice);
  }
  if (settled) return settled;
  const refusal = mostHelpful(refusals);
  throw refusal.original ?? refusal;
}

/** The first of those that came furthest. */
const mostHelpful = (refusals: readonly Refusal[]): Refusal =>
  refusals.reduce((best, next) => (STAGES.indexOf(next.stage) > STAGES.indexOf(best.stage) ? next : best));
