#!/usr/bin/env node
import { EXIT } from './exit.js';

// Node's own status for a crash is 1, which means "no match" here. So the rest, which a broken installation may fail
// to load, is imported late.
process.exitCode = EXIT.error;
await import('./run.js').then(({ run }) => run(process.argv.slice(2))).catch(console.error);
