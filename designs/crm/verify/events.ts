// What the checkers see of a run, as plain data.
import type { Data } from '../../../hdl/index.js';
import { CheckFailure } from '../../../sim/index.js';
import type { CrmShape, CrmTypes } from '../index.js';

export type DmaRequest = Data<CrmTypes['dmaRequest']>;
export type DmaResponse = Data<CrmTypes['dmaResponse']>;
export type MessageKind = Data<CrmTypes['header']>['kind'];

export interface Commit {
  readonly kind: Data<CrmTypes['commit']>['kind'];
  readonly core: number;
  readonly peer: number;
  readonly line: number;
  readonly hit: boolean;
}

export interface Message {
  readonly kind: MessageKind;
  readonly src: number;
  readonly dst: number;
  /** Within its home's memory. */
  readonly line: number;
  readonly flag: boolean;
}

export const hex = (value: number | bigint, digits = 3): string =>
  `0x${value.toString(16).padStart(digits, '0')}`;

/** The address of the first byte of a line. */
export const addressOf = ({ memoryBytes, lineBytes }: CrmShape, home: number, line: number): number =>
  home * memoryBytes + line * lineBytes;

/** The spec's invariants, and the checks that go beyond them. */
export const CHECKS = {
  coherence: 'coherence: a byte never steps back in its store order',
  barrier: 'barrier: a later load sees the stores before it',
  noLostByte: 'no lost byte: memory ends with the last store',
  inclusion: 'inclusion: every copy is current and in the directory',
  confinement: 'confinement: an INV goes only where its line is exported',
  accounting: 'accounting: every message is owed, and is sent and answered once',
  liveness: 'liveness: operations complete, and the system comes to rest',
  caching: 'the caches hit, miss and evict as LRU does',
  locking: 'locks follow the home queue, and hold cores and DMA',
  ports: 'every request has its transaction and its answer',
} as const;

export function fail(check: keyof typeof CHECKS, tile: number, detail: string): never {
  const signals = ['valid', 'payload.kind', 'payload.peer', 'payload.line'].map(
    (name) => `tiles_${tile}.observe.commit.${name}`,
  );
  throw new CheckFailure(CHECKS[check], { detail, signals });
}
