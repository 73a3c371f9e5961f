import { ChevronDown } from "lucide-react";
import type { ReactElement } from "react";
import { Button } from "../kit/Button.tsx";
import { Menu } from "../kit/overlays.tsx";
import { useMessages } from "../messages.ts";
import { openExperiment } from "../state/actions.ts";
import { QUESTIONS, type Question } from "./questions.ts";

function openQuestion({ question, race, watch, paper }: Question): Promise<void> {
  const text = `${watch} To judge a small gap, set Seeds to 3 under Training.`;
  const link = paper && { label: `See the test of the ${paper.name} paper`, href: `?view=papers&paper=${paper.id}` };
  return openExperiment(race, { note: { title: question, text, link } });
}

/** The question whose race is open, for as long as its note stands. */
export function useOpenQuestion(): string | undefined {
  return useMessages(
    ({ messages }) => messages.find(({ title }) => QUESTIONS.some(({ question }) => question === title))?.title,
  );
}

/** The questions in full, for a race that has not begun. */
export function QuestionList(): ReactElement {
  const open = async (question: Question): Promise<void> => {
    await openQuestion(question);
    document.getElementById("start")?.focus();
  };
  return (
    <fieldset className="questions">
      <legend>Or start from a question</legend>
      {QUESTIONS.map((each) => (
        <Button key={each.question} onClick={() => open(each)}>
          {each.question}
        </Button>
      ))}
    </fieldset>
  );
}

export function QuestionMenu(): ReactElement {
  return (
    <Menu
      trigger={
        <Button tone="quiet">
          Questions <ChevronDown aria-hidden />
        </Button>
      }
      items={QUESTIONS.map((each) => ({ label: each.question, onSelect: () => openQuestion(each) }))}
    />
  );
}
