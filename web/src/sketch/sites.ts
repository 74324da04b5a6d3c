/** Where on a boundary to put its symbols and its name. */
import { Vector3 } from "three";
import { type Facet, facetMeasure, facetNormal } from "./faces";

export interface Site {
  at: Vector3;
  /** Outward. */
  normal: Vector3;
}

/** Its multiples, less their whole parts, never bunch together. */
const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

/** Points spread in proportion to length or area. Along a line they are evenly spaced. */
function scatter(facets: Facet[], count: number): Site[] {
  const measures = facets.map(facetMeasure);
  const spacing = measures.reduce((sum, measure) => sum + measure, 0) / count;
  const sites: Site[] = [];
  let before = 0;
  facets.forEach((facet, index) => {
    const [a, b, ...third] = facet;
    while (sites.length < count && (sites.length + 0.5) * spacing < before + measures[index]) {
      const along = ((sites.length + 0.5) * spacing - before) / measures[index];
      const across = (sites.length * GOLDEN_RATIO) % 1;
      const at =
        third.length > 0
          ? a.clone().lerp(b.clone().lerp(third[0], across), Math.sqrt(along))
          : a.clone().lerp(b, along);
      sites.push({ at, normal: facetNormal(facet) });
    }
    before += measures[index];
  });
  return sites;
}

function nearest(sites: Site[], point: Vector3): Site {
  return sites.reduce((best, site) =>
    site.at.distanceToSquared(point) < best.at.distanceToSquared(point) ? site : best,
  );
}

function middle(sites: Site[]): Site {
  const sum = sites.reduce((total, site) => total.add(site.at), new Vector3());
  return nearest(sites, sum.divideScalar(sites.length));
}

/** At most `count` sites, well apart. On a surface, a few rounds of Lloyd's method find them. */
export function spread(facets: Facet[], count: number): Site[] {
  if (facets.at(0)?.length !== 3) {
    return scatter(facets, count);
  }
  const cloud = scatter(facets, 400);
  let sites = cloud.filter((_, i) => i % Math.ceil(cloud.length / count) === 0);
  for (let round = 0; round < 8; round++) {
    const owners = cloud.map((point) => nearest(sites, point.at));
    sites = [...new Set(owners)].map((site) => middle(cloud.filter((_, i) => owners[i] === site)));
  }
  return sites;
}
