import type { Command } from 'commander';
import type { Context } from '../context.js';

export function addSiteKey(command: Command, { output }: Context): void {
  command.description('make the keys for a site of many doors').action(async () => {
    const keys = (await import('../../integrations/mqtt/index.js')).createSiteKeys();
    output.event(
      { type: 'site-key', ...keys },
      'For the leader:',
      `R301T_SITE_KEY=${keys.leaderKey}`,
      'For each follower:',
      `R301T_SITE_KEY=${keys.followerKey}`,
    );
  });
}
