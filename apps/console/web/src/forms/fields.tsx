import { type ChangeEvent, type ReactNode, useId, useState } from 'react';
import { Icon } from '../ui/icon';
import { isWithin, useDraft, valueAt } from './draft';

interface FieldProps {
  path: string;
  label: string;
  hint?: string;
  /** Takes two columns of a grid of fields. */
  wide?: boolean;
}

const asText = (value: unknown): string => (typeof value === 'string' ? value : (JSON.stringify(value) ?? ''));
const isDecimal = (text: string): boolean => /^-?(\d+\.?\d*|\.\d+)$/.test(text.trim());

function asLocalTime(value: unknown): string {
  const time = new Date(asText(value));
  if (Number.isNaN(time.getTime())) return '';
  return new Date(time.getTime() - time.getTimezoneOffset() * 60_000).toISOString().slice(0, 19);
}

interface Kind {
  type?: string;
  show?: (value: unknown) => string;
  /** Parses what was typed. Text that cannot be parsed is sent as it is, and the server says what is wrong. */
  read?: (text: string) => unknown;
}

const KINDS = {
  text: {},
  secret: { type: 'password' },
  number: { read: (text) => (isDecimal(text) ? Number(text) : text) },
  duration: { read: (text) => (isDecimal(text) ? `${Number(text)}s` : text) },
  list: {
    show: (value) => (Array.isArray(value) ? value.join(', ') : asText(value)),
    read: (text) => text.split(',').flatMap((item) => item.trim() || []),
  },
  time: { type: 'datetime-local', show: asLocalTime, read: (text) => new Date(text).toJSON() ?? text },
} satisfies Record<string, Kind>;

/** Rewords a violation for a form. The API's text continues from the field's name, and mentions JSON types. */
function inWords(label: string, description: string): string {
  if (description.includes('expected number, received string')) return `${label} must be a number`;
  return /^(is|must|may|cannot) /.test(description) ? `${label} ${description}` : description;
}

/** Ties a control to its place in the draft, its label, and its hint or error. */
function useField({ path, label, hint, wide }: FieldProps) {
  const { value, set, violations } = useDraft();
  const id = useId();
  const faults = violations.filter(({ field }) => isWithin(field, path));
  const error = faults.map(({ description }) => inWords(label, description)).join('. ');
  const frame = (control: ReactNode, layout = 'field') => (
    <div className={wide ? `${layout} wide` : layout}>
      <label htmlFor={id}>{label}</label>
      {control}
      {(error || hint) && (
        <p id={`${id}-note`} className={error ? 'field-error' : 'hint'}>
          {error && <Icon name="cross" />}
          {error || hint}
        </p>
      )}
    </div>
  );
  return {
    value: valueAt(value, path),
    change: (next: unknown) => set(path, next),
    attributes: { id, name: path, 'aria-invalid': Boolean(error), 'aria-describedby': `${id}-note` },
    frame,
  };
}

interface TextProps extends FieldProps {
  kind?: keyof typeof KINDS;
  placeholder?: string;
  autoFocus?: boolean;
  /** If this is set, the field is a text area of so many rows. */
  rows?: number;
}

export function TextField({ kind = 'text', placeholder, autoFocus, rows, ...props }: TextProps) {
  const { value, change, attributes, frame } = useField(props);
  const { type = 'text', show = asText, read = String }: Kind = KINDS[kind];
  // While it has the focus a field shows what was typed, such as "1.", and not the value that this stands for.
  const [typed, setTyped] = useState<string>();
  const control = {
    ...attributes,
    placeholder,
    autoFocus,
    spellCheck: false,
    autoComplete: kind === 'secret' ? 'new-password' : 'off',
    value: typed ?? show(value),
    onBlur: () => setTyped(undefined),
    onChange: ({ target: { value: text } }: ChangeEvent<HTMLInputElement | HTMLTextAreaElement>) => {
      setTyped(text);
      change(text.trim() === '' ? undefined : read(text));
    },
  };
  return frame(rows ? <textarea {...control} rows={rows} /> : <input {...control} type={type} step={1} />);
}

/** The first option is what an unset value means. */
export function SelectField({ options, ...props }: FieldProps & { options: [value: string, label: string][] }) {
  const { value, change, attributes, frame } = useField(props);
  return frame(
    <select {...attributes} value={asText(value ?? options[0]?.[0])} onChange={({ target }) => change(target.value)}>
      {options.map(([each, label]) => (
        <option key={each} value={each}>
          {label}
        </option>
      ))}
    </select>,
  );
}

export function CheckField({ byDefault = false, ...props }: FieldProps & { byDefault?: boolean }) {
  const { value, change, attributes, frame } = useField(props);
  const checked = Boolean(value ?? byDefault);
  return frame(
    <input {...attributes} type="checkbox" checked={checked} onChange={() => change(!checked)} />,
    'field check',
  );
}

interface ListProps {
  path: string;
  noun: string;
  blank?: object;
  children: (itemPath: string) => ReactNode;
}

export function ListField({ path, noun, blank = {}, children }: ListProps) {
  const { value, set } = useDraft();
  const found = valueAt(value, path);
  const items: unknown[] = Array.isArray(found) ? found : [];
  return (
    <>
      {items.map((_, index) => (
        <div key={index} className="list-item" role="group" aria-label={`${noun} ${index + 1}`}>
          <div className="fields">{children(`${path}[${index}]`)}</div>
          <button
            type="button"
            className="button bare"
            aria-label={`Remove ${noun} ${index + 1}`}
            onClick={() => set(path, items.toSpliced(index, 1))}
          >
            <Icon name="close" />
          </button>
        </div>
      ))}
      <button type="button" className="button add" onClick={() => set(path, [...items, blank])}>
        <Icon name="plus" />
        Add {noun}
      </button>
    </>
  );
}
