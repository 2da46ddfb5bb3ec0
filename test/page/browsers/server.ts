import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { until } from '../../mqtt/mosquitto.js';
import { LOOPBACK } from './tab.js';

/** Starts a program and waits until it listens. Gives a function that ends it, with all that it has started. */
export async function startServer(port: number, program: string, args: string[], env = process.env) {
  const child = spawn(program, args, { env, detached: true, stdio: ['ignore', 'ignore', 'pipe'] });
  await once(child, 'spawn');
  let log = '';
  child.stderr.on('data', (chunk) => (log += chunk));
  const exited = once(child, 'exit');
  const isRunning = () => child.exitCode === null && child.signalCode === null;
  // In a group of its own, it does not hear the terminal's Ctrl+C.
  const kill = () => isRunning() && process.kill(-child.pid, 'SIGTERM');
  process.on('exit', kill);
  const stop = async () => {
    process.off('exit', kill);
    kill();
    await exited;
    child.stderr.destroy();
  };
  const listens = () => {
    const socket = connect(port, LOOPBACK);
    return once(socket, 'connect').then(
      () => socket.destroy(),
      () => false,
    );
  };
  if (await until(async () => !isRunning() || (await listens())).then(isRunning, () => false)) return stop;
  await stop();
  throw new Error(`${program} did not start. ${log}`);
}
