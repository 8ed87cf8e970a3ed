// Preloaded into the product: no name but localhost resolves, so that a host in an example is never called.
const dns = require('node:dns');

const [lookup, lookupLater] = [dns.lookup, dns.promises.lookup];
const isLocal = (name) => name === 'localhost' || name === '127.0.0.1';
const notFound = (name) => Object.assign(new Error(`getaddrinfo ENOTFOUND ${name}`), { code: 'ENOTFOUND' });

dns.lookup = (name, ...rest) => (isLocal(name) ? lookup(name, ...rest) : process.nextTick(rest.at(-1), notFound(name)));
dns.promises.lookup = (name, options) => (isLocal(name) ? lookupLater(name, options) : Promise.reject(notFound(name)));
