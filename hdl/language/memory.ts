// Memories and ROMs.
import { LIMITS } from '../limits.js';
import type { MemoryNetlist, Node } from '../netlist/netlist.js';
import * as nodes from '../netlist/nodes.js';
import { callSite } from '../source/call-site.js';
import { listOf, packedNode, unpack } from './aggregate.js';
import { clockingOf, useClock, type DomainOptions } from './clocks.js';
import { activeCondition, builder, fail, sidesOf, type Builder } from './context.js';
import { wantedName, type NameOptions } from './names.js';
import { conditionNode, nodeOf, unsignedNode, type ScalarParts } from './operands.js';
import { checkOptions } from './parameters.js';
import { reg } from './signals.js';
import { checkCount, checkType, isTyped, uint } from './types.js';
import type { Condition, Operand, Type, Typed, Value } from './typing.js';
import type { UInt } from './values.js';

/** The options of `memory`. */
export interface MemoryOptions<T extends Type> extends NameOptions, DomainOptions {
  /** The first words at start-up. The rest are 0. Reset leaves a memory as it is. */
  readonly init?: Iterable<Operand<T>>;
  /** Other clock domains may read it, as in an asynchronous FIFO. Defaults to false. */
  readonly crossing?: boolean;
}

/** The options of a memory's `readSync`. */
export interface ReadSyncOptions extends NameOptions, DomainOptions {
  /** A read sees a write to the same word at the same edge. Defaults to false: it sees the old word. */
  readonly writeFirst?: boolean;
}

/** Words that can be read. An address out of range reads 0. */
export interface Rom<T extends Type> {
  readonly depth: number;
  /** The word at `address`, in the same cycle. */
  read(address: UInt | number): Value<T>;
  /** The word at `address`, one cycle later. It starts at 0, and holds while `enable` or a `when` around it is low. */
  readSync(address: UInt | number, enable?: Condition, options?: ReadSyncOptions): Value<T>;
}

/** Words that can be read and written. */
export interface Memory<T extends Type> extends Rom<T> {
  /**
   * Writes at the next edge; put it under `when` to make it conditional. Each bit of `mask` enables one equal
   * part of the word, so a mask an eighth as wide is a byte enable. An address out of range writes nothing.
   */
  write(address: UInt | number, data: Operand<T>, mask?: UInt): void;
}

/** The type of each memory's words, for the simulator. */
export const WORD_TYPE = Symbol.for('tickwire.wordType');

