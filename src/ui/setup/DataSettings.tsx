import { FileText } from "lucide-react";
import type { ReactElement } from "react";
import { CORPORA, CORPUS_IDS, type CorpusId } from "../../data/corpora.ts";
import { TOKEN_KINDS } from "../../experiment/config/config.ts";
import { Button } from "../kit/Button.tsx";
import { SelectField } from "../kit/fields.tsx";
import { showDialog } from "../state/dialogs.ts";
import { edit, useExperiment } from "../state/experiment.ts";
import { Section } from "./Section.tsx";

export function DataSettings(): ReactElement {
  const { data, start } = useExperiment((state) => state.config);
  const corpus = data.corpus && CORPORA[data.corpus];
  const corpora = CORPUS_IDS.map((value) => ({ value, label: CORPORA[value].name }));
  return (
    <Section title="Data" gist={`${corpus?.name ?? data.file} · ${data.tokens}`}>
      <SelectField<CorpusId | "">
        label="Text"
        value={data.corpus ?? ""}
        choices={data.file ? [{ value: "", label: data.file }, ...corpora] : corpora}
        onChange={(corpus) => edit((draft) => void Object.assign(draft, { data: { corpus, tokens: data.tokens } }))}
      />
      {corpus && (
        <p className="faint small">
          {corpus.description} {corpus.credit}.
        </p>
      )}
      <SelectField
        label="Tokens"
        help="Bytes keep the vocabulary at 256, however large the alphabet."
        value={data.tokens}
        choices={TOKEN_KINDS}
        disabled={start !== undefined}
        onChange={(tokens) => edit((draft) => void Object.assign(draft.data, { tokens }))}
      />
      <Button icon={FileText} onClick={() => showDialog({ name: "text" })}>
        Use your own text
      </Button>
    </Section>
  );
}
