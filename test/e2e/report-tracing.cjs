// Preloaded into the product: says, as it starts to listen, whether OpenTelemetry's SDK has been loaded.
const { subscribe } = require('node:diagnostics_channel');

subscribe('fastify.initialization', ({ fastify }) => {
  fastify.addHook('onReady', async () => {
    const loaded = Object.keys(require.cache).some((file) => /@opentelemetry.(sdk|exporter)-/.test(file));
    console.error(loaded ? 'tracing is loaded' : 'tracing is not loaded');
  });
});
