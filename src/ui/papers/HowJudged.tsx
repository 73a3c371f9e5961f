import type { ReactElement } from "react";
import { PROTOCOL_TEXT, RULE_TEXT } from "../../experiment/studies/wording.ts";

export function HowJudged(): ReactElement {
  return (
    <details className="how-judged">
      <summary>How runs are tuned, and claims judged</summary>
      {[PROTOCOL_TEXT, ...RULE_TEXT].map((text) => (
        <p key={text} className="lede">
          {text}
        </p>
      ))}
    </details>
  );
}
