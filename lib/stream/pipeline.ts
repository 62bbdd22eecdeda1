// An elastic line of registers.
//
// Latency `stages` at full rate. A stage loads whenever it is empty or its content moves on, so gaps close up
// behind a stalled head. `valid` and `payload` come from registers; `ready` runs back through every stage.
import {
  assign,
  bool,
  checkOptions,
  checkParameter,
  connect,
  defineModule,
  named,
  range,
  reg,
  when,
} from '../../hdl/index.js';
import type { Bool, Module, Type } from '../../hdl/index.js';
import { streamStage, type StreamStage } from './stream.js';

/** The options of `pipeline`. */
export interface PipelineOptions {
  /** Defaults to 1. With 0 it is a plain connection. */
  readonly stages?: number;
}

/** Delays a stream by `stages` cycles, and closes up gaps behind a stall. */
export function pipeline<T extends Type>(payload: T, options: PipelineOptions = {}): Module<StreamStage<T>> {
  checkOptions('pipeline()', options, ['stages']);
  const { stages = 1 } = options;
  checkParameter('stages', stages, 0, 2 ** 16);
  return defineModule('Pipeline', streamStage(payload), (io) => {
    if (stages === 0) return connect(io.in, io.out);
    const valid = range(stages).map(() => reg(bool, 0));
    const held = range(stages).map(() => reg(payload));

    let nextLoads: Bool = io.out.ready;
    for (let i = stages - 1; i >= 0; i--) {
      const loads = named(valid[i].not().or(nextLoads), { name: `loads_${i}` });
      const [arrives, arriving] = i === 0 ? [io.in.valid, io.in.payload] : [valid[i - 1], held[i - 1]];
      when(loads, () => {
        valid[i].set(arrives);
        when(arrives, () => assign(held[i], arriving));
      });
      nextLoads = loads;
    }

    io.in.ready.set(nextLoads);
    io.out.valid.set(valid[stages - 1]);
    assign(io.out.payload, held[stages - 1]);
  });
}
