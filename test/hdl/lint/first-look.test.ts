// The other commands skip the type checker when the text leaves no doubt. A doubt that is missed is a finding that is lost.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { findAll } from '../../../hdl/lint/source/index.js';
import { FirstLook } from '../../../hdl/lint/source/first-look.js';
import { ParsedFile } from '../../../hdl/lint/source/parsed-file.js';
import { IMPORTS } from '../../support/lint.js';
import { scratch } from '../../support/tools.js';

function isInDoubt(statement) {
  const text = `${IMPORTS}
interface Options { fast: boolean; valid: boolean; mode?: 'a' | 'b' }
export const make = (options: Options, depth: number, given: Bool, loose, { wide = false } = {}) =>
  defineModule('Top', ports, (io) => {
    const r = reg(uint(8), 0);
    const go = io.a.and(io.b);
    const { valid } = io.in;
    const port = io.in;
    const taps = range(2).map(() => reg(bool, 0));
    ${statement}
  });`;
  const files = [new ParsedFile(join(scratch({ 'top.ts': text }), 'top.ts'))];
  const look = new FirstLook(files, new Set(['a', 'b', 'in', 'valid']));
  findAll(files, look);
  return look.isInDoubt;
}

describe('the first look at a source file', () => {
  it('doubts whatever may be a signal', () => {
    const statements = [
      ...[
        'io.a',
        'r',
        'go',
        'valid',
        'port.valid',
        'given',
        'loose',
        'taps[0]',
        'helper()',
        'depth > 1 && go',
      ].map((operand) => `if (${operand}) r.set(1);`),
      'when((r as unknown as number) === 3, () => r.set(1));',
      'when(r === 3, () => r.set(1));',
      'when(go, () => r.add(1));',
      'taps[1] = taps[0];',
      'taps.forEach((tap) => tap.set(!tap));',
      'let last = 0; last = go; when(!last, () => r.set(1));',
    ];
    assert.deepEqual(
      statements.filter((each) => !isInDoubt(each)),
      [],
    );
  });

  it('knows parameters, counts and plain collections', () => {
    const statements = [
      ...['options.fast', 'options.valid', "options.mode === 'a'", 'depth === 1', '!wide', 'taps.length'].map(
        (operand) => `if (${operand}) r.set(1);`,
      ),
      'taps.forEach((tap, i) => tap.set(i === 0 ? go : taps[i - 1]));',
      'for (const i of range(2)) if (i) taps[i].set(go);',
      'const seen = new Set(); if (!seen.has(r)) seen.add(r);',
      'when(go, () => r.set(r.add(1)));',
    ];
    assert.deepEqual(statements.filter(isInDoubt), []);
  });
});
