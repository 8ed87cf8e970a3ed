/** Where a string stands in a JSON document. */
export interface Place {
  /** As an error names it: `adServers[0].url`. */
  field: string;
  /** The same, but with list items named by their `id` or `key`, so that it survives a change of order. */
  identity: string;
  /** Set for the value of a `{key, value}` pair. */
  pairKey?: string;
}

type Change = (text: string, place: Place) => string;

function nameOf(item: unknown): string | undefined {
  const { id, key } = (item ?? {}) as Record<string, unknown>;
  return [id, key].find((name) => typeof name === 'string');
}

function mapAt(value: unknown, change: Change, place: Place): unknown {
  if (typeof value === 'string') return change(value, place);
  if (typeof value !== 'object' || value === null || value instanceof Date) return value;
  const { field, identity } = place;
  if (Array.isArray(value)) {
    return value.map((item: unknown, index) =>
      mapAt(item, change, { field: `${field}[${index}]`, identity: `${identity}[${nameOf(item) ?? `#${index}`}]` }),
    );
  }
  const entries = Object.entries(value).map(([name, item]) => {
    const pairKey = name === 'value' ? nameOf(value) : undefined;
    return [
      name,
      mapAt(item, change, { field: field ? `${field}.${name}` : name, identity: `${identity}.${name}`, pairKey }),
    ];
  });
  return Object.fromEntries(entries);
}

/** A copy of a JSON value in which `change` has been applied to every string. */
export const mapStrings = <Json>(value: Json, change: Change): Json =>
  mapAt(value, change, { field: '', identity: '' }) as Json;
