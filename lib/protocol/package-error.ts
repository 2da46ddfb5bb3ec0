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
  const [reason = ''] = messageOf(cause).split('\n');
  // If the reason names another package, such as the native code for this system, then this one is installed.
  if (/cannot find (?:module|package) '((?:@[^/]+\/)?[^/']+)/i.exec(reason)?.[1] === name)
    return new MissingPackage(name, cause);
  return new SensorError('unsupported', `The package ${name} did not load (${reason}).`, {
    cause,
    hint: `Run \`npm install --include=optional\`, which also brings native code, on a system that ${name} supports.`,
  });
}
