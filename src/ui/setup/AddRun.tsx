import { type UseComboboxProps, useCombobox } from "downshift";
import { CornerDownLeft } from "lucide-react";
import { type ReactElement, useDeferredValue, useMemo, useRef, useState } from "react";
import type { Config } from "../../experiment/config/config.ts";
import { Dialog } from "../kit/overlays.tsx";
import { Notice } from "../kit/surfaces.tsx";
import { writeOwnRule } from "../state/editor.ts";
import { ChoicePreview } from "./ChoicePreview.tsx";
import { allChoices, type Choice, searchChoices } from "./choices.ts";
import "./add-run.css";

const { InputChange, InputKeyDownEnter, ItemClick } = useCombobox.stateChangeTypes;

/** One entry is always highlighted, and only Enter or a press chooses it. A finger cannot hover, so its first tap previews. */
const keepHighlight: UseComboboxProps<Choice>["stateReducer"] = (state, { type, changes, index }) => {
  if (type === InputChange) return { ...state, highlightedIndex: 0 };
  if (type === ItemClick && index !== state.highlightedIndex) return { ...state, highlightedIndex: index };
  if (type === ItemClick || type === InputKeyDownEnter) return { ...state, selectedItem: changes.selectedItem };
  const { highlightedIndex = -1 } = changes;
  return changes.isOpen && highlightedIndex >= 0 ? { ...state, highlightedIndex } : state;
};

interface AddRunProps {
  /** The experiment that the run will join. */
  config: Config;
  /** May refuse the run, by returning the reason. */
  onAdd(run: { method: string }): string | undefined;
  onClose(): void;
}

function Picker({ config, onAdd, onClose }: AddRunProps): ReactElement {
  const [query, setQuery] = useState("");
  const [refusal, setRefusal] = useState<{ label: string; reason: string }>();
  const list = useRef<HTMLDivElement>(null);
  const fineTuning = config.start !== undefined;
  const choices = useMemo(() => allChoices(fineTuning), [fineTuning]);
  const found = useMemo(() => searchChoices(choices, query), [choices, query]);
  const searching = query.trim() !== "";

  const add = (label: string): void => {
    const reason = onAdd({ method: label });
    if (reason) setRefusal({ label, reason });
    else onClose();
  };
  const choose = ({ kind, label }: Choice): void => {
    if (kind === "own rule") {
      writeOwnRule();
      onClose();
    } else add(label);
  };
  const search = (text: string): void => {
    setQuery(text);
    setRefusal(undefined);
    list.current?.scrollTo(0, 0);
  };
  const { highlightedIndex, getLabelProps, getInputProps, getMenuProps, getItemProps } = useCombobox({
    items: found,
    itemToString: (choice) => choice?.label ?? "",
    isOpen: true,
    inputValue: query,
    selectedItem: null,
    initialHighlightedIndex: 0,
    stateReducer: keepHighlight,
    scrollIntoView: (option) => option?.scrollIntoView({ block: "nearest" }),
    onSelectedItemChange: ({ selectedItem }) => selectedItem && choose(selectedItem),
  });
  const previewed = useDeferredValue(found.at(highlightedIndex));

  const option = (choice: Choice): ReactElement => (
    <div
      key={choice.label}
      className="choice"
      data-indented={!searching && choice.kind === "variant"}
      {...getItemProps({ item: choice, index: found.indexOf(choice) })}
    >
      <span className="truncate">{choice.label}</span>
      {searching && (
        <span className="choice-group truncate faint small" aria-hidden>
          {choice.group}
        </span>
      )}
      <CornerDownLeft aria-hidden />
    </div>
  );
  const group = (title: string): ReactElement => (
    // biome-ignore lint/a11y/useSemanticElements: a listbox's groups are no fieldsets
    <div key={title} role="group" aria-label={title}>
      <div className="choices-title" aria-hidden>
        {title}
      </div>
      {found.filter((choice) => choice.group === title).map(option)}
    </div>
  );

  return (
    <div className="add-run">
      <div className="stack add-run-search">
        {/* biome-ignore lint/a11y/noLabelWithoutControl: getLabelProps gives it htmlFor */}
        <label className="visually-hidden" {...getLabelProps()}>
          Method
        </label>
        <input
          className="input"
          placeholder="Type a name, author or idea"
          autoCapitalize="off"
          spellCheck={false}
          {...getInputProps({ onChange: (event) => search(event.currentTarget.value) })}
        />
        {refusal && (
          <Notice tone="bad" title={`${refusal.label} cannot be added.`}>
            {refusal.reason}
          </Notice>
        )}
      </div>
      <div className="choices" tabIndex={-1} {...getMenuProps({ ref: list })}>
        {searching ? found.map(option) : [...new Set(found.map((choice) => choice.group))].map(group)}
      </div>
      <p className="no-choice faint" role="status">
        {found.length === 0 && "No method matches. Try fewer words."}
      </p>
      <section key={previewed?.label} className="stack choice-preview" aria-label="Preview">
        {previewed && <ChoicePreview choice={previewed} config={config} onChoose={choose} onAdd={add} />}
      </section>
    </div>
  );
}

export function AddRun(props: AddRunProps): ReactElement {
  // The picker is a component of its own because the dialog mounts its content late, and downshift needs it at once.
  return (
    <Dialog title="Add a run" size="wide" onClose={props.onClose}>
      <Picker {...props} />
    </Dialog>
  );
}
