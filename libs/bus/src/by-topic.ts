import type { Topic } from '#events';

export function byTopic<Item>(items: readonly Item[], topicOf: (item: Item) => Topic): [Topic, Item[]][] {
  const groups = new Map<Topic, Item[]>();
  for (const item of items) {
    const topic = topicOf(item);
    const group = groups.get(topic);
    if (group) group.push(item);
    else groups.set(topic, [item]);
  }
  return [...groups];
}
