/** Markup that is safe to place in a page. */
export class Html {
  constructor(readonly text: string) {}
}

type Value = Html | string | false | undefined | Value[];

function textOf(value: Value): string {
  if (value instanceof Html) return value.text;
  if (Array.isArray(value)) return value.map(textOf).join('');
  return (value || '').replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A template whose strings are escaped. `false` and `undefined` leave nothing. */
export const markup = (parts: TemplateStringsArray, ...values: Value[]): Html =>
  new Html(parts.map((part, index) => part + textOf(values[index])).join(''));
