import type { ReactElement } from "react";
import { LEADERBOARD_SETTINGS } from "../../experiment/studies/leaderboard.ts";
import { Boundary } from "../kit/Boundary.tsx";
import { Segmented } from "../kit/Segmented.tsx";
import { Badge } from "../kit/surfaces.tsx";
import { showView, useView } from "../state/navigation.ts";
import { SETTINGS } from "../state/settings.ts";
import { Board } from "./Board.tsx";
import "./leaderboard.css";

export function LeaderboardView(): ReactElement {
  const topic = useView((state) => state.topic);
  const setting = LEADERBOARD_SETTINGS.find((each) => each === topic) ?? "pretraining";
  return (
    <div className="view leaderboard">
      <div className="row">
        <h1>Leaderboard</h1>
        <Segmented
          label="Setting"
          value={setting}
          choices={SETTINGS}
          onChange={(next) => showView("leaderboard", next)}
        />
        <Badge tone="warn">recorded, not live</Badge>
      </div>
      <Boundary key={setting} fallback={<p className="faint">Loading…</p>}>
        <Board setting={setting} />
      </Boundary>
    </div>
  );
}
