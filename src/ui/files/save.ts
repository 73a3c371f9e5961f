import { resultsToCsv } from "../../experiment/results/csv.ts";
import { download } from "../kit/files.ts";
import { shownResults } from "../state/entries.ts";
import { useExperiment } from "../state/experiment.ts";

export function downloadExperiment(what: "json" | "csv" | "config"): void {
  if (what === "config") {
    const { config } = useExperiment.getState();
    download("optiscope-config.json", `${JSON.stringify(config, null, 2)}\n`, "application/json");
    return;
  }
  const results = shownResults();
  if (!results) throw new Error("Nothing has been trained yet.");
  if (what === "csv") download("optiscope-results.csv", resultsToCsv(results), "text/csv");
  else download("optiscope-results.json", `${JSON.stringify(results)}\n`, "application/json");
}
