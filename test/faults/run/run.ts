import { Random } from '@pairway/arrays';
import { readStatus, verifyIndex } from '@pairway/dataset';
import { expect } from 'vitest';
import { expectExactAnswers } from '../../stores/harness.ts';
import { FAULTS } from './catalogue.ts';
import { World } from './world.ts';

/** The seed fixes the events and the order of the faults. Where each one strikes depends on the machine's timing. */
export async function runFaults({ seed, eventCount, faultCount, names = Object.keys(FAULTS), cli = undefined }) {
  const random = new Random(seed);
  const world = await World.start(new Random(seed + 1), cli);
  const schedule = [];
  while (schedule.length < faultCount)
    schedule.push(...Array.from(random.permutation(names.length), (index) => names[index]));

  for (const [index, name] of schedule.slice(0, faultCount).entries()) {
    console.log(`seed ${seed}, fault ${index + 1} of ${faultCount}, after ${world.feed.sent} events: ${name}`);
    let isStriking = true;
    const load = (async () => {
      await world.feed.send(Math.ceil(eventCount / faultCount));
      while (isStriking) await Promise.all([world.feed.send(100), new Promise((resolve) => setTimeout(resolve, 50))]);
    })();
    await FAULTS[name](world, random).finally(() => {
      isStriking = false;
    });
    await load;
    await world.cluster.settled();
    await world.makeProgress();
  }

  // Only the updaters may bring the index up to date: nothing here writes.
  await world.drain();
  const { dataset, engine, table } = world.reader;
  const status = await world.until(() => readStatus(dataset).then((read) => read.indexLag === 0 && read));
  const { recount, sent, junk } = world.feed;
  const { applied, duplicates, outdated, rejected } = status.events;
  expect(await table(), 'the ledger').toEqual(recount.table());
  expect({ counted: applied + duplicates + outdated + rejected, rejected }).toEqual({ counted: sent, rejected: junk });
  await expectExactAnswers(engine, recount, world.town, random, 500);
  expect(await verifyIndex(dataset)).toMatchObject({ isSound: true });
  console.log(`${sent} events under ${faultCount} faults are counted exactly:`, status.events);
}
