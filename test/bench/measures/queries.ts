import type { Visits } from '@pairway/network';
import type { QueryEngine } from '@pairway/query';
import { type Lab, unitsOf } from '../lab.ts';
import { loadMatrix } from '../peers/matrix.ts';
import { loadRawPairs } from '../peers/raw-pairs.ts';
import { loadSql } from '../peers/sql.ts';
import { type Column, format, ratio, seconds, summarise, takeTurns } from '../samples.ts';
import { askQuestions, check, PlainRouter, type Question, recount } from '../truth.ts';
import type { Workload } from '../workloads.ts';

const QUESTION_COUNT = 20_000;
/** A slow contender gets as many questions as it answers in about this long. */
const SECONDS_PER_RUN = 0.5;
const WARM_UP_COUNT = 200;

type Answerer = (questions: Question[]) => Promise<number[]> | number[];

const inBatch =
  (engine: QueryEngine): Answerer =>
  async (questions) =>
    (await engine.answerAll(questions.map(({ request }) => request))).map(unitsOf);

const oneByOne =
  (engine: QueryEngine): Answerer =>
  async (questions) => {
    const answers: number[] = [];
    for (const { request } of questions) answers.push(unitsOf(await engine.answer(request)));
    return answers;
  };

/** Path queries a second. Pairway also finds each path; a peer is given it, unless its name says Dijkstra. */
export async function measureQueries(lab: Lab, workload: Workload): Promise<Column> {
  const { table, stops } = workload;
  const questions = askQuestions(workload, QUESTION_COUNT);
  const expected = recount(table, questions);
  const timed = async (who: string, answer: Answerer): Promise<() => Promise<number>> => {
    const rateOver = async (count: number): Promise<number> => {
      let answers: number[] = [];
      const some = questions.slice(0, count);
      const taken = await seconds(async () => {
        answers = await answer(some);
      });
      check(who, answers, expected.slice(0, count));
      return some.length / taken;
    };
    const countFor = (rate: number): number => Math.max(WARM_UP_COUNT, Math.round(SECONDS_PER_RUN * rate));
    const count = countFor(await rateOver(countFor(await rateOver(WARM_UP_COUNT))));
    await rateOver(count);
    return () => rateOver(count);
  };

  await lab.clear();
  const usedBytes = async (): Promise<number> => Number(/used_memory:(\d+)/.exec(await lab.redis.info('memory'))?.[1]);
  const onRedis = await lab.install('redis', lab.model(workload), table);
  const [ledgerKeys, totalBytes] = [await lab.redis.keys('pw:{default}:*'), await usedBytes()];
  const ledgerBytes = await Promise.all(ledgerKeys.map((key) => lab.redis.call('MEMORY', 'USAGE', key, 'SAMPLES', 0)));
  const indexBytes = ledgerBytes.reduce((left: number, bytes) => left - Number(bytes), totalBytes);

  const embedded = await lab.install('embedded', lab.model(workload), table);
  const [sql, sum, router] = [await loadSql(table), loadMatrix(table, stops.ids.length), new PlainRouter(workload)];
  const rates = await takeTurns(2 * lab.runs + 1, {
    redis: await timed('Pairway on Redis', inBatch(onRedis.engine)),
    raw: await timed('HMGET', await loadRawPairs(lab.redis, table)),
    embedded: await timed('Pairway embedded', inBatch(embedded.engine)),
    singly: await timed('Pairway embedded', oneByOne(embedded.engine)),
    sql: await timed('DuckDB', sql.answer),
    dijkstra: await timed('Dijkstra', (some) =>
      some.map(({ from, to }) => sum(router.pathOf(router.visits(from, to) as Visits))),
    ),
    matrix: await timed('the matrix', (some) => some.map(sum)),
  });
  sql.close();
  return {
    'stops on a path, mean': format(
      questions.reduce((total, { stops: met }) => total + met.length, 0) / questions.length,
    ),
    '**Pairway on Redis**': summarise(rates.redis),
    'raw pairs by `HMGET`, path given': summarise(rates.raw),
    '– Pairway on Redis beside that': ratio(rates.redis, rates.raw),
    '**Pairway embedded**': summarise(rates.embedded),
    'the same, one call for each query': summarise(rates.singly),
    'DuckDB, path given': summarise(rates.sql),
    '– Pairway embedded beside that': ratio(rates.embedded, rates.sql),
    'Dijkstra and a dense matrix': summarise(rates.dijkstra),
    '– Pairway embedded beside those': ratio(rates.embedded, rates.dijkstra),
    'the matrix alone, path given': summarise(rates.matrix),
    'non-zero cells, millions': format(onRedis.cells / 1e6),
    'Redis bytes a cell': format(indexBytes / onRedis.cells),
  };
}
