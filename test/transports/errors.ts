import { expect } from 'chai';
import { from, lastValueFrom, type ObservableInput } from 'rxjs';
import { SensorError } from '../../lib/protocol/error.js';

/** The `SensorError` that some work ends in. */
export async function errorOf(work: ObservableInput<unknown>): Promise<SensorError> {
  const outcome = await lastValueFrom(from(work), { defaultValue: undefined }).catch((error: unknown) => error);
  expect(outcome).to.be.instanceOf(SensorError);
  return outcome as SensorError;
}

export function expectInvalid(create: () => unknown, message: RegExp): void {
  expect(create).to.throw(SensorError, message).with.property('code', 'invalid-argument');
}
