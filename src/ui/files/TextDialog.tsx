import { FileText } from "lucide-react";
import { type ReactElement, useEffect, useState } from "react";
import { messageOf } from "../../common/errors.ts";
import { formatCount, plural } from "../../common/format.ts";
import { LIMITS, megabytes } from "../../common/limits.ts";
import { type DataConfig, TOKEN_KINDS } from "../../experiment/config/config.ts";
import type { TextSummary } from "../../training/inputs/describe.ts";
import { Button } from "../kit/Button.tsx";
import { SelectField } from "../kit/fields.tsx";
import { pickFiles } from "../kit/files.ts";
import { Dialog } from "../kit/overlays.tsx";
import { Notice } from "../kit/surfaces.tsx";
import { closeDialog, showDialog } from "../state/dialogs.ts";
import { edit, useExperiment } from "../state/experiment.ts";
import { keepInputs, missingInput } from "../state/inputs.ts";
import { HOME, showView } from "../state/navigation.ts";
import { client } from "../state/race.ts";
import "./files.css";

const ENCODINGS = [
  ["utf-8", "Unicode"],
  ["utf-16le", "Unicode"],
  ["utf-16be", "Unicode"],
  ["windows-1252", "Western"],
  ["macintosh", "Western, old Macs"],
  ["windows-1250", "Central European"],
  ["iso-8859-2", "Central European"],
  ["windows-1251", "Cyrillic"],
  ["koi8-r", "Cyrillic"],
  ["windows-1253", "Greek"],
  ["windows-1254", "Turkish"],
  ["windows-1255", "Hebrew"],
  ["windows-1256", "Arabic"],
  ["windows-1257", "Baltic"],
  ["windows-1258", "Vietnamese"],
  ["windows-874", "Thai"],
  ["shift_jis", "Japanese"],
  ["euc-jp", "Japanese"],
  ["gb18030", "Simplified Chinese"],
  ["big5", "Traditional Chinese"],
  ["euc-kr", "Korean"],
].map(([value, script]) => ({ value, label: `${value} (${script})` }));

type Reading = Pick<DataConfig, "encoding" | "field">;

/** The text that the experiment names but does not have, if there is one. */
function awaitedText(): DataConfig | undefined {
  const { config } = useExperiment.getState();
  return missingInput(config) === "text" ? config.data : undefined;
}

function adopt(file: File, data: DataConfig): string | undefined {
  keepInputs({ data }, { text: file });
  const refusal = edit((draft) => void Object.assign(draft, { data }));
  if (!refusal) {
    closeDialog();
    showView(HOME);
  }
  return refusal;
}

function Preview({ file }: { file: File }): ReactElement {
  const { data, training } = useExperiment((state) => state.config);
  const { tokens } = data;
  const [awaited] = useState(awaitedText);
  const [reading, setReading] = useState<Reading>({});
  const [outcome, setOutcome] = useState<{ of: Reading; summary?: TextSummary; problem?: string }>();

  useEffect(() => {
    let wanted = true;
    const read = async (): Promise<void> => {
      // The link's own way of reading comes first: if that gives its text, there is nothing to ask.
      const same =
        awaited &&
        (await client()
          .describeText(file, awaited.file ?? "", awaited)
          .catch(() => undefined));
      if (wanted && awaited?.hash && same?.hash === awaited.hash) return void adopt(file, awaited);
      const summary = await client().describeText(file, file.name, { ...reading, tokens });
      if (wanted) setOutcome({ of: reading, summary });
    };
    read().catch((error) => wanted && setOutcome({ of: reading, problem: messageOf(error) }));
    return () => {
      wanted = false;
    };
  }, [file, reading, tokens, awaited]);

  const { summary, problem } = outcome ?? {};
  const busy = outcome?.of !== reading;
  const least = 10 * training.sequence + 1;
  const accept = (): void => {
    if (!summary) return;
    // A guess is written down, so that another release or machine cannot guess otherwise.
    const encoding = reading.encoding ?? (summary.guessed ? summary.encoding : undefined);
    const refusal = adopt(file, {
      file: file.name,
      hash: summary.hash,
      encoding,
      field: summary.records?.field,
      tokens,
    });
    if (refusal) setOutcome({ of: reading, problem: refusal });
  };
  const detected =
    summary && !reading.encoding ? `${summary.guessed ? "Guessed" : "Detected"}: ${summary.encoding}` : "Detect it";
  return (
    <>
      <p role="status">
        <b>{file.name}</b>{" "}
        <span className="faint">
          {busy
            ? "Reading…"
            : summary && `${plural(summary.tokens, "token")}, ${formatCount(summary.vocabulary)} in the vocabulary`}
        </span>
      </p>
      {problem && <Notice tone="bad">{problem}</Notice>}
      {summary?.guessed && (
        <Notice tone="warn">The encoding is a guess. If the preview looks garbled, choose another.</Notice>
      )}
      {summary && summary.tokens < least && (
        <Notice tone="warn">
          This is too short: a sequence of {training.sequence} needs {formatCount(least)} tokens. Use a longer text, or
          shorten the sequence under Training.
        </Notice>
      )}
      {summary && awaited?.hash && summary.hash !== awaited.hash && (
        <Notice tone="warn">
          This is not the text of {awaited.file}, so the results will differ from the sender's.
        </Notice>
      )}
      <div className="form text-options">
        <SelectField
          label="Encoding"
          value={reading.encoding ?? ""}
          choices={[{ value: "", label: detected }, ...ENCODINGS]}
          onChange={(encoding) => setReading({ encoding: encoding || undefined })}
        />
        {summary?.records && (
          <SelectField
            label="Field with the text"
            value={reading.field ?? summary.records.field}
            choices={summary.records.fields}
            onChange={(field) => setReading({ ...reading, field })}
          />
        )}
        <SelectField
          label="Tokens"
          value={tokens}
          choices={TOKEN_KINDS}
          onChange={(tokens) => edit((draft) => void Object.assign(draft.data, { tokens }))}
        />
      </div>
      {summary && (
        <textarea className="input text-sample" aria-label="Preview" readOnly rows={8} value={summary.preview} />
      )}
      <div className="row">
        <Button onClick={() => showDialog({ name: "text" })}>Back</Button>
        <Button className="push" tone="primary" disabled={busy || !summary} onClick={accept}>
          Use this text
        </Button>
      </div>
    </>
  );
}

function Source(): ReactElement {
  const [pasted, setPasted] = useState("");
  const pick = async (): Promise<void> => {
    const [file] = await pickFiles();
    if (file) showDialog({ name: "text", file });
  };
  return (
    <>
      <div className="drop-hint">
        <Button icon={FileText} onClick={pick}>
          Choose a file
        </Button>
        <p className="faint">
          Or drop one anywhere. Plain text, JSON Lines or CSV, up to {megabytes(LIMITS.textBytes)}. It never leaves your
          machine.
        </p>
      </div>
      <textarea
        className="input text-sample"
        aria-label="Paste a text"
        placeholder="Or paste a text here"
        rows={7}
        value={pasted}
        onChange={(event) => setPasted(event.target.value)}
      />
      <div className="row">
        <Button
          className="push"
          tone="primary"
          disabled={!pasted}
          onClick={() => showDialog({ name: "text", file: new File([pasted], "pasted.txt") })}
        >
          Continue
        </Button>
      </div>
    </>
  );
}

export function TextDialog({ file }: { file?: File }): ReactElement {
  return (
    <Dialog title="Train on your own text" onClose={closeDialog}>
      {file ? <Preview key={`${file.name} ${file.size} ${file.lastModified}`} file={file} /> : <Source />}
    </Dialog>
  );
}
