import { type ReactNode, useEffect, useRef, useState } from 'react';
import { RequestError, type Violation } from '../api/client';
import { DialogButton } from '../ui/dialog';
import { Alert } from '../ui/states';
import { DraftContext, isWithin, useDraft, withValueAt } from './draft';

interface Props<Value> {
  initial: Value;
  /** Throws if the value is refused. The server validates it, and its violations are shown at their fields. */
  onSubmit: (value: Value) => unknown;
  children: ReactNode;
}

export function Form<Value>({ initial, onSubmit, children }: Props<Value>) {
  const [value, setValue] = useState(initial);
  const [violations, setViolations] = useState<Violation[]>([]);
  const [failure, setFailure] = useState<string>();
  const [busy, setBusy] = useState(false);
  const [refusals, setRefusals] = useState(0);
  const form = useRef<HTMLFormElement>(null);

  useEffect(() => {
    form.current?.querySelector<HTMLElement>('[aria-invalid="true"]')?.focus();
  }, [refusals]);

  const set = (path: string, next: unknown) => {
    setValue((before) => withValueAt(before, path, next) as Value);
    setViolations((before) => before.filter(({ field }) => !isWithin(field, path)));
  };

  const submit = async () => {
    setBusy(true);
    setViolations([]);
    setFailure(undefined);
    try {
      await onSubmit(value);
    } catch (error) {
      if (error instanceof RequestError && error.violations.length > 0) setViolations(error.violations);
      else setFailure(error instanceof Error ? error.message : String(error));
      setRefusals((before) => before + 1);
    } finally {
      setBusy(false);
    }
  };

  return (
    <form
      ref={form}
      className="stack"
      onSubmit={(event) => {
        event.preventDefault();
        if (!busy) void submit();
      }}
    >
      <DraftContext value={{ value, set, violations, failure, busy }}>{children}</DraftContext>
    </form>
  );
}

/** Shows the submit button, below any errors that belong to no visible field. */
export function Submit({ label, look = 'primary', children }: { label: string; look?: string; children?: ReactNode }) {
  const { violations, failure, busy } = useDraft();
  const [fieldless, setFieldless] = useState<Violation[]>([]);
  const button = useRef<HTMLButtonElement>(null);
  const findFieldless = () => {
    const controls = [...(button.current?.form?.querySelectorAll<HTMLInputElement>('[name]') ?? [])];
    setFieldless(violations.filter(({ field }) => !controls.some(({ name }) => isWithin(field, name))));
  };
  useEffect(findFieldless, [violations]);

  const problems = failure ? [failure] : fieldless.map(({ field, description }) => `${field}: ${description}`);
  return (
    <div className="submit">
      {problems.length > 0 && (
        <Alert tone="bad">
          {problems.map((problem, index) => (
            <p key={index}>{problem}</p>
          ))}
        </Alert>
      )}
      <div className="row">
        <button ref={button} className={`button ${look}`} aria-busy={busy}>
          {label}
        </button>
        {children}
      </div>
    </div>
  );
}

interface ConfirmProps {
  label: string;
  question: string;
  onConfirm: () => Promise<void>;
  /** The text that explains the consequences. */
  children: ReactNode;
}

/** A button that asks for confirmation, for an action that cannot be undone. */
export function ConfirmButton({ label, question, onConfirm, children }: ConfirmProps) {
  return (
    <DialogButton label={label} title={question} look="danger">
      {(close) => (
        <Form initial={undefined} onSubmit={onConfirm}>
          <p>{children}</p>
          <Submit label={label} look="primary danger">
            <button type="button" className="button" onClick={close}>
              Keep it
            </button>
          </Submit>
        </Form>
      )}
    </DialogButton>
  );
}
