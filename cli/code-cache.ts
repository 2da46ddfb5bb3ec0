import { existsSync, readFileSync } from 'node:fs';
import { createRequire, Module } from 'node:module';
import { Script } from 'node:vm';

/** Where the build leaves V8's bytecode for a file. Any other Node finds none, and compiles the source as usual. */
export function cacheOf(path: string): string {
  return `${path}.${process.version}-${process.platform}-${process.arch}.cache`;
}

export function compile(path: string): Script {
  const cachedData = existsSync(cacheOf(path)) ? readFileSync(cacheOf(path)) : undefined;
  return new Script(Module.wrap(readFileSync(path, 'utf8')), { filename: path, cachedData });
}

/** Loads a file of the bundle as `require` would, but from its bytecode, so that V8 need not compile it. */
export function loadCompiled(name: string): unknown {
  const require = createRequire(import.meta.filename);
  const path = require.resolve(name);
  const module = new Module(path);
  const body = compile(path).runInThisContext() as (exports: unknown, require: unknown, module: Module) => void;
  body(module.exports, require, module);
  // The files that are loaded later require this one, and must get the same copy.
  require.cache[path] = Object.assign(module, { loaded: true });
  return module.exports;
}