/** An array of `depth` words with any number of ports. */
export function memory<T extends Type>(
  type: T,
  depth: number,
  options: MemoryOptions<NoInfer<T>> = {},
): Memory<T> {
  checkOptions('memory()', options, ['init', 'crossing', 'name', 'domain']);
  const [owner, site] = [builder('memory()'), callSite()];
  const wanted = wantedName(owner, options, site, 'memory');
  const width = checkCount(
    checkType(type, 'memory(type, depth)').width,
    'the width of a memory word',
    LIMITS.width,
  );
  checkCount(depth, `the depth of memory '${wanted}'`, 2 ** 30, 1);
  if (width * depth > LIMITS.memoryBits) {
    fail(
      `memory '${wanted}' would hold ${Math.round((width * depth) / 2 ** 23)} MiB, and the limit is ${LIMITS.memoryBits / 2 ** 23} MiB.`,
    );
  }
  const init = listOf(options.init ?? [], 'init').map((word, i) => {
    const node = packedNode(type, word, () => `word ${i} of memory '${wanted}'`);
    return node.op === 'const'
      ? node.value
      : fail(`word ${i} of memory '${wanted}' must start as a constant.`);
  });
  if (init.length > depth) fail(`memory '${wanted}' has ${depth} words, but init gives ${init.length}.`);

  const { clock } = clockingOf(owner, options);
  const { crossing = false } = options;
  const words: MemoryNetlist = {
    name: wanted,
    width,
    depth,
    init,
    clock,
    crossing,
    monitor: owner.monitor,
    writes: [],
    site,
  };
  Object.assign(words, { [WORD_TYPE]: type });
  if (width > 0) owner.module.memories.push(words);
  owner.declarations.push({
    wanted,
    explicit: options.name !== undefined,
    site,
    suffixes: [],
    rename: (name) => (words.name = name),
  });

  const addressNode = (address: unknown): Node => {
    if (builder(`memory '${wanted}'`) !== owner) {
      fail(
        `memory '${wanted}' belongs to module ${owner.module.name}, and cannot be used outside it. Reach it through ports.`,
      );
    }
    if (typeof address === 'number' && address >= depth)
      fail(`address ${address} is out of range for '${wanted}', which has ${depth} words.`);
    return unsignedNode(address, `an address of '${wanted}'`);
  };

  return {
    depth,
    read: (address) => unpack(type, nodes.readMemory(owner.module, words, addressNode(address))),
    readSync: (address, enable = true, readOptions = {}) =>
      unpack(
        type,
        registeredRead(owner, words, addressNode(address), conditionNode(enable, 'readSync()'), readOptions),
      ),
    write(address, data, mask) {
      const write = {
        address: addressNode(address),
        data: packedNode(type, data, () => `the write to '${wanted}'`),
        mask: mask === undefined ? undefined : unsignedNode(mask, 'a write mask'),
        enable: activeCondition(owner),
        site: callSite(),
      };
      if (width === 0) return;
      if (write.mask && (!isTyped(mask) || width % write.mask.width !== 0)) {
        fail(
          `the mask of '${wanted}' must be a uint whose width divides the word's ${width} bits into equal parts.`,
        );
      }
      useClock(owner, clock);
      words.writes.push(write);
    },
  };
}

function registeredRead(
  from: Builder,
  words: MemoryNetlist,
  address: Node,
  enable: Node,
  options: ReadSyncOptions,
): Node {
  checkOptions('readSync()', options, ['name', 'domain', 'writeFirst']);
  const site = callSite();
  const name = options.name ?? site.name ?? `${words.name.slice(from.prefix.length)}_data`;
  const target = nodeOf(
    reg(uint(words.width), undefined, { name, domain: options.domain }) as Typed as ScalarParts,
  );
  if (target.op !== 'signal') return target;
  Object.assign(target, { initial: 0n });
  const [branch] = sidesOf(enable, from.branch);

  from.deferred.push(() => {
    let value = nodes.readMemory(from.module, words, address);
    for (const write of options.writeFirst ? words.writes : []) {
      const width = Math.max(address.width, write.address.width);
      const sameWord = nodes.operation('eq', 1, [
        nodes.extend(address, width),
        nodes.extend(write.address, width),
      ]);
      const collides = nodes.and(write.enable, nodes.and(sameWord, nodes.below(address, words.depth)));
      const lanes = write.mask?.width ?? 1;
      const laneWidth = words.width / lanes;
      const old = value;
      const lane = (_: unknown, i: number): Node => {
        const written = write.mask ? nodes.and(collides, nodes.slice(write.mask, i, 1)) : collides;
        return nodes.mux(
          written,
          nodes.slice(write.data, i * laneWidth, laneWidth),
          nodes.slice(old, i * laneWidth, laneWidth),
        );
      };
      value = nodes.cat(Array.from({ length: lanes }, lane).reverse());
    }
    from.module.assignments.push({ target, low: 0, value, branch, site });
  });
  return target;
}

/** A table of constant words. */
export function rom<T extends Type>(
  type: T,
  contents: Iterable<NoInfer<Operand<T>>>,
  options: NameOptions = {},
): Rom<T> {
  checkOptions('rom()', options, ['name']);
  const init = listOf(contents, 'rom()');
  const words = memory(type, init.length, { ...options, init });
  return {
    depth: words.depth,
    read: (address) => words.read(address),
    readSync: (...args) => words.readSync(...args),
  };
}
