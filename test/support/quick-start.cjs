// Preloaded into the Node processes of a test run, which starts the product well over a hundred times. Much of a start
// goes on finding and compiling the same two thousand modules, and Node 20 has no cache for either. So the first
// process records that work in the folder TEST_START_CACHE, and the others reuse it. Any other file, such as those of
// the installed package, is loaded as usual.
const fs = require('node:fs');
const Module = require('node:module');
const { dirname, join } = require('node:path');
const { setFlagsFromString } = require('node:v8');
const { Script } = require('node:vm');

// Optimising Prisma's WebAssembly takes longer than it saves in a process that lives for a minute.
setFlagsFromString('--no-wasm-dynamic-tiering');
setFlagsFromString('--no-wasm-tier-up');
// V8 refuses code that was compiled under other flags, and the host sets this one halfway through its start.
setFlagsFromString('--heap-growing-percent=200');

const [INDEX, CODE] = ['index.json', 'code.bin'].map((name) => join(process.env.TEST_START_CACHE, name));
const resolveFilename = Module._resolveFilename;
const compile = Module.prototype._compile;

/**
 * Replaces Node's module resolution. `find` is given a key for the request, and a function that resolves it as usual.
 */
function resolveWith(find) {
  Module._resolveFilename = (request, parent, ...rest) => {
    const resolve = () => resolveFilename.call(Module, request, parent, ...rest);
    const [, options] = rest;
    return parent && !options?.paths ? find(`${parent.path}\n${request}`, resolve) : resolve();
  };
}

/** Replaces Node's compilation. `scriptOf` returns a module's script, or undefined to leave the module to Node. */
function compileWith(scriptOf) {
  Module.prototype._compile = function (source, file, ...rest) {
    const script = scriptOf(source, file);
    if (!script) return compile.call(this, source, file, ...rest);
    const ownRequire = Object.assign((id) => this.require(id), {
      resolve: (request, options) => Module._resolveFilename(request, this, false, options),
      cache: require.cache,
      main: process.mainModule,
    });
    return script.runInThisContext().call(this.exports, this.exports, ownRequire, this, file, dirname(file));
  };
}

const newScript = (source, filename, cachedData) => new Script(Module.wrap(source), { filename, cachedData });

function record() {
  const [paths, scripts] = [{}, new Map()];
  resolveWith((name, resolve) => (paths[name] = resolve()));
  // A script of ours can have neither a shebang nor a dynamic import, nor be an ES module.
  compileWith((source, file) =>
    /^#!|\bimport\(|^(import|export) /m.test(source) ? undefined : scripts.set(file, newScript(source, file)).get(file),
  );
  // The cache is written at exit, so that it includes the functions that V8 compiled only when they were called.
  process.on('exit', () => {
    const places = {};
    let position = 0;
    for (const [file, script] of scripts) {
      const code = script.createCachedData();
      fs.appendFileSync(CODE, code);
      places[file] = { position, length: code.length };
      position += code.length;
    }
    fs.writeFileSync(INDEX, JSON.stringify({ paths, places }));
  });
}

function reuse() {
  const { paths, places } = JSON.parse(fs.readFileSync(INDEX, 'utf8'));
  const descriptor = fs.openSync(CODE);
  resolveWith((name, resolve) => paths[name] ?? resolve());
  compileWith((source, file) => {
    if (!places[file]) return undefined;
    const code = Buffer.allocUnsafe(places[file].length);
    fs.readSync(descriptor, code, places[file]);
    return newScript(source, file, code);
  });
}

if (fs.existsSync(INDEX)) reuse();
else record();
