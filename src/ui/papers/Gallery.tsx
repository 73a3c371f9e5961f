import { type ReactElement, type ReactNode, useDeferredValue, useState } from "react";
import { plainName } from "../../common/errors.ts";
import { type Declaration, FAMILIES } from "../../methods/declaration.ts";
import { METHODS } from "../../methods/registry.ts";
import { Segmented } from "../kit/Segmented.tsx";
import { Notice } from "../kit/surfaces.tsx";
import { MethodCard } from "./MethodCard.tsx";
import "./papers.css";

const FILTERS = { all: "All", ...FAMILIES };

/** Those that the query names, if there are any. Otherwise those that mention every word of it. */
function search(query: string): Declaration[] {
  const names = ({ id, name, variants = [] }: Declaration): string[] => [
    id,
    name,
    ...variants.map((variant) => variant.name),
  ];
  const named = METHODS.filter((method) => names(method).some((name) => plainName(name).includes(plainName(query))));
  const words = query.toLowerCase().split(/\s+/);
  const mentions = ({ name, idea, paper, family }: Declaration): boolean =>
    words.every((word) =>
      `${name} ${idea} ${paper.title} ${paper.authors} ${FAMILIES[family]}`.toLowerCase().includes(word),
    );
  return named.length > 0 ? named : METHODS.filter(mentions);
}

interface GalleryProps {
  /** May refuse the run, by returning the reason. */
  onAdd(run: { method: string }): string | undefined;
  /** What else a method's card shows. */
  extra?(method: Declaration): ReactNode;
}

/** Every method, by family. It is the Papers view, and the picker too. */
export function Gallery({ onAdd, extra }: GalleryProps): ReactElement {
  const [query, setQuery] = useState("");
  const [filter, setFilter] = useState<keyof typeof FILTERS>("all");
  const [refusal, setRefusal] = useState<string>();
  const found = search(useDeferredValue(query)).filter(({ family }) => filter === "all" || family === filter);
  return (
    <>
      <div className="gallery-bar">
        <input
          className="input"
          type="search"
          aria-label="Search the methods"
          placeholder="Search by name, author or idea"
          value={query}
          onChange={(event) => setQuery(event.target.value)}
        />
        <Segmented label="Family" value={filter} choices={FILTERS} onChange={setFilter} />
        {refusal && <Notice tone="bad">{refusal}</Notice>}
      </div>
      {found.length === 0 && <p className="faint">No method matches.</p>}
      {Object.entries(FAMILIES).map(([family, title]) => {
        const members = found.filter((method) => method.family === family);
        return members.length === 0 ? null : (
          <section key={family} className="stack" aria-label={title}>
            <h2 className="family-title">{title}</h2>
            <div className="gallery">
              {members.map((method) => (
                <MethodCard key={method.id} method={method} onAdd={(label) => setRefusal(onAdd({ method: label }))}>
                  {extra?.(method)}
                </MethodCard>
              ))}
            </div>
          </section>
        );
      })}
    </>
  );
}
