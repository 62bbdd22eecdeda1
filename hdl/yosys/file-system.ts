// The files that Yosys sees. They live in memory, so that it never writes to the user's disk.
import { readFileSync } from 'node:fs';
import { Directory, File, OpenFile, PreopenDirectory, wasi, type Inode } from '@bjorn3/browser_wasi_shim';
import { parseTar } from 'nanotar';
import { packagedFile } from './program.js';

/** The shim copies a whole file at each write that extends it. This doubles the room, so that writing is linear. */
function growByDoubling(): void {
  // eslint-disable-next-line @typescript-eslint/unbound-method -- it is called with its object
  const write = OpenFile.prototype.fd_write;
  OpenFile.prototype.fd_write = function (this: OpenFile, data) {
    const { file } = this;
    const end = Number(this.file_pos) + data.length;
    if (end > file.data.length) {
      const hasRoom = file.data.byteOffset === 0 && end <= file.data.buffer.byteLength;
      const room = hasRoom ? new Uint8Array(file.data.buffer) : new Uint8Array(2 * end);
      if (!hasRoom) room.set(file.data);
      file.data = room.subarray(0, end);
    }
    return write.call(this, data);
  };
}
growByDoubling();

function place(root: Map<string, Inode>, path: string, content: Uint8Array): void {
  const folders = path.split('/').filter((part) => part !== '' && part !== '.');
  const name = folders.pop() ?? '';
  let entries = root;
  for (const folder of folders) {
    if (!entries.has(folder)) entries.set(folder, new Directory([]));
    entries = (entries.get(folder) as Directory).contents;
  }
  entries.set(name, new File(content));
}

/** Yosys's cell libraries, which only synthesis needs. They are unpacked when it first looks into the folder. */
class Libraries extends Map<string, Inode> {
  private unpacked = false;

  override get(name: string): Inode | undefined {
    if (!this.unpacked) {
      this.unpacked = true;
      for (const { name: path, type, data } of parseTar(readFileSync(packagedFile('yosys-resources.0.tar'))))
        if (type === 'file') place(this, path, data ?? new Uint8Array());
    }
    return super.get(name);
  }
}

const scratchRoot = (): Map<string, Inode> =>
  new Map([
    ['share', new Directory(new Libraries())],
    ['tmp', new Directory([])],
  ]);

export function fileSystemOf(
  files: Readonly<Record<string, string | Uint8Array>>,
  root = scratchRoot(),
): PreopenDirectory {
  for (const [path, content] of Object.entries(files))
    place(root, path, typeof content === 'string' ? Buffer.from(content) : content);
  return new PreopenDirectory('/', root);
}

export function contentOf(root: PreopenDirectory, path: string): Uint8Array | undefined {
  const { ret, inode_obj: found } = root.path_lookup(path.replace(/^\/+/, ''), 0);
  return ret === wasi.ERRNO_SUCCESS && found instanceof File ? found.data.slice() : undefined;
}
