import { Component, type ReactNode, Suspense } from "react";
import { messageOf } from "../../common/errors.ts";
import { Button } from "./Button.tsx";
import { Notice } from "./surfaces.tsx";

/** Waits for code that loads on demand, and keeps a part that fails from blanking the page. */
export class Boundary extends Component<{ children: ReactNode; fallback?: ReactNode }, { reason?: string }> {
  override state: { reason?: string } = {};

  static getDerivedStateFromError(error: unknown): { reason: string } {
    return { reason: messageOf(error) };
  }

  override render(): ReactNode {
    if (this.state.reason === undefined)
      return <Suspense fallback={this.props.fallback}>{this.props.children}</Suspense>;
    const reload = <Button onClick={() => location.reload()}>Reload</Button>;
    return (
      <Notice tone="bad" title="This part of the page could not be shown." actions={reload}>
        {this.state.reason}
      </Notice>
    );
  }
}
