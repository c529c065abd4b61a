// Usage: npm run bench -- [PART…] [--workload NAME]… [--runs N]. It prints the tables of docs/performance.md.
import { cpus, totalmem } from 'node:os';
import { parseArgs } from 'node:util';
import { Lab } from './lab.ts';
import { measureFeed } from './measures/feed.ts';
import { measureQueries } from './measures/queries.ts';
import { type Column, format, markdownTable } from './samples.ts';
import { WORKLOADS, type Workload } from './workloads.ts';

const COMPARISONS: Record<string, (lab: Lab, workload: Workload) => Promise<Column>> = {
  feed: measureFeed,
  queries: measureQueries,
};

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { workload: { type: 'string', multiple: true }, runs: { type: 'string', default: '3' } },
});
const data = process.env.PAIRWAY_TEST_DATA ?? '';
const parts = positionals.length > 0 ? positionals : Object.keys(COMPARISONS);
const names = flags.workload ?? (data ? Object.keys(WORKLOADS) : ['generated-city']);
const lab = await Lab.open(Number(flags.runs));
try {
  for (const name of names) {
    const workload = await WORKLOADS[name](data);
    for (const part of parts) console.log(markdownTable({ [name]: await COMPARISONS[part](lab, workload) }));
  }
} finally {
  await lab.close();
}
