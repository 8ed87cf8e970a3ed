/** Decodes a protobuf message into a list of values for each field number. It handles only what OTLP's spans need. */
function decode(bytes) {
  const fields = {};
  let at = 0;
  const varint = () => {
    let value = 0;
    for (let scale = 1; ; scale *= 128) {
      value += (bytes[at] & 127) * scale;
      if (bytes[at++] < 128) return value;
    }
  };
  const take = (length) => bytes.subarray(at, (at += length));
  const readers = { 0: varint, 1: () => take(8), 2: () => take(varint()), 5: () => take(4) };
  while (at < bytes.length) {
    const tag = varint();
    (fields[tag >> 3] ??= []).push(readers[tag & 7]());
  }
  return fields;
}

const messages = (fields, number) => (fields[number] ?? []).map(decode);
const hex = (fields, number) => fields[number]?.[0].toString('hex') || undefined;
const attributes = (fields, number) =>
  Object.fromEntries(messages(fields, number).map((pair) => [String(pair[1]), String(messages(pair, 2)[0][1])]));

/** Returns the spans in an ExportTraceServiceRequest. */
export const spansIn = (body) =>
  messages(decode(body), 1).flatMap((resource) =>
    messages(resource, 2)
      .flatMap((scope) => messages(scope, 2))
      .map((span) => ({
        service: attributes(messages(resource, 1)[0], 1)['service.name'],
        traceId: hex(span, 1),
        id: hex(span, 2),
        parentId: hex(span, 4),
        name: String(span[5]),
        attributes: attributes(span, 9),
        links: messages(span, 13).map((link) => hex(link, 2)),
      })),
  );
