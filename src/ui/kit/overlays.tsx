import { CircleHelp, type LucideIcon, X } from "lucide-react";
import { DropdownMenu, Dialog as RadixDialog, Popover as RadixPopover } from "radix-ui";
import { createContext, type ReactElement, type ReactNode, useContext, useState } from "react";
import { IconButton } from "./Button.tsx";
import "./surfaces.css";

interface DialogProps {
  title: string;
  size?: "normal" | "wide";
  onClose(): void;
  children: ReactNode;
}

/** The dialog that a menu is in. Outside it, the menu would lie under the scrim and be hidden from screen readers. */
const DialogElement = createContext<HTMLElement | null>(null);

/** A modal dialog, open for as long as it is rendered. */
export function Dialog({ title, size = "normal", onClose, children }: DialogProps): ReactElement {
  const [opener] = useState(document.activeElement);
  const [element, setElement] = useState<HTMLElement | null>(null);
  return (
    <RadixDialog.Root open onOpenChange={onClose}>
      <RadixDialog.Portal>
        <RadixDialog.Overlay className="scrim" />
        <RadixDialog.Content
          ref={setElement}
          className={`dialog ${size}`}
          aria-describedby={undefined}
          onCloseAutoFocus={() => opener instanceof HTMLElement && opener.focus()}
        >
          <RadixDialog.Title className="dialog-title">{title}</RadixDialog.Title>
          <DialogElement value={element}>
            <div className="dialog-body stack">{children}</div>
          </DialogElement>
          <IconButton className="dialog-close" icon={X} label="Close" onClick={onClose} />
        </RadixDialog.Content>
      </RadixDialog.Portal>
    </RadixDialog.Root>
  );
}

export function Popover(props: { label: string; trigger: ReactElement; children: ReactNode }): ReactElement {
  return (
    <RadixPopover.Root>
      <RadixPopover.Trigger asChild>{props.trigger}</RadixPopover.Trigger>
      <RadixPopover.Portal>
        <RadixPopover.Content className="popover stack" aria-label={props.label} sideOffset={6} collisionPadding={8}>
          {props.children}
        </RadixPopover.Content>
      </RadixPopover.Portal>
    </RadixPopover.Root>
  );
}

/** A question mark that explains something when pressed. */
export function Hint({ about, children }: { about: string; children: ReactNode }): ReactElement {
  const label = `About ${about}`;
  return (
    <Popover label={label} trigger={<IconButton className="hint" icon={CircleHelp} label={label} />}>
      {children}
    </Popover>
  );
}

export interface MenuItem {
  label: string;
  icon?: LucideIcon;
  disabled?: boolean;
  onSelect(): void;
}

export function Menu({ trigger, items }: { trigger: ReactElement; items: MenuItem[] }): ReactElement {
  const dialog = useContext(DialogElement);
  return (
    <DropdownMenu.Root modal={false}>
      <DropdownMenu.Trigger asChild>{trigger}</DropdownMenu.Trigger>
      <DropdownMenu.Portal container={dialog ?? document.querySelector("main")}>
        <DropdownMenu.Content className="menu" align="end" sideOffset={4} collisionPadding={8}>
          {items.map(({ label, icon: Icon, disabled, onSelect }) => (
            <DropdownMenu.Item key={label} className="menu-item" disabled={disabled} onSelect={onSelect}>
              {Icon && <Icon aria-hidden />}
              {label}
            </DropdownMenu.Item>
          ))}
        </DropdownMenu.Content>
      </DropdownMenu.Portal>
    </DropdownMenu.Root>
  );
}
