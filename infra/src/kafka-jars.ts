import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, readFile, rename, rm } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { requireTool, run } from './tools.ts';

const POM = fileURLToPath(new URL('../kafka.pom.xml', import.meta.url));
const COPY_DEPENDENCIES = 'org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies';

/** The folder of the broker's jars in the user's cache. The first call fetches them. */
export async function kafkaJars(): Promise<string> {
  const cache = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'pairway');
  const digest = createHash('sha256')
    .update(await readFile(POM))
    .digest('hex');
  const jars = join(cache, `kafka-${digest.slice(0, 12)}`);
  if (existsSync(jars)) return jars;

  requireTool('mvn');
  console.error(`Kafka is missing: fetching its jars with Maven into ${jars}.`);
  await mkdir(cache, { recursive: true });
  // Renamed when complete, so that an interrupted fetch is never taken for the cache.
  const partial = await mkdtemp(`${jars}.partial-`);
  try {
    const goal = [COPY_DEPENDENCIES, '-DincludeScope=runtime', `-DoutputDirectory=${partial}`];
    await run('mvn', ['--batch-mode', '--quiet', '--file', POM, ...goal]).catch((error) => {
      throw new Error(`Maven could not fetch Kafka:\n${error.stdout}${error.stderr}`);
    });
    await rename(partial, jars);
  } catch (error) {
    const fetchedMeanwhile = existsSync(jars);
    if (!fetchedMeanwhile) throw error;
  } finally {
    await rm(partial, { recursive: true, force: true });
  }
  return jars;
}
