// The L2 without time: each request takes effect whole, on lines of bytes in front of a memory.
import { l2Ops, type L2Op } from '../index.js';
import { BlockMemory, bytesFrom, numberFrom } from './blocks.js';
import type { PolicyModel } from './policies.js';

export interface Shape {
  readonly addressBits: number;
  readonly dataBits: number;
  readonly blockWords: number;
  readonly sets: number;
  readonly ways: number;
}

export interface Request {
  readonly op: number;
  readonly addr: number;
  readonly data: bigint;
  readonly mask: number;
  readonly sigext: number;
}

export interface Transfer {
  readonly addr: number;
  /** The line, for a write. */
  readonly bytes?: Uint8Array;
}

/** All that the outside and the policy see of one request. */
export interface Effect {
  data: bigint;
  err: number;
  /** It takes longer than a hit. */
  isSlow: boolean;
  /** How often the policy is asked for a victim. */
  questions: number;
  policyErr: number;
  readonly transfers: Transfer[];
  update?: { kind: 'hit' | 'fill' | 'invalidate'; set: number; way: number; isWrite: number; addr: number };
}

interface Line {
  readonly set: number;
  readonly way: number;
  valid: boolean;
  locked: boolean;
  dirty: boolean;
  tag: number;
  bytes?: Uint8Array;
}

export const opNames = new Map(Object.entries(l2Ops).map(([name, code]) => [code as number, name as L2Op]));

export class L2Model {
  readonly memory: BlockMemory;
  /** What a memory without a cache would hold. AINV and TAGST can make the two differ, and then it is dropped. */
  flat: BlockMemory | undefined;
  readonly sets = new Map<number, Line[]>();
  readonly wordBytes: number;
  readonly blockBytes: number;
  private policyErr = 0;

  constructor(
    readonly shape: Shape,
    private readonly policy: PolicyModel,
    /** What the data RAM holds in a line that was never filled, which TAGST can expose. */
    private readonly leftover: (set: number, way: number) => Uint8Array,
  ) {
    this.wordBytes = shape.dataBits / 8;
    this.blockBytes = this.wordBytes * shape.blockWords;
    this.memory = new BlockMemory(this.blockBytes);
    this.flat = new BlockMemory(this.blockBytes);
  }

  addressOf(tag: number, set: number): number {
    return (tag * this.shape.sets + set) * this.blockBytes;
  }

  apply(request: Request): Effect {
    const { sets, ways } = this.shape;
    const block = Math.floor(request.addr / this.blockBytes);
    const [set, tag] = [block % sets, Math.floor(block / sets)];
    const lines =
      this.sets.get(set) ??
      Array.from({ length: ways }, (_, way) => ({
        set,
        way,
        valid: false,
        locked: false,
        dirty: false,
        tag: 0,
      }));
    this.sets.set(set, lines);

    const effect: Effect = { data: 0n, err: 0, isSlow: false, questions: 0, policyErr: 0, transfers: [] };
    const op = opNames.get(request.op);
    const found = lines.find((line) => line.valid && line.tag === tag);
    if (!op || request.addr % this.alignmentOf(op) !== 0) effect.err = 1;
    else if (op.startsWith('TAG')) this.tagOperation(op, request, lines[tag % ways], effect);
    else if (op.length === 2 || op === 'ALOCK')
      this.use(op, request, found ?? this.fetch(lines, tag, effect), effect);
    else if (found) this.manage(op, request, found, effect);
    effect.policyErr = this.policyErr;
    return effect;
  }

  private alignmentOf(op: L2Op): number {
    return op === 'LH' || op === 'SH' ? 2 : op === 'LW' || op === 'SW' ? this.wordBytes : 1;
  }

  private bytesOf(line: Line): Uint8Array {
    return (line.bytes ??= this.leftover(line.set, line.way));
  }

  private clean(line: Line, effect: Effect): void {
    if (line.valid && line.dirty) {
      const addr = this.addressOf(line.tag, line.set);
      effect.transfers.push({ addr, bytes: this.bytesOf(line).slice() });
      this.memory.at(addr).set(this.bytesOf(line));
    }
    line.dirty = false;
  }

