// Text from outside must not be able to move the cursor, colour the terminal or pass for a line of our own output.

/** Replaces control characters with a space, for text that is shown as prose. */
export const oneLine = (text: string): string => text.replace(/\p{Cc}+/gu, ' ');

/** Quotes and escapes a value unless it is printable ASCII, for text that must be shown exactly. */
export function printable(text: string): string {
  if (/^[ -~]+$/.test(text)) return text;
  return JSON.stringify(text).replace(/[\u007f-\u009f]/g, (code) => `\\u00${code.charCodeAt(0).toString(16)}`);
}
