import { readdirSync } from 'node:fs';

/** The tests that wait for programs, ports or real timers, and so gain from running side by side. The longest lead. */
const WAITING = [
  ...['transports/conformance', 'transports/usb/faults', 'cli/commands', 'cli/running', 'cli/door', 'cli/serial'],
  ...['testing/', 'people/file.', 'cli/', 'examples/', 'transports/tcp', 'transports/uart', 'transports/usb/wire'],
];

const all = readdirSync('test', { recursive: true })
  .filter((name) => name.endsWith('.test.ts'))
  .map((name) => name.replaceAll('\\', '/'));
export const waiting = [...new Set(WAITING.flatMap((start) => all.filter((name) => name.startsWith(start))))];
export const computing = all.filter((name) => !waiting.includes(name));
