// Reads a VCD with vcd-stream, which shares nothing with our reader or writer.
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);

/** Gives `variables`, each with its path, width and code, and `changes` by code as `[time, bits, unknownBits]`. */
export async function readWithVcdStream(bytes) {
  const wasmBinary = require('node:fs').readFileSync(require.resolve('vcd-stream/out/vcd.wasm'));
  const parser = await require('vcd-stream/lib/web-vcd-parser.js')(
    await require('vcd-stream/out/vcd.js')({ wasmBinary }),
  );
  const changes = new Map();
  parser.change.any((code, time, command, value, mask) => {
    const scalar = { 14: [0n, 0n], 15: [1n, 0n] }[command] ?? [0n, 1n];
    if (!changes.has(code)) changes.set(code, []);
    changes.get(code).push([BigInt(time), ...(value === undefined ? scalar : [value, mask])]);
  });
  for (let at = 0; at < bytes.length; at += 32_768) parser.write(bytes.subarray(at, at + 32_768));
  const walk = (node, path) =>
    node.kind === 'var'
      ? [{ path: [...path, node.name].join('.'), width: node.size, code: node.link }]
      : node.body.flatMap((inner) => walk(inner, [...path, node.name]));
  return { variables: parser.info.wires.body.flatMap((node) => walk(node, [])), changes };
}
