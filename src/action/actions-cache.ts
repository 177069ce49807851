import { existsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isFeatureAvailable, restoreCache, saveCache } from '@actions/cache';
import { messageOf } from '../base/errors.js';
import type { Check } from '../commands/plugin.js';
import { type Session, withSettings } from '../commands/session.js';
import { shortDigest } from '../io/digest.js';
import { relativePath } from '../io/paths.js';
import type { Report } from '../report/report.js';

/**
 * Runs a check between restoring and saving the cache folder. Saving happens here and not in a post step, so a failed
 * check keeps what it learned. Entries of the service cannot change, so each save has a new key under one prefix.
 */
export async function withActionsCache(session: Session, check: Check): Promise<Report> {
  if (!isFeatureAvailable()) return check(session);
  const { settings, variables, log } = session;
  const folder = settings['cache-dir'] ?? join(variables.RUNNER_TEMP ?? tmpdir(), 'pyguard-cache');
  const scope = shortDigest(
    `${relativePath(session.repositoryFolder, session.projectFolder)}\n${settings.environment}`,
  );
  const prefix = `pyguard-1-${process.platform}-${process.arch}-${scope}-`;
  const key = `${prefix}${session.now.getTime()}`;
  const warnAbout = (action: string) => (error: unknown) =>
    log.warn(`Could not ${action} the cache: ${messageOf(error)}`);

  await restoreCache([folder], key, [prefix]).catch(warnAbout('restore'));
  const report = await check(withSettings(session, { 'cache-dir': folder }));
  if (report.upstream?.cacheHit === false && existsSync(folder)) {
    await saveCache([folder], key).catch(warnAbout('save'));
  }
  return report;
}
