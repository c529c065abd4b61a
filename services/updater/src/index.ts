export { type PublishOptions, publish } from './files/publish.ts';
export { Updater } from './kafka/updater.ts';
