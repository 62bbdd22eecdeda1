// Streams the lines of a text file, however it was saved: UTF-8 or UTF-16, any line ends, gzipped or not.
import { createReadStream, fstatSync, openSync } from 'node:fs';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { TickwireError } from '../hdl/errors.js';
import { detectEncoding, fileError } from '../hdl/files.js';

const LONGEST_LINE = 65_536;
const LINES_IN_A_BATCH = 4096;

/** The first bytes of a stream, and the whole stream still. */
async function peek(source: AsyncIterable<Buffer>): Promise<[head: Buffer, all: AsyncIterable<Buffer>]> {
  const chunks = source[Symbol.asyncIterator]();
  let head = Buffer.alloc(0);
  while (head.length < 4) {
    const next = await chunks.next();
    if (next.done) break;
    head = Buffer.concat([head, next.value]);
  }
  async function* all(): AsyncGenerator<Buffer> {
    yield head;
    yield* { [Symbol.asyncIterator]: () => chunks };
  }
  return [head, all()];
}

async function* readText(path: string, onProgress: (share: number) => void): AsyncGenerator<string> {
  const fd = path === '-' ? undefined : openSync(path, 'r');
  const size = fd === undefined ? 0 : fstatSync(fd).size;
  const file = fd === undefined ? process.stdin : createReadStream(path, { fd });
  try {
    let [head, bytes] = await peek(file);
    // An error of either stage also ends the loop below, so the callback has nothing to do.
    if (head[0] === 0x1f && head[1] === 0x8b)
      [head, bytes] = await peek(pipeline(bytes, createGunzip(), () => {}));
    const decoder = new TextDecoder(detectEncoding(head).encoding);
    for await (const chunk of bytes) {
      yield decoder.decode(chunk, { stream: true });
      if (size > 0) onProgress(file.bytesRead / size);
    }
    yield decoder.decode();
  } finally {
    file.destroy();
  }
}

/** The lines of a file in batches of a few thousand. `-` is standard input. */
export async function* readLines(
  path: string,
  onProgress: (share: number) => void = () => {},
): AsyncGenerator<string[]> {
  let [batch, rest, count]: [string[], string, number] = [[], '', 0];
  try {
    for await (const text of readText(path, onProgress)) {
      // A carriage return at the very end may be half of a CRLF, so it waits for the next chunk.
      const lines = (rest + text).split(/\r?\n|\r(?!$)/);
      const tooLong = lines.findIndex((line) => line.length > LONGEST_LINE);
      if (tooLong >= 0)
        throw new TickwireError(
          `${path}:${count + tooLong + 1}: the line has more than ${LONGEST_LINE} characters. Is this a text file?`,
        );
      rest = lines.pop() ?? '';
      count += lines.length;
      batch = batch.concat(lines);
      if (batch.length >= LINES_IN_A_BATCH) yield batch.splice(0);
    }
  } catch (error) {
    throw error instanceof TickwireError ? error : fileError('read', path, error);
  }
  yield [...batch, rest];
}
