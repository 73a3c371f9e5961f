import type { ReactElement } from "react";
import { ContinualPanel } from "../continual/ContinualPanel.tsx";
import { ForgettingPanel } from "./ForgettingPanel.tsx";
import { MemoryPanels } from "./MemoryPanels.tsx";
import { Samples } from "./Samples.tsx";
import "./details.css";

/** What lies below the first screen. */
export function Details(): ReactElement {
  return (
    <>
      <ContinualPanel />
      <MemoryPanels />
      <Samples />
      <ForgettingPanel />
    </>
  );
}
