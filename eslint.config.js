import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

const node = { regex: '^(node:|serialport$|usb$)', message: 'This code also runs in a browser.' };
const layers = (...names) => ({
  regex: `(^|/)(${names.join('|')})/`,
  message: 'Imports point one way: interop → flows → link → protocol, and formats → protocol.',
});
const libBeyondProtocol = {
  regex: '/lib/(?!protocol/|link/transport\\.js$)',
  message: 'A transport sees only the protocol and the Transport type.',
};
const otherTransport = {
  regex: '^(\\.\\./)+(uart|usb|web-serial|simulator|cli)/',
  message: 'A transport stands alone, so that none loads the native code of another.',
};
const clientCodecs = {
  regex: '/lib/protocol/(commands?|layout|confirmation|parameters)\\.js$',
  message: 'The simulator reads each command by itself, so that one mistake cannot pass on both sides.',
};
const internals = {
  regex: '^(\\.\\./)+(lib/(?!index\\.js$)|transports/(?![a-z-]+/index\\.js$)|dist/)',
  message: 'Use a public entry point.',
};
const forbid = (files, ...patterns) => ({ files, rules: { 'no-restricted-imports': ['error', { patterns }] } });
const outside = layers('transports', 'cli');

export default defineConfig(
  globalIgnores(['**/dist/', '**/.angular/', '**/.cache/', 'docs/api/']),
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['test/**', 'examples/**'], extends: [ts.configs.recommended] },
  { files: ['test/**'], languageOptions: { globals: globals.mocha } },
  {
    files: ['{lib,transports,cli}/**/*.ts'],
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
    files: ['lib/**', 'transports/{simulator,web-serial}/**'],
    rules: { 'no-restricted-globals': ['error', 'Buffer', 'process', 'setImmediate', 'setTimeout', 'setInterval'] },
  },
  forbid(['lib/**'], node, outside),
  forbid(['lib/protocol/**'], node, outside, layers('link', 'flows', 'formats', 'interop')),
  forbid(['lib/formats/**'], node, outside, layers('link', 'flows', 'interop')),
  forbid(['lib/link/**'], node, outside, layers('flows', 'formats', 'interop')),
  forbid(['lib/flows/**'], node, outside, layers('interop')),
  forbid(['transports/**'], libBeyondProtocol, otherTransport),
  forbid(['transports/web-serial/**'], libBeyondProtocol, otherTransport, node),
  forbid(['transports/simulator/**'], libBeyondProtocol, otherTransport, node, clientCodecs),
  forbid(['cli/**', 'examples/**'], internals),
);
