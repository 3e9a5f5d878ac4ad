import type { ComponentChildren } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { post } from "../api";
import { useAction } from "../poll";
import type { CancelledAnswer, CancelRequest } from "../schema";
import { count, some } from "../words";
import { Failure } from "./Basics";

interface ConfirmProps {
  /** The text of the button that opens it, and its title. */
  label: string;
  /** The text of the button that does it. */
  verb: string;
  /** Returns what there is to say of the result, or nothing to close at once. */
  act: () => Promise<string | undefined>;
  children: ComponentChildren;
  onClose?: () => void;
  /** False takes the button away, and leaves an open dialog to tell its result. */
  isOffered?: boolean;
}

/** A button that asks before it acts. */
export function Confirm({ label, isOffered = true, ...rest }: ConfirmProps) {
  const [isOpen, setOpen] = useState(false);
  const close = () => {
    setOpen(false);
    rest.onClose?.();
  };
  return (
    <>
      {isOffered && (
        <button type="button" onClick={() => setOpen(true)}>
          {label}…
        </button>
      )}
      {isOpen && <Question {...rest} label={label} onClose={close} />}
    </>
  );
}

function Question({ label, verb, act, children, onClose }: ConfirmProps) {
  const dialog = useRef<HTMLDialogElement>(null);
  const [result, setResult] = useState<string>();
  const action = useAction();
  useEffect(() => dialog.current?.showModal(), []);
  async function proceed() {
    const said = await act();
    if (said === undefined) dialog.current?.close();
    else setResult(said);
  }

  return (
    <dialog ref={dialog} onClose={onClose} aria-label={label}>
      <h2>{label}</h2>
      {result === undefined ? children : <p role="status">{result}</p>}
      <Failure text={action.error} />
      <div class="actions">
        <button type="button" onClick={() => dialog.current?.close()}>
          Close
        </button>
        {result === undefined && (
          <button type="button" class="danger" disabled={action.busy} onClick={() => action.run(proceed)}>
            {action.busy ? "Working…" : verb}
          </button>
        )}
      </div>
    </dialog>
  );
}

function describe({ cancelled, tooLate, abandoned, pending }: CancelledAnswer, force: boolean): string {
  if (pending) {
    const unforced = force ? " No install was given up on; try that again later." : "";
    return `The database cannot be written. The server has noted the cancellation, and obeys it for hosts without their file.${unforced}`;
  }

  const parts = [
    cancelled.length > 0 && `Disarmed ${count(cancelled.length, "host")}: ${some(cancelled)}.`,
    abandoned.length > 0 && `Gave up on ${some(abandoned)}.`,
    tooLate.length > 0 && `Too late for ${some(tooLate)}: installing already.`,
  ];
  return parts.filter(Boolean).join(" ") || "None of them was armed.";
}

export function Cancel({
  request,
  onClose,
  ...button
}: {
  label: string;
  isOffered?: boolean;
  request: CancelRequest;
  onClose: () => void;
}) {
  const [force, setForce] = useState(false);
  const act = async () => describe(await post<CancelRequest, CancelledAnswer>("cancel", { ...request, force }), force);
  const close = () => {
    setForce(false);
    onClose();
  };
  return (
    <Confirm {...button} verb="Disarm" act={act} onClose={close}>
      <p>A host that does not have its file yet is disarmed, and boots from its own disk. One that is installing goes on to the end.</p>
      <label class="check">
        <input type="checkbox" checked={force} onChange={event => setForce(event.currentTarget.checked)} />
        <span>Also give up on installs that hang. Each counts as a failure, and its disks may be half written.</span>
      </label>
    </Confirm>
  );
}
