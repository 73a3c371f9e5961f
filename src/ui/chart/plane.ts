import { fractionOf } from "./axis.ts";
import type { ChartLayout } from "./layout.ts";

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** The plot's rectangle in pixels, and the way from values to it. */
export interface Plane extends Box {
  toX(value: number): number;
  toY(value: number): number;
}

export function planeOf(box: Box, { x, y, xRange, yRange }: ChartLayout): Plane {
  // Browsers drop a path whose coordinates are astronomical, as a diverged run's are.
  const nearby = (fraction: number): number => Math.max(-20, Math.min(20, fraction));
  return {
    ...box,
    toX: (value) => box.x + box.width * fractionOf(xRange, value, x.log),
    toY: (value) => box.y + box.height * (1 - nearby(fractionOf(yRange, value, y.log))),
  };
}

export function within(box: Box, x: number, y: number): boolean {
  return x >= box.x - 1 && x <= box.x + box.width + 1 && y >= box.y - 1 && y <= box.y + box.height + 1;
}
