export const attributesOf = (value: string): Map<string, string> =>
  new Map(
    [...value.matchAll(/([\w-]+)\s*=\s*(?:"([^"]*)"|([^,]*))/g)].map((m) => [
      m[1]!.toUpperCase(),
      m[2] ?? m[3]!.trim(),
    ]),
  );
