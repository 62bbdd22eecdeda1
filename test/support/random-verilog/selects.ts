// Bit and part selects, and indices that stay within their bounds.
import { shapeOf } from './scope.js';

const lowOf = ({ left, right }) => Math.min(left, right);
const part = (text, width) => ({ ...shapeOf(width), text });

export function fixedSelect(scope, vector, width = scope.between(1, vector.width)) {
  const low = lowOf(vector) + scope.between(0, vector.width - width);
  const high = low + width - 1;
  const range = scope.choose(
    [6, () => (width === 1 ? low : vector.left > vector.right ? `${high}:${low}` : `${low}:${high}`)],
    [1, () => `${low} +: ${width}`],
    [1, () => `${high} -: ${width}`],
  );
  return part(`${vector.text}[${range}]`, width);
}

/** Unsigned text of exactly this width, which varies if anything in the scope does. */
export function someBits(scope, width) {
  const wide = scope.variables.filter((each) => each.width >= width && !each.count && !each.isParameter);
  if (wide.length === 0) return `${width}'d${scope.random.bits(width)}`;
  return fixedSelect(scope, scope.pick(...wide), width).text;
}

/** An index from `low` to `low + count - 1`. */
export function indexWithin(scope, low, count) {
  const counters = scope.variables.filter((each) => each.count <= count);
  const bits = Math.floor(Math.log2(count));
  const shifted = (unsigned) => {
    if (low < 0) return `$signed({1'b0, ${unsigned}}) - ${-low}`;
    return low === 0 ? unsigned : `${unsigned} + ${low}`;
  };
  const signedFits = bits > 0 && low <= -(2 ** (bits - 1)) && low + count >= 2 ** (bits - 1);
  return scope.choose(
    [1, () => String(low + scope.random.below(count))],
    [6 * (bits > 0), () => shifted(someBits(scope, bits))],
    [2 * (count < 128), () => shifted(`${someBits(scope, bits + 1)} % 7'd${count}`)],
    [4 * (signedFits && scope.isForIcarus), () => `$signed(${someBits(scope, bits)})`],
    [8 * (counters.length > 0), () => `${scope.pick(...counters).text}${low === 0 ? '' : ` + ${low}`}`],
    [3 * (counters.length > 0), () => `${low + count - 1} - ${scope.pick(...counters).text}`],
  );
}

/** An index that may lie beyond the bounds, where a write has no effect. */
export function strayIndex(scope, low, count) {
  if (!scope.isForIcarus || scope.chance(0.4)) return indexWithin(scope, low, count);
  return someBits(scope, Math.ceil(Math.log2(Math.max(2, low + count))) + scope.random.below(2));
}

export function movingSelect(scope, vector) {
  const low = lowOf(vector);
  const width = scope.between(1, Math.min(8, vector.width));
  const places = vector.width - width + 1;
  const lanes = Math.floor(Math.log2(vector.width / width));
  const select = (range, size = width) => part(`${vector.text}[${range}]`, size);
  return scope.choose(
    [3, () => select(indexWithin(scope, low, vector.width), 1)],
    [2, () => select(`${indexWithin(scope, low, places)} +: ${width}`)],
    [2, () => select(`${indexWithin(scope, low + width - 1, places)} -: ${width}`)],
    [2 * (low === 0 && lanes > 0), () => select(`${someBits(scope, lanes)} * ${width} +: ${width}`)],
  );
}

/** A vector, or some of it. */
export function selectFrom(scope, vector) {
  return scope.choose(
    [vector.signed ? 12 : 6, () => vector],
    [2, () => fixedSelect(scope, vector)],
    [2 * !scope.constant, () => movingSelect(scope, vector)],
  );
}
