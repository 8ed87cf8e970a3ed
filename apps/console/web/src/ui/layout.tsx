import { type ReactNode, useEffect, useId } from 'react';
import { sentence } from './format';

interface HeaderProps {
  title: string;
  trail?: { label: string; href: string }[];
  badges?: ReactNode;
  summary?: ReactNode;
  children?: ReactNode;
}

export function PageHeader({ title, trail, badges, summary, children }: HeaderProps) {
  useEffect(() => {
    document.title = `${title} · Breakwater`;
  }, [title]);
  return (
    <header className="page-header">
      <div className="page-title">
        {trail && (
          <nav className="trail" aria-label="Breadcrumbs">
            {trail.map(({ label, href }) => (
              <a key={href} href={href}>
                {label}
              </a>
            ))}
          </nav>
        )}
        <div className="row">
          <h1>{title}</h1>
          {badges}
        </div>
        {summary && <p className="quiet">{summary}</p>}
      </div>
      <div className="row">{children}</div>
    </header>
  );
}

export function Card({ title, aside, children }: { title: string; aside?: ReactNode; children: ReactNode }) {
  const id = useId();
  return (
    <section className="card" aria-labelledby={id}>
      <header>
        <h2 id={id}>{title}</h2>
        {aside}
      </header>
      {children}
    </section>
  );
}

export function Figure({ label, value, children }: { label: string; value: ReactNode; children?: ReactNode }) {
  return (
    <div className="figure" role="group" aria-label={label}>
      <div className="label">{label}</div>
      <div className="figure-value">{value}</div>
      <div className="figure-note">{children}</div>
    </div>
  );
}

/** Shows a table. A heading that begins with `#` marks a column of numbers. */
export function Table({ headings, children }: { headings: string[]; children: ReactNode }) {
  return (
    <div className="table-frame">
      <table>
        <thead>
          <tr>
            {headings.map((heading) => (
              <th key={heading} scope="col" className={heading.startsWith('#') ? 'number' : undefined}>
                {heading.replace(/^#/, '')}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>{children}</tbody>
      </table>
    </div>
  );
}

export function Facts({ of }: { of: Record<string, ReactNode> }) {
  const given = Object.entries(of).filter(([, value]) => Boolean(value));
  return (
    <dl className="facts">
      {given.map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

export function Meter({ ratio, label }: { ratio: number; label: string }) {
  const filled = Math.min(ratio, 1) * 100;
  return (
    <div className="meter" role="progressbar" aria-label={label} aria-valuenow={Math.floor(filled)}>
      <div style={{ width: `${filled}%` }} />
    </div>
  );
}

export function SourceName({ id, kind }: { id: string; kind: string }) {
  return (
    <>
      <span className="name">{id}</span> <span className="quiet small nowrap">{sentence(kind)}</span>
    </>
  );
}

interface ChoiceProps<Value> {
  label: string;
  options: [Value, string][];
  value: Value;
  onChange: (value: Value) => void;
}

export function SegmentedControl<Value extends string>({ label, options, value, onChange }: ChoiceProps<Value>) {
  return (
    <div className="segments" role="group" aria-label={label}>
      {options.map(([each, text]) => (
        <button key={each} type="button" aria-pressed={each === value} onClick={() => onChange(each)}>
          {text}
        </button>
      ))}
    </div>
  );
}
