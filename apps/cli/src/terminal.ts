// Text from outside must not move the cursor, colour the terminal or pass for a line of ours.

/** For a line of prose: control characters become a blank. */
export const oneLine = (text: string): string => text.replace(/\p{Cc}+/gu, ' ');

/** For a value that must be shown exactly: quoted and escaped when it is more than plain words. */
export function printable(text: string): string {
  if (/^[ -~]+$/.test(text)) return text;
  return JSON.stringify(text).replace(/[\u007f-\u009f]/g, (code) => `\\u00${code.charCodeAt(0).toString(16)}`);
}
