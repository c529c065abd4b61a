export { checkTopicName, KafkaCluster, type KafkaSettings, type Watermarks } from './cluster.ts';
export type { OutgoingMessage, Producer } from './producer.ts';
export type { Fetched, IncomingMessage, Subscription } from './subscription.ts';
