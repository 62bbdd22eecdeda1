// Gives Yosys a copy of each file that it asks for, as clean UTF-8, and keeps a list of them for the cache.
import { resolve, sep } from 'node:path';
import { Directory, File, type Inode } from '@bjorn3/browser_wasi_shim';
import { hashOf, joinFromRoot, kindOf, readSource, unescaped } from './disk-paths.js';

class Entries extends Map<string, Inode> {
  constructor(
    private readonly disk: Disk,
    private readonly folders: readonly (readonly string[])[],
  ) {
    super();
  }

  override get(name: string): Inode | undefined {
    let found = super.get(name);
    for (const parts of this.folders) found ??= this.disk.open([...parts, unescaped(name)]);
    if (found) this.set(name, found);
    return found;
  }
}

export class Disk {
  readonly consulted: Record<string, string> = {};
  /** Yosys works in its root, so a relative path is looked for there, and then in each of `folders`. */
  readonly root: Map<string, Inode>;

  constructor(folders: readonly string[]) {
    this.root = new Entries(this, [
      [],
      ...folders.map((folder) => resolve(folder).split(sep).filter(Boolean)),
    ]);
  }

  open(parts: readonly string[]): Inode | undefined {
    const path = joinFromRoot(parts);
    const kind = kindOf(path);
    this.consulted[path] = kind;
    if (kind === 'absent') return undefined;
    if (kind === 'folder') return new Directory(new Entries(this, [parts]));
    const text = readSource(path);
    this.consulted[path] = hashOf(text);
    return new File(Buffer.from(text), { readonly: true });
  }
}
