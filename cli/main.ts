#!/usr/bin/env node
import { loadCompiled } from './code-cache.js';
import { EXIT } from './exit.js';

// Node's own status for a crash is 1, which means "no match" here. So the rest, which a broken installation may fail
// to load, is loaded late.
process.exitCode = EXIT.error;
Promise.resolve()
  .then(() => (loadCompiled('./run.js') as typeof import('./run.js')).run(process.argv.slice(2)))
  .catch(console.error);
