import { Plus } from "lucide-react";
import { type ReactElement, type ReactNode, useId } from "react";
import type { Declaration } from "../../methods/declaration.ts";
import type { GalleryRule } from "../../rules/gallery.ts";
import { LISTINGS } from "../../rules/listings.ts";
import { Button } from "../kit/Button.tsx";
import { Badge } from "../kit/surfaces.tsx";
import { Listing } from "../rule/Listing.tsx";
import { Citation } from "./Citation.tsx";
import { TexLines } from "./TexLines.tsx";
import { withCode } from "./withCode.tsx";
import "./cards.css";

const SAVINGS = { weights: "weights", gradients: "gradients", optimizerState: "state", activations: "activations" };

interface MethodCardProps {
  method: Declaration | GalleryRule;
  /** Takes the name of the method, or of one of its variants. */
  onAdd(label: string): void;
  children?: ReactNode;
}

export function MethodCard({ method, onAdd, children }: MethodCardProps): ReactElement {
  const { name, paper, idea, departures, confirmed } = method;
  const { baseline, formula, saves, variants = [] }: Partial<Declaration> = method;
  const isRule = "code" in method;
  const code = isRule ? method.code : LISTINGS.get(method.id);
  const id = useId();
  return (
    <article className="panel method-card" aria-labelledby={id}>
      <div className="panel-head">
        <h3 id={id}>{name}</h3>
        {baseline && <Badge>baseline</Badge>}
        {isRule && <Badge tone="info">rule</Badge>}
        <Button className="push" icon={Plus} aria-label={`Add ${name}`} onClick={() => onAdd(name)}>
          Add
        </Button>
      </div>
      <p className="faint small">
        <Citation paper={paper} />
      </p>
      <p>{withCode(idea)}</p>
      {formula && <TexLines lines={formula} label={`The update rule of ${name}`} />}
      <dl className="method-facts small">
        {saves && (
          <>
            <dt>Saves</dt>
            <dd>{saves.map((kind) => SAVINGS[kind]).join(", ") || "no memory"}</dd>
          </>
        )}
        <dt>Confirmed against</dt>
        <dd>
          {confirmed.against}. {withCode(confirmed.note ?? "")}
        </dd>
      </dl>
      {departures.length > 0 && (
        <details className="small">
          <summary>Where we depart from the paper ({departures.length})</summary>
          <ul>
            {departures.map((text) => (
              <li key={text}>{withCode(text)}</li>
            ))}
          </ul>
        </details>
      )}
      {code && (
        <Listing name={name} code={code} title={isRule ? "The rule in PyTorch" : "Its default form in PyTorch"} />
      )}
      {variants.length > 0 && (
        <div className="row method-variants">
          {variants.map((variant) => (
            <Button
              key={variant.name}
              tone="quiet"
              icon={Plus}
              aria-label={`Add ${variant.name}`}
              onClick={() => onAdd(variant.name)}
            >
              {variant.name}
            </Button>
          ))}
        </div>
      )}
      {children}
    </article>
  );
}
