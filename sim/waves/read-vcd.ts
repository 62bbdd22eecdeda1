// Reads a VCD from a file, a stream or memory: plain or gzipped, in UTF-8 or UTF-16.
import { createReadStream } from 'node:fs';
import { pipeline, Readable } from 'node:stream';
import { createGunzip, gunzipSync, constants } from 'node:zlib';
import { TickwireError } from '../../hdl/errors.js';
import { detectEncoding, fileError } from '../../hdl/files.js';
import { checkOptions } from '../../hdl/language/parameters.js';
import { VcdParser } from './vcd-parser.js';
import type { VcdReadOptions } from './vcd-selection.js';
import type { Waveform } from './waveform.js';

const HEAD_BYTES = 16;
const isGzip = (head: Uint8Array): boolean => head[0] === 0x1f && head[1] === 0x8b;

/** Formats that are often mistaken for a VCD, by their first bytes. */
const OTHER_FORMATS: [RegExp, string][] = [
  [/^(0000000000000001|fe000000)/, 'it is an FST file. Convert it with fst2vcd'],
  [/^4748444c77617665/, 'it is a GHW file. Ask GHDL for --vcd'],
  [/^504b0304/, 'it is a zip archive. Unpack it first'],
  [/^(28b52ffd|fd377a58|425a68)/, 'it is compressed, and not with gzip. Unpack it first'],
];

/** Starts a parser on the first bytes, and gives the function that takes those and every later chunk. */
function feeder(parser: VcdParser, name: string, head: Uint8Array): (chunk: Uint8Array) => void {
  const hex = Buffer.from(head.subarray(0, HEAD_BYTES)).toString('hex');
  for (const [pattern, problem] of OTHER_FORMATS)
    if (pattern.test(hex)) throw new TickwireError(`${name}:1: this is not a VCD file: ${problem}.`);
  const { encoding, mark } = detectEncoding(head);
  const decoder = encoding === 'utf-8' ? undefined : new TextDecoder(encoding);
  let skip = mark;
  return (chunk) => {
    parser.push(decoder ? Buffer.from(decoder.decode(chunk, { stream: true })) : chunk.subarray(skip));
    skip = 0;
  };
}

/** Parses a VCD that is in memory. */
export function parseVcd(content: string | Uint8Array, options: VcdReadOptions = {}): Waveform {
  checkOptions('parseVcd()', options, ['signals', 'from', 'to', 'maxChanges']);
  let bytes = typeof content === 'string' ? Buffer.from(content) : content;
  if (isGzip(bytes)) bytes = gunzipSync(bytes, { finishFlush: constants.Z_SYNC_FLUSH });
  const parser = new VcdParser('the VCD', options);
  feeder(parser, 'the VCD', bytes)(bytes);
  return parser.finish();
}

/** The same chunks, with the first long enough to tell the format by. */
async function peek(
  source: AsyncIterable<Uint8Array | string>,
): Promise<[Uint8Array, AsyncIterable<Uint8Array>]> {
  const iterator = source[Symbol.asyncIterator]();
  const next = async (): Promise<Uint8Array | undefined> => {
    const step = await iterator.next();
    return step.done ? undefined : typeof step.value === 'string' ? Buffer.from(step.value) : step.value;
  };
  let head: Uint8Array = new Uint8Array();
  for (let chunk; head.length < HEAD_BYTES && (chunk = await next());) head = Buffer.concat([head, chunk]);
  async function* all(): AsyncGenerator<Uint8Array> {
    try {
      for (let chunk: Uint8Array | undefined = head; chunk; chunk = await next()) yield chunk;
    } finally {
      await iterator.return?.();
    }
  }
  return [head, all()];
}

/** Streams a VCD from a path or from chunks. Memory grows only with the changes that the options keep. */
export async function readVcd(
  source: string | AsyncIterable<Uint8Array | string>,
  options: VcdReadOptions = {},
): Promise<Waveform> {
  checkOptions('readVcd()', options, ['signals', 'from', 'to', 'maxChanges']);
  const name = typeof source === 'string' ? source : 'the input';
  const parser = new VcdParser(name, options);
  try {
    let [head, chunks] = await peek(
      typeof source === 'string' ? createReadStream(source, { highWaterMark: 1 << 18 }) : source,
    );
    if (isGzip(head))
      [head, chunks] = await peek(
        pipeline(
          Readable.from(chunks),
          createGunzip({ chunkSize: 1 << 18, finishFlush: constants.Z_SYNC_FLUSH }),
          () => undefined,
        ),
      );
    const feed = feeder(parser, name, head);
    for await (const chunk of chunks) feed(chunk);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code?.startsWith('Z_'))
      throw new TickwireError(`cannot read ${name}: its gzip data is damaged.`, { cause: error });
    throw code === undefined ? error : fileError('read', name, error);
  }
  return parser.finish();
}
