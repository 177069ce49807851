import { finding, type Finding } from '../../report/finding.js';
import type { Snapshot } from '../../baseline/snapshot-schema.js';

export function comparePython(old: Snapshot['python'], now: Snapshot['python']): Finding[] {
  const from = old.version.split('.');
  const to = now.version.split('.');
  const steps = [
    [old.implementation !== now.implementation, 'critical', 'another implementation'],
    [old.freeThreaded !== now.freeThreaded, 'critical', `free-threading is now ${now.freeThreaded ? 'on' : 'off'}`],
    [from[0] !== to[0], 'critical', 'another major version'],
    [from[1] !== to[1], 'major', 'another feature release, with other wheels and another standard library'],
    [old.version !== now.version, 'minor', 'another patch release'],
  ] as const;
  const [, severity, reason] = steps.find(([differs]) => differs) ?? [];
  if (!severity) return [];
  const label = ({ implementation, version, freeThreaded }: Snapshot['python']): string =>
    `${old.implementation === now.implementation ? '' : `${implementation} `}${version}${freeThreaded ? 't' : ''}`;
  const before = label(old);
  const after = label(now);
  const fix = `Set up Python ${before} in this job, for instance through \`.python-version\`.`;
  return [
    finding('python-changed', 'python', `Python went from ${before} to ${after}: ${reason}.`, {
      severity,
      before,
      after,
      reason,
      fix,
    }),
  ];
}

export function comparePlatform(old: Snapshot['platform'], now: Snapshot['platform']): Finding[] {
  const release = (platform: Snapshot['platform']): string =>
    [platform.distribution, platform.release].join(' ').trim();
  const aspects = [
    ['os', 'operating system', 'critical', old.os, now.os],
    ['architecture', 'architecture', 'critical', old.architecture, now.architecture],
    ['libc', 'C library', 'critical', old.libc, now.libc],
    ['distribution', 'system release', 'major', release(old), release(now)],
  ] as const;
  // Under another operating system, the C library and the release differ as a matter of course.
  return aspects.slice(0, old.os === now.os ? undefined : 2).flatMap(([subject, words, severity, before, after]) => {
    if (!before || !after || before === after) return [];
    const fix =
      severity === 'major'
        ? `Pin the runner or the image to ${before}.`
        : 'Give each platform its own baseline with `--environment NAME`, and take the one for CI from its report with `pyguard accept --from`.';
    const message = `The ${words} went from ${before} to ${after}.`;
    return [
      finding('platform-changed', subject, message, { severity, before, after, reason: `another ${words}`, fix }),
    ];
  });
}
