// Gives Yosys a copy of each file that it asks for, as clean UTF-8, and keeps a list of them for the cache.
import { Directory, File, type Inode } from '@bjorn3/browser_wasi_shim';
import { hashOf, joinFromRoot, kindOf, readSource, unescaped } from './disk-paths.js';

class Entries extends Map<string, Inode> {
  constructor(
    private readonly disk: Disk,
    private readonly parts: readonly string[],
  ) {
    super();
  }

  override get(name: string): Inode | undefined {
    const found = super.get(name) ?? this.disk.open([...this.parts, unescaped(name)]);
    if (found) this.set(name, found);
    return found;
  }
}

export class Disk {
  readonly consulted: Record<string, string> = {};
  readonly root = new Directory(new Entries(this, []));

  open(parts: readonly string[]): Inode | undefined {
    const path = joinFromRoot(parts);
    const kind = kindOf(path);
    this.consulted[path] = kind;
    if (kind === 'absent') return undefined;
    if (kind === 'folder') return new Directory(new Entries(this, parts));
    const text = readSource(path);
    this.consulted[path] = hashOf(text);
    return new File(Buffer.from(text), { readonly: true });
  }
}
