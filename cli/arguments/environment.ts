import type { SensorOptions } from '../../lib/index.js';
import type { CommonFlags } from './common.js';
import { hex32, word, type Parser } from './values.js';

/** A variable that stands in for a flag. An empty one counts as unset. */
export function fromEnvironment<T>(name: string, parser: (name: string) => Parser<T>): T | undefined {
  const text = process.env[name]?.trim();
  return text ? parser(name)(text) : undefined;
}

export function doorIdOf({ door }: CommonFlags): string | undefined {
  return door ?? fromEnvironment('R301T_DOOR', word);
}

export function sensorOptions(flags: CommonFlags): SensorOptions {
  const { address, password, pairing, packetPause, sunlight, timeout, replyTimeout } = flags;
  return {
    address,
    password: password ?? fromEnvironment('R301T_PASSWORD', hex32),
    pairing: pairing ?? fromEnvironment('R301T_PAIRING', () => String),
    packetPause,
    sunlight,
    timeouts: { finger: timeout, command: replyTimeout },
  };
}
