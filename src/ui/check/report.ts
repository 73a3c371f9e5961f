import { messageOf } from "../../common/errors.ts";
import { adapterName } from "../../experiment/results/results.ts";
import type { AdapterInfo } from "../../gpu/device.ts";
import { PROFILES, type Profile } from "../../gpu/recording.ts";
import { startReplayer } from "../../training/replay/client.ts";
import { CHECK_CASES } from "./cases.ts";

export interface Finding {
  name: string;
  profile: Profile;
  passed: boolean;
  detail: string;
}

export const CHECK_COUNT = CHECK_CASES.length * PROFILES.length;

/** Replays each case in both kernel profiles, until `signal` says to stop. */
export async function runChecks(found: (finding: Finding) => void, signal: AbortSignal): Promise<void> {
  const replayer = startReplayer();
  signal.addEventListener("abort", replayer.close);
  for (const profile of PROFILES) {
    for (const { name, load } of CHECK_CASES) {
      const outcome = await load()
        .then((given) => replayer.replay(given, profile))
        .catch((error) => ({ error: messageOf(error) }));
      if (signal.aborted) return;
      const failures = "error" in outcome ? [outcome.error] : outcome.comparison.failures;
      const used = "error" in outcome ? "" : `error ${(100 * outcome.comparison.worst).toFixed(1)}% of the tolerance`;
      found({ name, profile, passed: failures.length === 0, detail: failures[0] ?? used });
    }
  }
  replayer.close();
}

export function verdictOf(findings: Finding[]): string {
  const failed = findings.filter(({ passed }) => !passed).length;
  return `${findings.length - failed} passed, ${failed} failed`;
}

/** Plain text, to paste into a bug. */
export function reportOf(adapter: AdapterInfo, findings: Finding[]): string {
  const lines = findings.map(
    ({ name, profile, passed, detail }) => `${passed ? "ok  " : "FAIL"} ${profile} ${name}: ${detail}`,
  );
  return [
    "Optiscope GPU check",
    `Adapter: ${adapterName(adapter)}`,
    `Browser: ${navigator.userAgent}`,
    "",
    ...lines,
    "",
    verdictOf(findings),
  ].join("\n");
}
