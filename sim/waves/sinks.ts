// Where the bytes of a waveform go.
import { closeSync, mkdirSync, openSync, writeSync } from 'node:fs';
import { dirname } from 'node:path';
import { fileError } from '../../hdl/files.js';

export interface Sink {
  write(bytes: Uint8Array): void;
  close(): void;
}

export function fileSink(path: string): Sink {
  const attempt = <R>(action: () => R): R => {
    try {
      return action();
    } catch (error) {
      throw fileError('write', path, error);
    }
  };
  const file = attempt(() => {
    mkdirSync(dirname(path), { recursive: true });
    return openSync(path, 'w');
  });
  return {
    write(bytes) {
      for (let done = 0; done < bytes.length;) done += attempt(() => writeSync(file, bytes, done));
    },
    close: () => closeSync(file),
  };
}

export class MemorySink implements Sink {
  private readonly chunks: Buffer[] = [];

  write(bytes: Uint8Array): void {
    this.chunks.push(Buffer.from(bytes));
  }

  close(): void {
    // There is nothing to release.
  }

  get bytes(): Buffer {
    return Buffer.concat(this.chunks);
  }
}
