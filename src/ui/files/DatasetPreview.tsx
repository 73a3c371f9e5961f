import type { ReactElement } from "react";
import { formatCount, plural } from "../../common/format.ts";
import type { ExamplesSummary, TextSummary } from "../../training/inputs/describe.ts";

export function describeSize({ examples, records, tokens, vocabulary }: TextSummary): string {
  const rows = examples ? [plural(examples.count, "example")] : records ? [plural(records.count, "record")] : [];
  return [...rows, plural(tokens, "token"), `${formatCount(vocabulary)} in the vocabulary`].join(", ");
}

function ExampleRows({ first }: ExamplesSummary): ReactElement {
  return (
    <>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard can scroll only what it can focus */}
      <ol className="example-rows" aria-label="Preview" tabIndex={0}>
        {first.map(({ prompt, answer, fits }, i) => (
          // biome-ignore lint/suspicious/noArrayIndexKey: rows may repeat, and never move
          <li key={i}>
            {prompt} <mark>{answer}↵</mark> {!fits && <span className="badge warn">too long</span>}
          </li>
        ))}
      </ol>
      <p className="faint small">Only what is highlighted is scored: each answer, and the line break that ends it.</p>
    </>
  );
}

/** The start of a file as it will be trained on. */
export function DatasetPreview({ summary }: { summary: TextSummary }): ReactElement {
  if (summary.examples) return <ExampleRows {...summary.examples} />;
  return <textarea className="input text-sample" aria-label="Preview" readOnly rows={8} value={summary.preview} />;
}
