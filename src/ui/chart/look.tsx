import type { ReactElement } from "react";

/** How a run is drawn, everywhere. */
export interface Look {
  color: string;
  dash?: string;
}

const COLORS = 7;
const DASHES = [undefined, "7 3", "1.5 3.5", "9 3 1.5 3", "3 3"];

/** No set of twelve colours is safe for colour-blind readers, so after seven the colours return with dashes. */
export function lookOf(slot: number): Look {
  return { color: `var(--run-${slot % COLORS})`, dash: DASHES[Math.floor(slot / COLORS) % DASHES.length] };
}

export function Swatch({ look }: { look: Look }): ReactElement {
  return (
    <svg width="18" height="10" aria-hidden="true" className="swatch">
      <path
        d="M1 5h16"
        stroke={look.color}
        strokeWidth="3.5"
        strokeDasharray={look.dash}
        strokeLinecap={look.dash ? "butt" : "round"}
      />
    </svg>
  );
}

export interface LegendEntry {
  label: string;
  look: Look;
}
