/** The location of a string in a JSON document. */
export interface StringLocation {
  /** The path as an API error writes it, such as `adServers[0].url`. */
  field: string;
  /** The same path with list items named by their `id` or `key`, so that it survives a change of order. */
  identity: string;
  /** The pair's key, if the string is the value of a `{key, value}` pair. */
  pairKey?: string;
}

type Change = (text: string, location: StringLocation) => string;

function findItemName(item: unknown): string | undefined {
  const { id, key } = (item ?? {}) as Record<string, unknown>;
  return [id, key].find((name) => typeof name === 'string');
}

function mapAt(value: unknown, change: Change, location: StringLocation): unknown {
  if (typeof value === 'string') return change(value, location);
  if (typeof value !== 'object' || value === null || value instanceof Date) return value;
  const { field, identity } = location;
  if (Array.isArray(value)) {
    return value.map((item: unknown, index) =>
      mapAt(item, change, {
        field: `${field}[${index}]`,
        identity: `${identity}[${findItemName(item) ?? `#${index}`}]`,
      }),
    );
  }
  const entries = Object.entries(value).map(([name, item]) => {
    const pairKey = name === 'value' ? findItemName(value) : undefined;
    return [
      name,
      mapAt(item, change, { field: field ? `${field}.${name}` : name, identity: `${identity}.${name}`, pairKey }),
    ];
  });
  return Object.fromEntries(entries);
}

/** Returns a copy of a JSON value in which `change` has been applied to every string. */
export const mapStrings = <Json>(value: Json, change: Change): Json =>
  mapAt(value, change, { field: '', identity: '' }) as Json;
