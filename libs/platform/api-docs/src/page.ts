import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';

/** The build writes this file, with scripts/scalar.mjs. */
const SCALAR_FILE = join(__dirname, '../web/scalar.js');

/** These turn off every feature of Scalar that would call another host. */
const SCALAR_OPTIONS = {
  withDefaultFonts: false,
  telemetry: false,
  agent: { disabled: true },
  mcp: { disabled: true },
  showDeveloperTools: 'never',
  hideClientButton: true,
  authentication: { preferredSecurityScheme: 'bearer' },
};

/**
 * Runs in the browser. Test requests go to the address at which the page was reached, since the public URL may be
 * another origin. Each route's access rule is shown as a badge.
 */
const START_SCRIPT = `
  const url = location.origin + location.pathname.replace(/\\/docs\\/?$/, '');
  fetch(url + '/openapi.json').then((response) => response.json()).then((content) => {
    for (const operation of Object.values(content.paths).flatMap(Object.values)) {
      operation['x-badges'] = [{ name: operation['x-access'] }];
    }
    Scalar.createApiReference('#reference', { ...${JSON.stringify(SCALAR_OPTIONS)}, content, servers: [{ url }] });
  });`;

/** A script tag in a script's own text would end its element early, or keep it open (HTML §4.12.1.3). */
const escapeScript = (script: string): string => script.replace(/<(?=\/?script)/gi, '\\x3C');

const toHashSource = (script: string): string => `'sha256-${createHash('sha256').update(script).digest('base64')}'`;

/** Builds the API reference as one page, with a Content-Security-Policy that lets it reach only this server. */
export async function buildDocsPage(): Promise<{ html: string; policy: string }> {
  const scripts = [await readFile(SCALAR_FILE, 'utf8'), START_SCRIPT].map(escapeScript);
  const html = `<!doctype html>
    <html lang="en">
      <meta charset="utf-8">
      <meta name="viewport" content="width=device-width, initial-scale=1">
      <title>Breakwater API</title>
      <noscript>This page needs JavaScript. It shows <a href="openapi.json">openapi.json</a>.</noscript>
      <div id="reference"></div>
      ${scripts.map((script) => `<script>${script}</script>`).join('')}
    </html>`;
  const policy = [
    "default-src 'none'",
    `script-src ${scripts.map(toHashSource).join(' ')}`,
    "style-src 'unsafe-inline'",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ].join('; ');
  return { html, policy };
}
