export const MANIFEST_TOPIC = 'r301t/site/manifest';

export function topicOf(door: string, name: string): string {
  return `r301t/${door}/${name}`;
}

export function fingerTopic(id: string): string {
  return `r301t/site/finger/${id}`;
}

export function lastLevelOf(topic: string): string {
  return topic.slice(topic.lastIndexOf('/') + 1);
}
