import type { ReactElement } from "react";
import type { Paper } from "../../methods/declaration.ts";

/** A paper without a known address links to a search for its title. */
export function Citation({ paper: { title, authors, year, link } }: { paper: Paper }): ReactElement {
  const search = `https://scholar.google.com/scholar?q=${encodeURIComponent(`"${title}"`)}`;
  return (
    <>
      <a href={link ?? search} target="_blank" rel="noreferrer" title={link ? undefined : "Search for this title"}>
        <cite>{title}</cite>
      </a>
      . {[authors, year].filter(Boolean).join(", ")}
    </>
  );
}
