export interface Range {
  min: number;
  max: number;
}

/** Of no values at all, [0, 0]. Unlike Math.max(...values), it takes millions. */
export function rangeOf(...lists: ArrayLike<number>[]): Range {
  let min = Infinity;
  let max = -Infinity;
  for (const values of lists) {
    for (let i = 0; i < values.length; i++) {
      min = values[i] < min ? values[i] : min;
      max = values[i] > max ? values[i] : max;
    }
  }
  return min <= max ? { min, max } : { min: 0, max: 0 };
}
