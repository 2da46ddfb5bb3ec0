import { messageOf, SensorError } from './error.js';
import { Unavailable } from './unavailable.js';

/** An optional dependency is not installed. */
export class MissingPackage extends Unavailable {
  constructor(name: string, cause: unknown) {
    super(`This needs the optional package ${name}, which is not installed.`, {
      cause,
      hint: 'Run `npm install --include=optional` in your project, or add that flag to the command that installed r301t.',
    });
  }
}

/** Explains why an optional dependency did not load. `cause` is what `import` or `require` failed with. */
export function packageError(name: string, cause: unknown): SensorError {
  const code = typeof cause === 'object' && cause !== null && 'code' in cause ? cause.code : undefined;
  if (code === 'MODULE_NOT_FOUND' || code === 'ERR_MODULE_NOT_FOUND') return new MissingPackage(name, cause);
  return new SensorError('unsupported', `The package ${name} did not load (${messageOf(cause)}).`, {
    cause,
    hint: `Run \`npm install --include=optional\`, which also brings native code, on a system that ${name} supports.`,
  });
}
