/**
 * Shows `describe()` on standard error until `work` ends. A terminal has one line rewritten, and anything else gets a
 * new line every few seconds.
 */
export async function withProgress<Result>(describe: () => string, work: Promise<Result>): Promise<Result> {
  const { stderr } = process;
  const clearLine = '\r\x1b[K';
  const show = (): boolean => stderr.write(stderr.isTTY ? clearLine + describe() : `${describe()}\n`);
  const timer = setInterval(show, stderr.isTTY ? 200 : 5_000);
  show();
  try {
    return await work;
  } finally {
    clearInterval(timer);
    if (stderr.isTTY) stderr.write(clearLine);
  }
}
