import type { ReactElement } from "react";
import { Segmented } from "../kit/Segmented.tsx";
import { defaultPreset, openExperiment } from "../state/actions.ts";
import { useExperiment } from "../state/experiment.ts";
import { inSetting, SETTINGS, settingOf } from "../state/settings.ts";
import { QuestionMenu } from "./QuestionPickers.tsx";

/** Opens the experiment in the other setting, as a new entry of the browser's history, so that Back undoes it. The questions stand beside it. */
export function SettingSwitch(): ReactElement {
  const config = useExperiment((state) => state.config);
  return (
    <div className="setting-switch">
      <Segmented
        label="Setting"
        value={settingOf(config)}
        choices={SETTINGS}
        onChange={(setting) => openExperiment(inSetting(config, setting, defaultPreset()))}
      />
      <QuestionMenu />
    </div>
  );
}