  private fetch(lines: readonly Line[], tag: number, effect: Effect): Line | undefined {
    const unlocked = lines.filter(({ locked }) => !locked);
    if (unlocked.length === 0) return undefined;
    const [{ set }] = lines;
    const empty = unlocked.find(({ valid }) => !valid);
    const chosen =
      empty?.way ??
      this.policy.victim(
        set,
        unlocked.map(({ way }) => way),
      );
    const line = unlocked.find(({ way }) => way === chosen) ?? unlocked[0];
    if (line.way !== chosen) this.policyErr = 1;

    const addr = this.addressOf(tag, set);
    effect.transfers.push({ addr });
    effect.isSlow = true;
    effect.questions = empty ? 0 : 1;
    this.clean(line, effect);
    this.policy.fill(set, line.way, !empty);
    return Object.assign(line, { valid: true, tag, bytes: this.memory.at(addr).slice() });
  }

  private use(op: L2Op, request: Request, line: Line | undefined, effect: Effect): void {
    if (!line) return void (effect.err = 1);
    const { set, way } = line;
    const { addr } = request;
    const isHit = effect.transfers.length === 0;
    if (isHit) this.policy.hit(set, way);
    effect.update = { kind: isHit ? 'hit' : 'fill', set, way, isWrite: Number(op[0] === 'S'), addr };
    if (op === 'ALOCK') {
      effect.isSlow ||= !line.locked;
      line.locked = true;
      return;
    }
    line.dirty ||= op[0] === 'S';
    effect.data = this.transfer(op, request, this.bytesOf(line));
    // While it applies, the flat memory has the last word on what a load returns.
    if (this.flat) effect.data = this.transfer(op, request, this.flat.at(addr - (addr % this.blockBytes)));
  }

  private transfer(op: L2Op, { addr, data, mask, sigext }: Request, block: Uint8Array): bigint {
    const size = op[1] === 'B' ? 1 : op[1] === 'H' ? 2 : this.wordBytes;
    const start = (addr % this.blockBytes) - (addr % size);
    const isSelected = (i: number): boolean => op[1] !== 'M' || ((mask >> i) & 1) === 1;
    if (op[0] === 'S') {
      bytesFrom(data, size).forEach((byte, i) => isSelected(i) && (block[start + i] = byte));
      return 0n;
    }
    const value = numberFrom(block.slice(start, start + size).map((byte, i) => (isSelected(i) ? byte : 0)));
    return sigext ? BigInt.asUintN(this.shape.dataBits, BigInt.asIntN(8 * size, value)) : value;
  }

  private tagOperation(op: L2Op, { addr, data }: Request, line: Line, effect: Effect): void {
    const { set, way } = line;
    if (op === 'TAGLV') effect.data = BigInt(2 * Number(line.locked) + Number(line.valid));
    else if (op === 'TAGLA') effect.data = BigInt(this.addressOf(line.tag, set));
    else if (op === 'TAGFL') {
      effect.isSlow = line.valid;
      this.clean(line, effect);
    } else {
      const flags = Number(data >> BigInt(this.shape.dataBits - 2));
      const tags = 2 ** this.shape.addressBits / this.addressOf(1, 0);
      if (flags >= 2 || line.dirty) this.flat = undefined;
      Object.assign(line, {
        valid: flags >= 2,
        locked: flags % 2 === 1,
        dirty: false,
        tag: Number(data % BigInt(tags)),
      });
      effect.update = { kind: 'invalidate', set, way, isWrite: 0, addr };
    }
  }

  private manage(op: L2Op, { addr }: Request, line: Line, effect: Effect): void {
    effect.isSlow = op !== 'AUNLOCK' || line.locked;
    if (op === 'AFL' || op === 'AFLINV') this.clean(line, effect);
    if (op !== 'AFL') line.locked = false;
    if (op !== 'AINV' && op !== 'AFLINV') return;
    if (line.dirty) this.flat = undefined;
    line.valid = line.dirty = false;
    effect.update = { kind: 'invalidate', set: line.set, way: line.way, isWrite: 0, addr };
  }
}
