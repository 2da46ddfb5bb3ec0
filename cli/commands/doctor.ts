import type { Command } from 'commander';
import type { Diagnosis } from '../../lib/index.js';
import type { Context } from '../context.js';
import { onModule } from '../door/ask.js';
import { EXIT } from '../exit.js';
import type { Line } from '../output/line.js';

export function addDoctor(command: Command, context: Context): void {
  command.description('find the baud rate, test the line, and see what the module can do').action(async () => {
    const diagnosis = await onModule(context, (door) => door.doctor());
    context.output.event(diagnosis, ...report(diagnosis));
    if (diagnosis.errorRate === null) context.output.endWith(EXIT.error);
  });
}

function report({ findings, errorRate, abilities = [] }: Diagnosis): Line[] {
  const lines = findings.flatMap(({ code, message, hint }): Line[] => [
    { text: message, tone: code === 'working' ? 'good' : 'warning' },
    `  ${hint}`,
  ]);
  if (errorRate === null) return lines;
  const can = abilities.map(({ works, message }): Line => ({
    text: message,
    tone: works === false ? 'warning' : 'quiet',
  }));
  return [...lines, ...can, `Error rate on the line: ${Math.round(errorRate * 100)}%`];
}
