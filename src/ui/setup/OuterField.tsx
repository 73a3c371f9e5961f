import type { ReactElement } from "react";
import type { OuterSetting } from "../../methods/options.ts";
import { SelectField } from "../kit/fields.tsx";

const OUTER_CHOICES: { value: OuterSetting; label: string }[] = [
  { value: "shared", label: "Shared AdamW" },
  { value: "frozen", label: "Frozen" },
  { value: "method", label: "By method" },
];

export function OuterField({
  value,
  onChange,
}: {
  value: OuterSetting;
  onChange(value: OuterSetting): unknown;
}): ReactElement {
  return (
    <SelectField
      label="Outer weights"
      help="The embeddings, head, norms and biases. Under one shared AdamW, or frozen, they are the same in every run, and only the method differs. Left to each method, they can decide a race by themselves."
      value={value}
      choices={OUTER_CHOICES}
      onChange={onChange}
    />
  );
}
