import { ChartSpline, Crosshair } from "lucide-react";
import type { ReactElement } from "react";
import { Button } from "../kit/Button.tsx";
import { showDialog } from "../state/dialogs.ts";
import { useTuning } from "./store.ts";

export function TuneButtons(): ReactElement {
  const running = useTuning((state) => state.running);
  return (
    <>
      <Button
        icon={Crosshair}
        title="Give every run the same budget of learning rates"
        onClick={() => showDialog({ name: "tune", kind: "sweep" })}
      >
        {running === "sweep" ? "Tuning…" : "Tune all"}
      </Button>
      <Button
        icon={ChartSpline}
        title="Chart loss against one option, such as rank, with the learning rate tuned at every value"
        onClick={() => showDialog({ name: "tune", kind: "ladder" })}
      >
        {running === "ladder" ? "Ladder…" : "Ladder"}
      </Button>
    </>
  );
}
