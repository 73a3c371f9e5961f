import { CircleAlert, Info, TriangleAlert, X } from "lucide-react";
import { type ReactElement, type ReactNode, useId } from "react";
import { IconButton } from "./Button.tsx";
import { Hint } from "./overlays.tsx";
import "./surfaces.css";

export interface PanelProps {
  title: string;
  /** Tells apart, for a screen reader, panels of one title on one page. */
  context?: string;
  /** A few faint words after the title: the unit, say. */
  note?: ReactNode;
  /** An explanation, behind a button. */
  help?: ReactNode;
  actions?: ReactNode;
  className?: string;
  children?: ReactNode;
}

export function Panel({ title, context, note, help, actions, className = "", children }: PanelProps): ReactElement {
  const id = useId();
  return (
    <section className={`panel ${className}`} aria-labelledby={id}>
      <div className="panel-head">
        <h2 id={id}>
          {title}
          {context && <span className="visually-hidden">: {context}</span>}
        </h2>
        {help && <Hint about={title}>{help}</Hint>}
        {note && <span className="panel-note faint small truncate">{note}</span>}
        <div className="row push">{actions}</div>
      </div>
      {children}
    </section>
  );
}

const NOTICE_ICONS = { info: Info, warn: TriangleAlert, bad: CircleAlert };

interface NoticeProps {
  tone?: keyof typeof NOTICE_ICONS;
  title?: string;
  actions?: ReactNode;
  onDismiss?(): void;
  children?: ReactNode;
}

export function Notice({ tone = "info", title, actions, onDismiss, children }: NoticeProps): ReactElement {
  const Icon = NOTICE_ICONS[tone];
  return (
    <div className={`notice ${tone}`} role={tone === "bad" ? "alert" : "status"}>
      <Icon aria-hidden />
      <div className="notice-text">
        {title && <strong>{title} </strong>}
        {children}
      </div>
      {actions && <div className="row">{actions}</div>}
      {onDismiss && <IconButton icon={X} label="Dismiss" onClick={onDismiss} />}
    </div>
  );
}

interface BadgeProps {
  tone?: "plain" | "info" | "good" | "warn" | "bad";
  title?: string;
  children: ReactNode;
}

export function Badge({ tone = "plain", title, children }: BadgeProps): ReactElement {
  return (
    <span className={`badge ${tone}`} title={title}>
      {children}
    </span>
  );
}

/** A table that scrolls sideways where it must. Give cells that hold figures the class `number`. */
export function Table({ label, children }: { label: string; children: ReactNode }): ReactElement {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard can scroll only what it can focus
    <section className="table-scroll" tabIndex={0} aria-label={`${label}, table`}>
      <table className="table" aria-label={label}>
        {children}
      </table>
    </section>
  );
}
