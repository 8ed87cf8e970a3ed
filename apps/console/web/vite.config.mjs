import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { defineConfig } from 'vite';

/** Vite gathers the licences of bundled scripts, but not of a font. */
const fontLicence = {
  name: 'font-licence',
  generateBundle() {
    const source = readFileSync(createRequire(import.meta.url).resolve('@fontsource-variable/inter/LICENSE'));
    this.emitFile({ type: 'asset', fileName: 'licenses-font.txt', source });
  },
};

export default defineConfig({
  root: import.meta.dirname,
  // Relative, so that the console also works behind a proxy that adds a path prefix.
  base: './',
  logLevel: 'warn',
  plugins: [fontLicence],
  build: {
    outDir: '../../../dist/apps/console/web',
    emptyOutDir: true,
    assetsDir: 'console',
    // The Content-Security-Policy allows no data: URLs.
    assetsInlineLimit: 0,
    cssTarget: ['chrome123', 'firefox120', 'safari17.5'],
    license: { fileName: 'licenses.md' },
    reportCompressedSize: false,
    chunkSizeWarningLimit: 800,
    rolldownOptions: { checks: { moduleLevelDirective: false, pluginTimings: false } },
  },
});
