/**
 * Joins segments that share ends into paths, each as long as it can be. A closed path ends on the
 * point that it began with. Segments are followed from their first end to their second only.
 */
export function chain<Point>(segments: [Point, Point][]): Point[][] {
  const onward = new Map<Point, Point[]>();
  for (const [from, to] of segments) {
    onward.set(from, [...(onward.get(from) ?? []), to]);
  }
  const reached = new Set(segments.map(([, to]) => to));
  const starts = segments.map(([from]) => from);
  const paths: Point[][] = [];
  // Open paths come first, so that none is entered in its middle.
  for (const start of [...starts.filter((point) => !reached.has(point)), ...starts]) {
    const path = [start];
    let next = onward.get(start)?.pop();
    while (next !== undefined) {
      path.push(next);
      next = onward.get(next)?.pop();
    }
    if (path.length > 1) {
      paths.push(path);
    }
  }
  return paths;
}
