// The state that an exact case may set, by name.
import type { Design } from '../../hdl/netlist/design.js';
import { pathOf } from '../../hdl/netlist/flatten.js';
import { compile } from '../compiler/compile.js';
import { Engine } from '../engine/engine.js';
import { Machine } from '../engine/machine.js';
import {
  mayStartAnywhere,
  memoriesOf,
  registersOf,
  registersOutOfReach,
  uninitialisedMemories,
  type PlacedState,
} from '../engine/random-start.js';

export type { PlacedState };

/** Every register and memory by its path. Where several have one path, the second ends in `#2`, and so on. */
export function stateNames({ flat }: Design): Map<string, PlacedState> {
  const named = new Map<string, PlacedState>();
  const uses = new Map<string, number>();
  for (const state of [...registersOf(flat), ...memoriesOf(flat)]) {
    const path = pathOf(state.scope, state.item.name);
    const nth = (uses.get(path) ?? 0) + 1;
    uses.set(path, nth);
    named.set(nth === 1 ? path : `${path}#${nth}`, state);
  }
  return named;
}

/** The registers, and if wanted the memories, to which neither a first value nor a reset gives a known start. */
export function unknownAtPowerUp(design: Design, { memories }: { memories: boolean }): PlacedState[] {
  const options = { coverage: false, checks: true, prune: false };
  return [
    ...registersOf(design.flat).filter((state) => mayStartAnywhere(state) && !state.item.reset),
    ...registersOutOfReach(design, () => new Engine(new Machine(compile(design, options)))),
    ...(memories ? uninitialisedMemories(design.flat) : []),
  ];
}
