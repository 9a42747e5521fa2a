/** How suitable a backend is for a request, apart from its score. A later tier serves only when no earlier one can. */
export interface Tier {
  /** How far it falls short of the request: see `SHORTFALL`. */
  shortfall: number;
  /** Its place in the matched route. */
  route: number;
  /** Whether its window leaves too little room for the answer. */
  isCramped: boolean;
  /** Whether auditions have yet to show that it may serve. */
  isUnproven: boolean;
}

export const FIRST_TIER: Tier = { shortfall: 0, route: 0, isCramped: false, isUnproven: false };

/** Negative when `a` comes first. */
export function compareTiers(a: Tier, b: Tier): number {
  return (
    a.shortfall - b.shortfall ||
    a.route - b.route ||
    Number(a.isCramped) - Number(b.isCramped) ||
    Number(a.isUnproven) - Number(b.isUnproven)
  );
}
