import { groupBy } from '#basics/collections';
import { type Field, listFields, summarizeField } from '#basics/json-schema';
import { VERSION } from '#platform/config';
import { ACCESS_RULES, INTRODUCTION } from './document';
import { Html, markup } from './html';
import { type ApiPart, type Content, ERRORS, type Operation } from './operations';
import { PAGE_STYLE } from './page-style';
import { SECTIONS } from './sections';

interface Entry {
  method: string;
  path: string;
  operation: Operation;
}

const anchorOf = (section: string): string => section.toLowerCase().replaceAll(' ', '-');
const quoted = (text: string): string => `'${text.replaceAll("'", `'\\''`)}'`;

function fieldTable(fields: Field[]): Html | false {
  const rows = fields.map(({ path, type, required, range, description, default: fallback }) => {
    const notes = [range, fallback && `default ${fallback}`].filter(Boolean).join(', ');
    return markup`<tr><td><code>${path}</code>${required && markup` <small>required</small>`}
      <td>${type}<td>${description} <small>${notes}</small>`;
  });
  return rows.length > 0 && markup`<table>${rows}</table>`;
}

const definitions = (terms: Record<string, string>): Html =>
  markup`<table>${Object.entries(terms).map(([term, text]) => markup`<tr><td><code>${term}</code><td>${text}`)}</table>`;

function contentBlock(title: string, content: Content = {}): Html {
  const tables = Object.values(content).map(({ schema }) => schema && fieldTable(listFields(schema)));
  return markup`<h3>${title} <small>${Object.keys(content).join(', ')}</small></h3>${tables}`;
}

function curlOf({ method, path, operation }: Entry, publicUrl: string): string {
  const lines = [`curl ${method === 'get' ? '' : `-X ${method.toUpperCase()} `}${quoted(publicUrl + path)}`];
  if (operation.security.length > 0) lines.push('-H "Authorization: Bearer $KEY"');
  const [type, { example } = {}] =
    Object.entries(operation.requestBody?.content ?? {}).find(([, each]) => each.example !== undefined) ?? [];
  const body = typeof example === 'string' ? example : JSON.stringify(example, null, 2);
  if (type) lines.push(`-H 'Content-Type: ${type}'`, `-d ${quoted(body)}`);
  return lines.join(' \\\n  ');
}

/** One route, with the other paths that do the same. */
function routeBlock([entry, ...aliases]: [Entry, ...Entry[]], publicUrl: string): Html {
  const { method, path, operation } = entry;
  const { operationId, summary, description, parameters, requestBody, responses } = operation;
  const inputs = parameters.map(({ name, required, schema, in: place, description: meaning }) => ({
    ...summarizeField(schema),
    path: place === 'path' ? `{${name}}` : `?${name}`,
    required,
    description: meaning,
  }));
  const answers = Object.entries(responses).filter(([, { $ref }]) => !$ref);
  return markup`<details id="${operationId}">
    <summary><span class="method ${method}">${method.toUpperCase()}</span><span>${summary}</span>
      <small class="access">${operation['x-access']}</small><code>${path}</code></summary>
    <div>${description && markup`<p>${description}</p>`}
      ${aliases.length > 0 && markup`<h3>Also at</h3>${aliases.map((alias) => markup`<code>${alias.path}</code><br>`)}`}
      <h3>Example</h3><pre>${curlOf(entry, publicUrl)}</pre>
      ${inputs.length > 0 && markup`<h3>Parameters</h3>${fieldTable(inputs)}`}
      ${requestBody && contentBlock('Body', requestBody.content)}
      ${answers.map(([code, answer]) => contentBlock(`${code} ${answer.description}`, answer.content))}
    </div></details>`;
}

function sectionBlock(section: string, entries: Entry[], publicUrl: string): Html {
  const alike = groupBy(entries, ({ method, operation: { summary, description } }) =>
    [method, summary, description].join(),
  );
  const routes = [...alike.values()].map((same) => routeBlock(same, publicUrl));
  return markup`<h2 id="${anchorOf(section)}">${section}</h2>${routes}`;
}

/** The whole reference as one page with no script, so that the browser's own search finds anything in it. */
export function docsPage({ paths }: ApiPart, publicUrl: string): string {
  const entries = Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({ method, path, operation })),
  );
  const bySection = groupBy(entries, ({ operation }) => operation.tags[0]);
  const sections = SECTIONS.filter((section) => bySection.has(section));
  return markup`<!doctype html><html lang="en"><meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>Breakwater API</title><style>${new Html(PAGE_STYLE)}</style>
    <nav><strong>Breakwater API <small>${VERSION}</small></strong>
      ${[...sections, 'Access', 'Errors'].map((section) => markup`<a href="#${anchorOf(section)}">${section}</a>`)}</nav>
    <main><h1>HTTP API</h1>
      <p>${INTRODUCTION} The label on each route says <a href="#access">who may call it</a>.
        For programs: <a href="openapi.json">openapi.json</a>, and for the Kafka topics
        <a href="event-schemas.json">event-schemas.json</a>.</p>
      ${sections.map((section) => sectionBlock(section, bySection.get(section) ?? [], publicUrl))}
      <h2 id="access">Access</h2>
      <p>Send a key as <code>Authorization: Bearer KEY</code>, or as the password of Basic authentication.</p>
      ${definitions(ACCESS_RULES)}
      <h2 id="errors">Errors</h2>
      <p>Every error is <code>{"error": {"code", "message", "status", "details"}}</code>.</p>${definitions(ERRORS)}
    </main></html>`.text;
}
