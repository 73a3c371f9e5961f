import { Code, type LucideIcon, Plus } from "lucide-react";
import { type ReactElement, type ReactNode, useId } from "react";
import { type Config, scaleOf } from "../../experiment/config/config.ts";
import { type ReadyRun, variantOptions } from "../../experiment/config/runs.ts";
import { hasEffect, withDefaults } from "../../methods/options.ts";
import { MethodCard } from "../cards/MethodCard.tsx";
import { Button } from "../kit/Button.tsx";
import type { Choice } from "./choices.ts";

interface BriefCardProps {
  title: string;
  action: string;
  icon: LucideIcon;
  onChoose(): void;
  children: ReactNode;
}

function BriefCard({ title, action, icon, onChoose, children }: BriefCardProps): ReactElement {
  const id = useId();
  return (
    <article className="panel brief-card" aria-labelledby={id}>
      <div className="panel-head">
        <h3 id={id}>{title}</h3>
        <Button icon={icon} aria-describedby={id} onClick={onChoose}>
          {action}
        </Button>
      </div>
      <p>{children}</p>
    </article>
  );
}

/** The options that a variant sets in this experiment, in words. */
function settingsOf(ready: ReadyRun, config: Config): string {
  const { name, options } = ready.method;
  const own = variantOptions(ready, scaleOf(config));
  const all = withDefaults(options, own, scaleOf(config));
  const listed = Object.entries(own).map(([option, value]) => {
    const idle = hasEffect(options[option], all, config.training.outer) ? "" : " (no effect in this experiment)";
    return `${option} ${value}${idle}`;
  });
  return `A variant of ${name}, with ${listed.join(", ")}.`;
}

interface ChoicePreviewProps {
  choice: Choice;
  config: Config;
  onChoose(choice: Choice): void;
  /** Takes the name of a method, or of one of its variants. */
  onAdd(label: string): void;
}

export function ChoicePreview({ choice, config, onChoose, onAdd }: ChoicePreviewProps): ReactElement {
  const own = choice.kind === "own rule";
  return (
    <>
      {choice.kind !== "method" && (
        <BriefCard
          title={choice.label}
          action={own ? "Open the editor" : "Add"}
          icon={own ? Code : Plus}
          onChoose={() => onChoose(choice)}
        >
          {choice.kind === "variant" ? settingsOf(choice.ready, config) : choice.about}
        </BriefCard>
      )}
      {"method" in choice && <MethodCard method={choice.method} onAdd={onAdd} />}
    </>
  );
}
