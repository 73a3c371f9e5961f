import { Dices } from "lucide-react";
import { type ReactElement, type RefObject, useEffect, useRef, useState } from "react";
import { messageOf } from "../../common/errors.ts";
import { formatCount } from "../../common/format.ts";
import { runKey, settingsKey } from "../../experiment/config/identity.ts";
import { hasEnded, stepsOf } from "../../experiment/results/progress.ts";
import type { Sample, SampleRequest } from "../../training/inspection/sampling.ts";
import { Swatch } from "../chart/look.tsx";
import { highlights } from "../chart/pointer.ts";
import { IconButton } from "../kit/Button.tsx";
import { NumberField, TextField } from "../kit/fields.tsx";
import { Panel } from "../kit/surfaces.tsx";
import { type Entry, useEntries } from "../state/entries.ts";
import { useExperiment } from "../state/experiment.ts";
import { client, useRace } from "../state/race.ts";

/** Writing costs training time, so a run is sampled this many times in its life, and only while in sight. */
const SAMPLES_PER_RUN = 8;
const PROMPT_LENGTH = 200;

/** One request at a time, so that training and Pause never queue behind a dozen of them. */
let queue: Promise<unknown> = Promise.resolve();

function useInSight(): [RefObject<HTMLLIElement | null>, boolean] {
  const ref = useRef<HTMLLIElement>(null);
  const [inSight, setInSight] = useState(false);
  useEffect(() => {
    const observer = new IntersectionObserver((changes) => setInSight(changes.at(-1)?.isIntersecting ?? false));
    if (ref.current) observer.observe(ref.current);
    return () => observer.disconnect();
  }, []);
  return [ref, inSight];
}

function RunSample({ entry, request }: { entry: Entry; request: SampleRequest }): ReactElement {
  const steps = useExperiment((state) => state.config.training.steps);
  const phase = useRace((state) => state.race.phase);
  const [ref, inSight] = useInSight();
  const [answer, setAnswer] = useState<{ sample?: Sample; problem?: string; question: string; prompt: string }>();
  const [interruptions, setInterruptions] = useState(0);
  const [result] = entry.seeds;
  const [index] = entry.indices;
  const live = phase !== "idle" && phase !== "preparing" && result.status !== "diverged" && result.status !== "failed";
  const still = hasEnded(result) || phase === "paused";
  const stage = still ? `at ${stepsOf(result)}` : Math.ceil((stepsOf(result) * SAMPLES_PER_RUN) / steps);
  const question = JSON.stringify([request, stage, interruptions]);
  const due = inSight && live && answer?.question !== question;

  useEffect(() => {
    let wanted = due;
    const [asked] = JSON.parse(question) as [SampleRequest];
    const common = { question, prompt: asked.prompt };
    const ask = async (): Promise<void> => {
      const sample = await client().sample(index, asked);
      if (sample === "interrupted") setInterruptions((count) => count + 1);
      else setAnswer({ ...common, sample });
    };
    queue = queue
      .then(() => (wanted ? ask() : undefined))
      .catch((error) => setAnswer({ ...common, problem: messageOf(error) }));
    return () => {
      wanted = false;
    };
  }, [due, question, index]);

  const sample = answer?.sample;
  const waiting = due || (phase === "running" && !still) ? "Writing…" : "This run's model is not at hand.";
  return (
    <li ref={ref} {...highlights(entry.id)}>
      <div className="sample-head">
        <Swatch look={entry.look} />
        <b className="truncate">{entry.run.label}</b>
        {sample && <span className="push faint small">step {formatCount(sample.step)}</span>}
      </div>
      {sample ? (
        <pre>
          <mark>{answer?.prompt}</mark>
          {sample.text.replaceAll("\n", "↵")}
        </pre>
      ) : (
        <p className="faint small">{answer?.problem ?? (result.status === "diverged" ? "It diverged." : waiting)}</p>
      )}
    </li>
  );
}

/** Text from each model as it learns. */
export function Samples(): ReactElement {
  const config = useExperiment((state) => state.config);
  const modelless = useRace((state) => state.opened !== undefined);
  const entries = useEntries().filter(({ hidden, seeds }) => !hidden && !modelless && seeds.length > 0);
  const [request, setRequest] = useState({ prompt: "the ", temperature: 0.8, seed: 1 });
  const set = (part: Partial<typeof request>): void => setRequest({ ...request, ...part });
  return (
    <Panel
      title="What each model writes"
      className="samples"
      help={
        <p>
          Each model goes on from your prompt, with the same dice. Watch noise turn into spaces, then syllables, then
          words. With several seeds, the first one writes. Writing changes no run's numbers.
        </p>
      }
      actions={
        <>
          <TextField
            label="Prompt"
            value={request.prompt}
            maxLength={PROMPT_LENGTH}
            onChange={(prompt) => set({ prompt })}
          />
          <NumberField
            label="Temperature"
            value={request.temperature}
            min={0}
            max={5}
            onChange={(temperature) => set({ temperature })}
          />
          <IconButton icon={Dices} label="Write again" onClick={() => set({ seed: request.seed + 1 })} />
        </>
      }
    >
      {entries.length === 0 && (
        <p className="faint">Run the race here, and each model continues your prompt as it learns.</p>
      )}
      <ul className="plain-list">
        {entries.map((entry) => (
          <RunSample key={entry.id + settingsKey(config) + runKey(entry.run)} entry={entry} request={request} />
        ))}
      </ul>
    </Panel>
  );
}
