import katex from "katex";
import { type ReactElement, useLayoutEffect, useRef } from "react";
import "katex/dist/katex.min.css";

/** A narrow card should break a line between its statements, not within one. */
const STATEMENT_END = /(?<=,)\s*\\quad /;

function Line({ tex }: { tex: string }): ReactElement {
  const ref = useRef<HTMLDivElement>(null);
  // Inline mode, since only there does KaTeX break a long line.
  useLayoutEffect(() => void (ref.current && katex.render(tex, ref.current, { throwOnError: false })), [tex]);
  return <div ref={ref} />;
}

export function TexLines({ lines, label }: { lines: string[]; label: string }): ReactElement {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard can scroll only what it can focus
    <figure className="formula" aria-label={label} tabIndex={0}>
      {lines.map((line) => (
        <div key={line} className="formula-line">
          {line.split(STATEMENT_END).map((tex) => (
            <Line key={tex} tex={tex} />
          ))}
        </div>
      ))}
    </figure>
  );
}
