import { useEffect, useState } from "react";
import { attempt } from "../messages.ts";
import type { Entry } from "../state/entries.ts";
import { client, selectTraining, useRace } from "../state/race.ts";

/** Has the finished models' spectra measured, one by one, while nothing trains. Returns whether that is under way. */
export function useFinalSpectra(entries: Entry[]): boolean {
  const [busy, setBusy] = useState(false);
  const atRest = useRace((state) => state.race.results !== undefined && !selectTraining(state));
  const finished = entries.flatMap(({ seeds, indices }) =>
    indices.filter((_, seed) => atRest && seeds[seed]?.status === "finished"),
  );
  // As text, so that the effect is not begun anew by each result that it adds.
  const wanted = finished.join();
  useEffect(() => {
    if (!wanted) return;
    let current = true;
    setBusy(true);
    void attempt("The spectra could not be measured.", async () => {
      for (const index of wanted.split(",")) if (current) await client().measureSpectra(Number(index));
    }).then(() => current && setBusy(false));
    return () => {
      current = false;
      setBusy(false);
    };
  }, [wanted]);
  return busy;
}
