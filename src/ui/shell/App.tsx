import type { ReactElement } from "react";
import { DropZone } from "../files/DropZone.tsx";
import { Boundary } from "../kit/Boundary.tsx";
import { Button } from "../kit/Button.tsx";
import { Notice } from "../kit/surfaces.tsx";
import { dismiss, useMessages } from "../messages.ts";
import { useView } from "../state/navigation.ts";
import { Dialogs } from "./Dialogs.tsx";
import { Header } from "./Header.tsx";
import { VIEWS } from "./views.ts";
import "./shell.css";

function Messages(): ReactElement {
  const messages = useMessages((state) => state.messages);
  return (
    <div className="messages stack">
      {messages.map(({ tone, title, text, link, action }) => (
        <Notice
          key={title}
          tone={tone}
          title={title}
          actions={action && <Button onClick={action.run}>{action.label}</Button>}
          onDismiss={() => dismiss(title)}
        >
          {text}
          {link && " "}
          {link && (
            <a href={link.href} target="_blank" rel="noreferrer">
              {link.label}
            </a>
          )}
        </Notice>
      ))}
    </div>
  );
}

export function App(): ReactElement {
  const wanted = useView((state) => state.view);
  const { id, label, Component } = VIEWS.find((view) => view.id === wanted) ?? VIEWS[0];
  return (
    <>
      <title>{`${label} · Optiscope`}</title>
      <Header current={id} />
      <main>
        <Messages />
        <Boundary key={id} fallback={<p className="view faint">Loading…</p>}>
          <Component />
        </Boundary>
        <Dialogs />
        <DropZone />
      </main>
    </>
  );
}
