export interface Box {
  left: number;
  top: number;
  right: number;
  bottom: number;
}

export interface Anchor {
  x: number;
  y: number;
  label?: string;
}

export const LABEL_HEIGHT = 13;
/** A generous average for an 11-pixel sans-serif face: the reader's font is not known. */
const CHARACTER_WIDTH = 6.3;
const GAP = 8;

/**
 * A box for each label, near its point and clear of the points, the other labels and, where it can be, the lines.
 * Undefined when there is no room.
 */
export function placeLabels(anchors: Anchor[], linePixels: Anchor[], frame: Box): (Box | undefined)[] {
  const taken = anchors.map((anchor) => around(anchor, 5));
  const lines = linePixels.map((pixel) => around(pixel, 1));
  return anchors.map((anchor) => {
    if (!anchor.label) return undefined;
    const free = candidates(anchor, anchor.label.length * CHARACTER_WIDTH).filter(
      (box) => isInside(box, frame) && !taken.some((other) => overlaps(box, other)),
    );
    const box = free.find((candidate) => !lines.some((line) => overlaps(candidate, line))) ?? free[0];
    if (box) taken.push(box);
    return box;
  });
}

function candidates({ x, y }: Anchor, width: number): Box[] {
  return [0, 1, -1, 2, -2, 3, -3].flatMap((lines) => {
    const top = y + (lines - 0.5) * LABEL_HEIGHT;
    const lefts = [x + GAP, x - GAP - width, ...(lines === 0 ? [] : [x - width / 2])];
    return lefts.map((left) => ({ left, top, right: left + width, bottom: top + LABEL_HEIGHT }));
  });
}

function around({ x, y }: Anchor, radius: number): Box {
  return { left: x - radius, top: y - radius, right: x + radius, bottom: y + radius };
}

function overlaps(a: Box, b: Box): boolean {
  return a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
}

function isInside(box: Box, frame: Box): boolean {
  return box.left >= frame.left && box.right <= frame.right && box.top >= frame.top && box.bottom <= frame.bottom;
}
