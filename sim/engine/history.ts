// Remembers enough to run the last cycles again, so that a failure can show a waveform that nobody was recording.
import type { Machine, MachineState } from './machine.js';
import type { Timeline } from './timeline.js';

const MOST_ENTRIES = 128;
/** A stretch is closed after this many edges, which bounds the time that a replay takes. */
const MOST_EDGES = 20_000;

/** A state, and the inputs since: for each entry, their bytes and for how many edges they held. */
interface Stretch {
  state?: MachineState;
  readonly cycles: number[];
  time: number;
  readonly inputs: Uint32Array;
  readonly edges: Float64Array;
  entries: number;
  totalEdges: number;
}

export class History {
  private earlier: Stretch;
  private current: Stretch;
  private readonly firstWord: number;
  private readonly wordCount: number;

  constructor(
    private readonly machine: Machine,
    private readonly timeline: Timeline,
  ) {
    const { start, end } = machine.layout.inputs;
    [this.firstWord, this.wordCount] = [start / 4, (end - start) / 4];
    const stretch = (): Stretch => ({
      cycles: [...timeline.cycles],
      time: 0,
      inputs: new Uint32Array(MOST_ENTRIES * this.wordCount),
      edges: new Float64Array(MOST_ENTRIES),
      entries: 0,
      totalEdges: 0,
    });
    [this.earlier, this.current] = [stretch(), stretch()];
  }

  /** The state changed other than by an edge, so the past no longer leads here. */
  forget(): void {
    this.earlier.entries = this.current.entries = 0;
  }

  /** Call before `edges` edges run with the present inputs. */
  note(edges: number): void {
    if (
      this.current.entries === MOST_ENTRIES ||
      (this.current.entries > 0 && this.current.totalEdges >= MOST_EDGES)
    ) {
      [this.earlier, this.current] = [this.current, this.earlier];
      this.current.entries = 0;
    }
    const { current, machine, timeline, wordCount, firstWord } = this;
    if (current.entries === 0) {
      current.state = machine.save(current.state);
      for (let i = 0; i < timeline.cycles.length; i++) current.cycles[i] = timeline.cycles[i];
      current.time = timeline.time;
      current.totalEdges = 0;
    }
    const at = current.entries * wordCount;
    let isNew = current.entries === 0;
    for (let i = 0; i < wordCount; i++) {
      current.inputs[at + i] = machine.words[firstWord + i];
      isNew ||= current.inputs[at + i] !== current.inputs[at + i - wordCount];
    }
    if (isNew) current.edges[current.entries++] = edges;
    else current.edges[current.entries - 1] += edges;
    current.totalEdges += edges;
  }

  /** Takes back edges that were noted and did not happen. */
  retract(edges: number): void {
    this.current.edges[this.current.entries - 1] -= edges;
    this.current.totalEdges -= edges;
  }

  /** Goes back, and calls `run` for each run of edges with its inputs in place. It ends at the present. */
  replay(run: (edges: number) => void): void {
    const { machine, timeline, wordCount, firstWord } = this;
    const stretches = [this.earlier, this.current].filter(({ entries }) => entries > 0);
    const [first] = stretches as (Stretch | undefined)[];
    if (!first?.state) return;
    machine.restore(first.state);
    timeline.cycles.splice(0, Infinity, ...first.cycles);
    timeline.time = first.time;
    for (const { inputs, edges, entries } of stretches) {
      for (let entry = 0; entry < entries; entry++) {
        machine.words.set(inputs.subarray(entry * wordCount, (entry + 1) * wordCount), firstWord);
        machine.wakeAll();
        run(edges[entry]);
      }
    }
  }
}
