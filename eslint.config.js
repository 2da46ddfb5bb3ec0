import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

const node = { regex: '^(node:|serialport$|usb$)', message: 'This code also runs in a browser.' };
const layers = (...names) => ({
  regex: `(^|/)(${names.join('|')})/`,
  message: 'Imports point one way: see the table in docs/architecture.md.',
});
const insides = { regex: '(^|/)(link|library)/(?!index\\.js$)', message: 'This folder is entered by its index.js.' };
const libBeyondProtocol = {
  regex: '/lib/(?!protocol/|link/(transport|line/trace)\\.js$|formats/(text|report)\\.js$)',
  message: 'A transport sees only the protocol, the Transport and TraceEvent types, text and reports.',
};
const otherTransport = {
  regex: '^(\\.\\./)+(uart|usb|tcp|web-serial|simulator|recording|cli)/',
  message: 'A transport stands alone, so that none loads the native code of another.',
};
const clientCodecs = {
  regex: '/lib/protocol/((core-)?commands?|codes|layout|confirmation|parameters)\\.js$',
  message: 'The simulator reads each command by itself, so that one mistake cannot pass on both sides.',
};
const internals = (...allowed) => ({
  regex: `^(\\.\\./)+(lib/(?!(${['(door/|selftest/|people/(file/)?)?index', ...allowed].join('|')})\\.js$)|transports/(?!([a-z-]+/index|tcp/telnet|recording/(decode|format))\\.js$)|dist/)`,
  message: 'Use a public entry point.',
});
const otherAdapter = { regex: '^(\\.\\./)+(mqtt|http|log|page|cli)/', message: 'No adapter knows another.' };
const wallClock = { regex: '^rxjs$', importNames: ['debounceTime'], message: 'It reads the wall clock, which jumps.' };
const forbid = (files, ...patterns) => ({
  files,
  rules: { 'no-restricted-imports': ['error', { patterns: [...patterns, wallClock] }] },
});
const outside = layers('transports', 'integrations', 'cli');
/** The folders of lib, each of which may import only those before it. */
const LAYERS = ['protocol', 'link', 'library', 'settings', 'glass', 'flows', 'interop'];
const above = (name) => LAYERS.slice(LAYERS.indexOf(name) + 1);

export default defineConfig(
  globalIgnores(['**/dist/', '**/.angular/', '**/.cache/', 'docs/api/']),
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['test/**', 'examples/**'], extends: [ts.configs.recommended] },
  { files: ['test/**'], languageOptions: { globals: globals.mocha } },
  {
    files: ['{lib,transports,integrations,cli}/**/*.{ts,tsx}'],
    extends: [ts.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/switch-exhaustiveness-check': ['error', { considerDefaultExhaustiveForUnions: true }],
    },
  },
  {
    files: ['lib/**', 'transports/{recording,simulator,web-serial}/**'],
    ignores: ['lib/people/file/**', 'lib/site/**'],
    rules: { 'no-restricted-globals': ['error', 'Buffer', 'process', 'setImmediate', 'setTimeout', 'setInterval'] },
  },
  forbid(['lib/**'], node, outside, insides),
  LAYERS.slice(0, -2).map((name) =>
    forbid([`lib/${name}/**`], node, outside, insides, layers('formats', ...above(name))),
  ),
  forbid(['lib/formats/**', 'lib/{events,prompts}.ts'], node, outside, layers(...above('protocol'))),
  forbid(['lib/flows/**'], node, outside, insides, layers(...above('flows'))),
  forbid(['lib/selftest/**'], node, outside, insides, layers('people', 'door', 'site', 'interop')),
  forbid(['lib/people/**'], node, outside, insides, layers('door', 'site', ...above('library'))),
  forbid(['lib/door/**'], node, outside, insides, layers('site', ...above('library'))),
  forbid(['lib/site/**'], outside, layers(...above('protocol')), { regex: '^mqtt', message: 'A site knows no MQTT.' }),
  forbid(['lib/people/file/**'], outside, layers(...above('protocol'))),
  forbid(['transports/**'], libBeyondProtocol, otherTransport),
  forbid(['transports/{recording,web-serial}/**'], libBeyondProtocol, otherTransport, node),
  forbid(['transports/simulator/**'], libBeyondProtocol, otherTransport, node, clientCodecs),
  forbid(['integrations/**'], internals('door/for-adapters', 'site/(index|keys)', 'events', 'prompts'), otherAdapter),
  forbid(['cli/**'], internals('door/for-adapters')),
  forbid(['examples/**'], internals()),
);
