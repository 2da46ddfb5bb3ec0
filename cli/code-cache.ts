import { readFileSync } from 'node:fs';
import { createRequire, Module } from 'node:module';
import { join } from 'node:path';
import { Script } from 'node:vm';
import { crc32 } from 'node:zlib';

const CHECKSUM_BYTES = 4;

/** Where the build leaves V8's bytecode for a file. Any other Node finds none, and compiles the source as usual. */
export function cacheOf(path: string): string {
  return `${path}.${process.version}-${process.platform}-${process.arch}.cache`;
}

/** V8 checks only the lengths of the source and the bytecode, and crashes on damage. So a cache starts with this. */
export function checksumOf(source: Buffer, bytecode: Buffer): Buffer {
  const checksum = Buffer.alloc(CHECKSUM_BYTES);
  checksum.writeUInt32BE(crc32(bytecode, crc32(source)));
  return checksum;
}

/** The cached bytecode of a file, if it can be read, is whole, and was made from this source. */
export function bytecodeOf(path: string, source = readFileSync(path)): Buffer | undefined {
  try {
    const cache = readFileSync(cacheOf(path));
    const bytecode = cache.subarray(CHECKSUM_BYTES);
    return checksumOf(source, bytecode).equals(cache.subarray(0, CHECKSUM_BYTES)) ? bytecode : undefined;
  } catch {
    return undefined;
  }
}

export function compile(path: string, source = readFileSync(path)): Script {
  return new Script(Module.wrap(source.toString()), { filename: path, cachedData: bytecodeOf(path, source) });
}

/** Loads a file of the bundle as `require` would, but it and those that it requires from their bytecode if they have any. */
export function loadCompiled(name: string): unknown {
  const require = createRequire(import.meta.filename);
  const load = (id: string): unknown => {
    const path = join(import.meta.dirname, id);
    const source = id.startsWith('./') && !require.cache[path] && readFileSync(path);
    // Only in a file that Node has loaded does `import()` work.
    if (!source || /[^.]import\(/.test(source.toString()))
      return (require.cache[path]?.exports as unknown) ?? require(id);
    const module = (require.cache[path] = Object.assign(new Module(path), { loaded: true }));
    const body = compile(path, source).runInThisContext() as (...wrapped: unknown[]) => void;
    body(module.exports, Object.assign(load, require), module, path, import.meta.dirname);
    return module.exports;
  };
  return load(name);
}
