import { Dices } from "lucide-react";
import { type ReactElement, useState } from "react";
import { hasExamples } from "../../experiment/config/config.ts";
import { runKey, settingsKey } from "../../experiment/config/identity.ts";
import { IconButton } from "../kit/Button.tsx";
import { NumberField, TextField } from "../kit/fields.tsx";
import { Panel } from "../kit/surfaces.tsx";
import { useEntries } from "../state/entries.ts";
import { useExperiment } from "../state/experiment.ts";
import { useRace } from "../state/race.ts";
import { SampleCard } from "./SampleCard.tsx";

const PROMPT_LENGTH = 200;

const WRITING = {
  title: "What each model writes",
  help: "Each model goes on from your prompt, with the same dice. Watch noise turn into spaces, then syllables, then words.",
  empty: "Run the race here, and each model continues your prompt as it learns.",
};
const ANSWERING = {
  title: "What each model answers",
  help: "Each model answers the first validation examples, which it never trains on, and any prompt that you type. It always takes its likeliest token, as it must to count for accuracy.",
  empty: "Run the race here, and each model answers a few prompts as it learns.",
};

function SamplePanel({ answering }: { answering: boolean }): ReactElement {
  const config = useExperiment((state) => state.config);
  const modelless = useRace((state) => state.opened !== undefined);
  const entries = useEntries().filter(({ hidden, seeds }) => !hidden && !modelless && seeds.length > 0);
  const [request, setRequest] = useState({ prompt: answering ? "" : "the ", temperature: 0.8, seed: 1 });
  const set = (part: Partial<typeof request>): void => setRequest({ ...request, ...part });
  const { title, help, empty } = answering ? ANSWERING : WRITING;
  return (
    <Panel
      title={title}
      className="samples"
      help={<p>{help} With several seeds, the first one writes. Writing changes no run's numbers.</p>}
      actions={
        <>
          <TextField
            label={answering ? "Your prompt" : "Prompt"}
            value={request.prompt}
            maxLength={PROMPT_LENGTH}
            onChange={(prompt) => set({ prompt })}
          />
          {!answering && (
            <>
              <NumberField
                label="Temperature"
                value={request.temperature}
                min={0}
                max={5}
                onChange={(temperature) => set({ temperature })}
              />
              <IconButton icon={Dices} label="Write again" onClick={() => set({ seed: request.seed + 1 })} />
            </>
          )}
        </>
      }
    >
      {entries.length === 0 && <p className="faint">{empty}</p>}
      <ul className="plain-list" data-answers={answering}>
        {entries.map((entry) => (
          <SampleCard key={entry.id + settingsKey(config) + runKey(entry.run)} entry={entry} request={request} />
        ))}
      </ul>
    </Panel>
  );
}

/** Text from each model as it learns, or with examples its answers. */
export function Samples(): ReactElement {
  const answering = useExperiment((state) => hasExamples(state.config.data));
  return <SamplePanel key={String(answering)} answering={answering} />;
}
