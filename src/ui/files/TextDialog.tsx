import { FileText } from "lucide-react";
import { type ReactElement, useState } from "react";
import { LIMITS, mebibytes } from "../../common/limits.ts";
import { Button } from "../kit/Button.tsx";
import { pickFiles } from "../kit/files.ts";
import { Dialog } from "../kit/overlays.tsx";
import { closeDialog, showDialog } from "../state/dialogs.ts";
import { DatasetForm } from "./DatasetForm.tsx";
import "./files.css";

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
          Or drop one anywhere. Plain text, JSON, JSON Lines, CSV or Parquet, also as .gz, up to{" "}
          {mebibytes(LIMITS.textBytes)}. It never leaves your machine.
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
      {file ? <DatasetForm key={`${file.name} ${file.size} ${file.lastModified}`} file={file} /> : <Source />}
    </Dialog>
  );
}
