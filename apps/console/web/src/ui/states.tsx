import { Component, type ReactNode } from 'react';
import { isNotFound } from '../api/client';
import { dayAndTime } from './format';
import { Icon } from './icon';

export function Empty({ title, children }: { title: string; children?: ReactNode }) {
  return (
    <div className="empty">
      <strong>{title}</strong>
      {children && <p>{children}</p>}
    </div>
  );
}

export function Alert({ tone, children }: { tone: 'warn' | 'bad'; children: ReactNode }) {
  return (
    <div className={`alert ${tone}`} role="alert">
      <Icon name={tone === 'bad' ? 'cross' : 'warning'} />
      <div>{children}</div>
    </div>
  );
}

interface Query<Data> {
  data: Data | undefined;
  error: Error | null;
  dataUpdatedAt: number;
  refetch: () => Promise<unknown>;
}

/** Renders the children once the query has data. If a later read fails, the last data stays, marked with its age. */
export function Loaded<Data>({ query, children }: { query: Query<Data>; children: (data: Data) => ReactNode }) {
  const { data, error, dataUpdatedAt, refetch } = query;
  if (error && isNotFound(error)) return <Empty title="Not found">{error.message}</Empty>;
  if (data !== undefined) {
    return (
      <>
        {error && (
          <p className="status warn small">
            <Icon name="warning" />
            As of {dayAndTime(dataUpdatedAt)}: {error.message}
          </p>
        )}
        {children(data)}
      </>
    );
  }
  if (!error) return <div className="loading" role="progressbar" aria-label="Loading" />;
  return (
    <Alert tone="bad">
      {error.message}.{' '}
      <button type="button" className="link" onClick={() => void refetch()}>
        Try again
      </button>
    </Alert>
  );
}

interface Pages {
  hasNextPage: boolean;
  fetchNextPage: () => Promise<unknown>;
}

export function ShowMore({ of: { hasNextPage, fetchNextPage } }: { of: Pages }) {
  if (!hasNextPage) return null;
  return (
    <button type="button" className="button more" onClick={() => void fetchNextPage()}>
      Show more
    </button>
  );
}

/** Keeps a fault in one page from blanking the whole console. */
export class ErrorBoundary extends Component<{ children: ReactNode }, { error?: Error }> {
  override state: { error?: Error } = {};

  static getDerivedStateFromError(error: Error) {
    return { error };
  }

  override render(): ReactNode {
    const { error } = this.state;
    return error ? <Alert tone="bad">This page could not be shown: {error.message}</Alert> : this.props.children;
  }
}
