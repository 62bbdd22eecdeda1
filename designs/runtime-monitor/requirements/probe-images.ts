// Gives each probe its entries, and lays their images out in the tiles' memories.
import { range } from '../../../hdl/index.js';
import type { MonitorShape } from '../options.js';
import {
  imageOf,
  loadProbe,
  registerMapOf,
  storeImage,
  type MonitorWrite,
  type TaggedWord,
} from '../programming.js';
import { IMAGE_WORDS } from '../registers.js';
import type { EventSource } from './resolve.js';
import type { SourceText } from './syntax.js';

/** How an event is labelled on the network. */
export interface MonitorEvent {
  readonly cluster: number;
  readonly event: number;
}

const TABLES = { checkpoint: 'checkpoints', range: 'ranges', corridor: 'corridors' } as const;

class ProbeImage {
  readonly words: TaggedWord[] = [];
  private readonly tables: Record<keyof typeof TABLES, EventSource[]> = {
    checkpoint: [],
    range: [],
    corridor: [],
  };

  constructor(
    private readonly source: SourceText,
    private readonly shape: MonitorShape,
    private readonly name: string,
  ) {}

  add(added: EventSource, label: MonitorEvent): void {
    const { source, name } = this;
    const { event, trigger } = added;
    const table = this.tables[trigger.kind];
    for (const other of table) {
      if (other.event === event && Object.values(other.trigger).join() === Object.values(trigger).join())
        return;
      if (
        other.event !== event &&
        'pc' in trigger &&
        'pc' in other.trigger &&
        other.trigger.pc === trigger.pc
      ) {
        source.fail(
          event,
          `'${event.text}' and '${other.event.text}' both watch 0x${trigger.pc.toString(16)} on ${name}, ` +
            'and its detector would report only one of them. Make them one event.',
        );
      }
    }
    const resource = TABLES[trigger.kind];
    if (table.length === this.shape[resource])
      source.fail(
        event,
        `out of ${resource}: the probe of ${name} has ${table.length}, and '${event.text}' needs another.`,
      );
    this.words.push(...imageOf({ trigger, slot: table.push(added) - 1, ...label }));
    if (this.words.length > IMAGE_WORDS)
      source.fail(
        event,
        `out of image words: with '${event.text}', the probe of ${name} needs more than ${IMAGE_WORDS}.`,
      );
  }
}

/** The writes that load every probe, even those with nothing to watch. An event without a label takes no entry. */
export function loadProbes(
  source: SourceText,
  shape: MonitorShape,
  sources: readonly EventSource[],
  labels: ReadonlyMap<string, MonitorEvent>,
): MonitorWrite[] {
  const { tiles, probes } = shape;
  const everyCore = range(tiles * probes);
  const images = everyCore.map(
    (core) => new ProbeImage(source, shape, `tile ${Math.floor(core / probes)} core ${core % probes}`),
  );
  for (const added of sources) {
    const label = labels.get(added.event.text);
    if (label) for (const core of added.cores ?? everyCore) images[core].add(added, label);
  }

  const map = registerMapOf(shape);
  return range(tiles).flatMap((tile) => {
    const stored = new Map<string, number>();
    let free = 0;
    return range(probes).flatMap((probe) => {
      const { words } = images[tile * probes + probe];
      const key = words.join(' ');
      const known = stored.get(key);
      if (known !== undefined) return [loadProbe(map, tile, probe, known, words.length)];
      // The memory can be used again, since a write to it waits for the loads before it.
      if (free + words.length > IMAGE_WORDS) {
        stored.clear();
        free = 0;
      }
      const base = free;
      stored.set(key, base);
      free += words.length;
      return [...storeImage(map, tile, base, words), loadProbe(map, tile, probe, base, words.length)];
    });
  });
}
