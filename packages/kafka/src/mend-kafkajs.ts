import { createRequire } from 'node:module';
import { decompress as unzstd } from 'fzstd';
import kafkajs from 'kafkajs';
import { hideAborted, type RawPartition } from './aborted.ts';

// kafkajs is no longer maintained, so its version is pinned and what it lacks is mended here, once, on loading.
const require = createRequire(import.meta.url);
const { CompressionCodecs, CompressionTypes } = kafkajs;

// Only gzip is built in. Pairway reads the others and never writes them.
CompressionCodecs[CompressionTypes.Snappy] = require('kafkajs-snappy');
CompressionCodecs[CompressionTypes.LZ4] = () => ({ decompress: require('lz4-napi').decompressFrame });
CompressionCodecs[CompressionTypes.ZSTD] = () => ({ decompress: async (bytes: Buffer) => Buffer.from(unzstd(bytes)) });

// An idle connection would set a timer about every millisecond.
const requestQueue = require('kafkajs/src/network/requestQueue').prototype;
const scheduleCheck = requestQueue.scheduleCheckPendingRequests;
requestQueue.scheduleCheckPendingRequests = function (this: { pending: unknown[] }): void {
  if (this.pending.length > 0) scheduleCheck.call(this);
};

// A batch with nothing but transaction markers or aborted records would be passed over unseen, and a position kept
// outside Kafka has to move past those too.
require('kafkajs/src/consumer/batch').prototype.isEmpty = () => false;

// It repeats a failed fetch in silence, although that may be the only sign that a topic was recreated.
let failedFetchCount = 0;
export const countFailedFetches = (): number => failedFetchCount;

// Its own filter lets aborted records through where transactions overlap, or where a key is four zero bytes.
const broker = require('kafkajs/src/broker').prototype;
const fetchRecords = broker.fetch;
broker.fetch = async function (request: unknown): Promise<unknown> {
  const reply: { responses: { partitions: RawPartition[] }[] } = await fetchRecords
    .call(this, request)
    .catch((error: unknown) => {
      failedFetchCount++;
      throw error;
    });
  for (const { partitions } of reply.responses) partitions.forEach(hideAborted);
  return reply;
};
