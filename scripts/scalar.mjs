// Copies the browser script of Scalar's API reference to the file that is named, for the /docs page.
// Scalar's Fastify plugin carries that script as a string, and is slow and large to load. So it runs once, here, and
// the server does not depend on it.
import scalar from '@scalar/fastify-api-reference';
import Fastify from 'fastify';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';

const [output] = process.argv.slice(2);
const app = Fastify().register(scalar, { routePrefix: '/docs', configuration: { url: 'openapi.json' } });
const { statusCode, body } = await app.inject('/docs/js/scalar.js');
if (statusCode !== 200) throw new Error("Scalar's plugin no longer serves its script at js/scalar.js");

const licence = readFileSync(new URL('../LICENSE', import.meta.resolve('@scalar/fastify-api-reference')), 'utf8');
mkdirSync(dirname(output), { recursive: true });
writeFileSync(output, `/*! Scalar API Reference\n${licence}*/\n${body}`);
