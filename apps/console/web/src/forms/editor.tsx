import { type ReactNode, useId, useState } from 'react';
import { useRights } from '../state/rights';
import { SegmentedControl } from '../ui/layout';
import { Alert } from '../ui/states';
import { useDraft } from './draft';
import { Form, Submit } from './form';

type Mode = 'form' | 'json';

/** The server sets these, so they would only be noise in the JSON. */
const OUTPUT_ONLY = ['name', 'network', 'revision', 'createTime', 'updateTime'];

function parseObject(text: string): object {
  const value: unknown = JSON.parse(text);
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) return value;
  throw new SyntaxError('It must be an object');
}

function JsonBox({ problem, onProblem }: { problem: string; onProblem: (problem: string) => void }) {
  const { value, set } = useDraft();
  const [text, setText] = useState(() => JSON.stringify(value, null, 2));
  const { mayConfigure } = useRights();
  const id = useId();
  const change = (box: HTMLTextAreaElement) => {
    setText(box.value);
    let fault = '';
    try {
      set('', parseObject(box.value));
    } catch (error) {
      fault = `This is not valid JSON. ${(error as Error).message}`;
    }
    // The browser then refuses to submit, so the last valid text is never saved in place of this one.
    box.setCustomValidity(fault);
    onProblem(fault);
  };
  return (
    <div className="card field">
      <label htmlFor={id}>Every setting, as the API takes it</label>
      <textarea
        id={id}
        rows={26}
        spellCheck={false}
        readOnly={!mayConfigure}
        aria-invalid={Boolean(problem)}
        value={text}
        onChange={({ target }) => change(target)}
      />
      {problem && <Alert tone="bad">{problem}</Alert>}
    </div>
  );
}

interface Props<Resource> {
  /** The resource as the server has it now. A new one has no revision. */
  stored: Resource;
  /** Further fields that the server sets, to be left out of the draft. */
  omit?: string[];
  label: string;
  onSave: (draft: Record<string, unknown>) => Promise<Resource>;
  children: ReactNode;
}

/** Edits a resource by form or as JSON. Both work on one draft, so neither loses what only the other shows. */
export function Editor<Resource extends { revision?: number }>(props: Props<Resource>) {
  const { stored, omit = [], label, onSave, children } = props;
  const { mayConfigure } = useRights();
  const [base, setBase] = useState(stored);
  const [mode, setMode] = useState<Mode>('form');
  const [jsonProblem, setJsonProblem] = useState('');
  const hidden = [...OUTPUT_ONLY, ...omit];
  const initial = Object.fromEntries(Object.entries(base).filter(([field]) => !hidden.includes(field)));
  const startFrom = (resource: Resource) => {
    setBase(resource);
    setJsonProblem('');
  };

  return (
    <Form key={base.revision} initial={initial} onSubmit={async (draft) => startFrom(await onSave(draft))}>
      <div className="row apart">
        <p className="quiet">
          {mayConfigure ? 'Settings that the form does not show are kept.' : 'Only an admin key can change this.'}
        </p>
        <SegmentedControl<Mode>
          label="Editor"
          options={[
            ['form', 'Form'],
            ['json', 'JSON'],
          ]}
          value={mode}
          onChange={(next) => !jsonProblem && setMode(next)}
        />
      </div>
      {mode === 'json' ? (
        <JsonBox problem={jsonProblem} onProblem={setJsonProblem} />
      ) : (
        <fieldset className="card sections" disabled={!mayConfigure}>
          {children}
        </fieldset>
      )}
      <div className="save-bar">
        {(stored.revision ?? 0) > (base.revision ?? 0) && (
          <Alert tone="warn">
            This has been changed since you opened it{mayConfigure && ', and saving would undo that change'}.{' '}
            <button type="button" className="link" onClick={() => startFrom(stored)}>
              Load the new version
            </button>
          </Alert>
        )}
        {mayConfigure && <Submit label={label} />}
      </div>
    </Form>
  );
}

export function Section({ title, about, children }: { title: string; about: string; children: ReactNode }) {
  return (
    <section className="section">
      <header>
        <h2>{title}</h2>
        <p className="quiet">{about}</p>
      </header>
      <div className="stack">{children}</div>
    </section>
  );
}
