export type Snapshot = {
  readonly schemaVersion: 1 | 3 | 2;
  readonly job?: { workflow?: string | undefined; name: string; matrix: { readonly [x: string]: string } } | undefined;
  readonly python: { implementation: string; version: string; freeThreaded?: true | undefined };
  readonly platform: {
    os: string;
    architecture: string;
    libc?: string | undefined;
    distribution?: string | undefined;
    release?: string | undefined;
  };
  readonly packages: {
    readonly [x: string]: {
      version?: string | undefined;
      own?: true | undefined;
      license?: string | undefined;
      source?:
        | {
            type: 'path' | 'url' | 'vcs';
            location?: string | undefined;
            commit?: string | undefined;
            subdirectory?: string | undefined;
            editable?: true | undefined;
          }
        | undefined;
      requires?: string[] | undefined;
      declared?: string[] | undefined;
      constrained?: string[] | undefined;
      locked?: string[] | undefined;
    };
  };
  readonly condaPackages: {
    readonly [x: string]: {
      provides?: string[] | undefined;
      declared?: string[] | undefined;
      constrained?: string[] | undefined;
      locked?: string[] | undefined;
      version: string;
      build?: string | undefined;
      channel?: string | undefined;
    };
  };
  readonly startupHooks: { file: string; digest?: string | undefined }[];
  readonly importPath: string[];
  readonly variables: { readonly [x: string]: string | true };
  readonly files: { readonly [x: string]: { digest?: string | undefined; keys?: string[] | undefined } };
  readonly tools: { readonly [x: string]: string };
  readonly toolEnvironments?:
    | {
        readonly [x: string]: {
          packages: { readonly [x: string]: string };
          python?: string | undefined;
          settings?: string | undefined;
        };
      }
    | undefined;
  readonly machine?:
    | {
        image?: string | undefined;
        libraries: { readonly [x: string]: string };
        programs: { readonly [x: string]: string };
      }
    | undefined;
  readonly problems: { rule: string; subject: string; detail: string }[];
  readonly unrecorded?: ('condaPackages' | 'startupHooks' | 'importPath' | 'files')[] | undefined;
};

export type Finding = {
  readonly rule:
    | 'resolution-differs'
    | 'resolution-impossible'
    | 'package-yanked'
    | 'package-vulnerable'
    | 'package-quarantined'
    | 'package-archived'
    | 'package-too-new'
    | 'upgrade-blocked'
    | 'import-broken'
    | 'file-modified'
    | 'library-missing'
    | 'import-undeclared'
    | 'license-denied'
    | 'license-unknown'
    | 'gpu-image-mismatch'
    | 'gpu-driver-in-image'
    | 'gpu-compiler-missing'
    | 'gpu-not-reserved'
    | 'gpu-setup'
    | 'gpu-incompatible'
    | 'dependency-conflict'
    | 'python-unsupported'
    | 'wheel-incompatible'
    | 'environment-broken'
    | 'environment-confused'
    | 'module-shadowed'
    | 'version-inconsistent'
    | 'lower-bound-broken'
    | 'lower-bound-unusable'
    | 'lower-bound-missing'
    | 'upper-bound-unneeded'
    | 'upper-bound-needed'
    | 'requirement-unmet'
    | 'package-unlocked'
    | 'lock-stale'
    | 'lock-unreadable'
    | 'lock-old'
    | 'tool-missing'
    | 'tool-unmet'
    | 'tool-changed'
    | 'tool-shadowed'
    | 'test-failed'
    | 'culprit'
    | 'publish-failed'
    | 'deprecation-new'
    | 'held-back'
    | 'override-expired'
    | 'baseline-missing'
    | 'python-changed'
    | 'platform-changed'
    | 'import-path-changed'
    | 'license-changed'
    | 'startup-hook-added'
    | 'install-failed'
    | 'package-added'
    | 'package-removed'
    | 'package-upgraded'
    | 'package-downgraded'
    | 'package-changed'
    | 'package-rebuilt'
    | 'package-source-changed'
    | 'variable-changed'
    | 'file-changed';
  readonly section:
    | 'python'
    | 'platform'
    | 'packages'
    | 'variables'
    | 'files'
    | 'tools'
    | 'baseline'
    | 'locks'
    | 'requirements'
    | 'health'
    | 'licenses'
    | 'upstream'
    | 'tests';
  readonly severity: 'none' | 'info' | 'minor' | 'major' | 'critical';
  readonly subject: string;
  readonly before?: string | undefined;
  readonly after?: string | undefined;
  readonly message: string;
  readonly reason?: string | undefined;
  readonly fix?: string | undefined;
  readonly because?: string | undefined;
  readonly conda?: true | undefined;
  readonly tool?: string | undefined;
  readonly cause?: 'declared' | 'upstream' | 'runner' | 'transitive' | undefined;
  readonly via?: string[] | undefined;
  readonly dependents?: string[] | undefined;
  readonly importedBy?: string[] | undefined;
  readonly changelog?: string | undefined;
  readonly environments?: string[] | undefined;
  readonly excused?: true | undefined;
  readonly verified?: true | undefined;
  readonly harmless?: true | undefined;
  readonly imported?: boolean | undefined;
  readonly firstBad?: string | undefined;
  readonly lastGood?: string | undefined;
  readonly pin?: string | undefined;
  readonly untested?: true | undefined;
  readonly editUntested?: true | undefined;
  readonly summary?: string | undefined;
  readonly sites?:
    | {
        file: string;
        line: number;
        isTest?: boolean | undefined;
        owner?: string | undefined;
        indirect?: true | undefined;
        untested?: true | undefined;
        uses?: string | undefined;
        error?: string | undefined;
      }[]
    | undefined;
  readonly testsOnly?: true | undefined;
  readonly change?:
    | {
        kind:
          | 'name-removed'
          | 'name-moved'
          | 'module-removed'
          | 'module-moved'
          | 'parameter-removed'
          | 'parameter-required'
          | 'requirement-dropped';
        name: string;
        to?: string | undefined;
        of?: string | undefined;
      }
    | undefined;
  readonly otherChanges?:
    | {
        kind:
          | 'name-removed'
          | 'name-moved'
          | 'module-removed'
          | 'module-moved'
          | 'parameter-removed'
          | 'parameter-required'
          | 'requirement-dropped';
        name: string;
        to?: string | undefined;
        of?: string | undefined;
      }[]
    | undefined;
  readonly quotes?:
    | {
        source: 'changelog' | 'warning';
        version: string;
        text: string;
        file?: string | undefined;
        line?: number | undefined;
      }[]
    | undefined;
  readonly upgrade?: string[] | undefined;
  readonly upgradeFix?: string | undefined;
  readonly reproduce?: string | undefined;
  readonly error?: string | undefined;
  readonly details?: string[] | undefined;
  readonly heldSince?: string | undefined;
  readonly build?: true | undefined;
  readonly wouldBe?: 'none' | 'info' | 'minor' | 'major' | 'critical' | undefined;
  readonly daysBehind?: number | undefined;
  readonly location?: { file: string; line?: number | undefined } | undefined;
};

export type Report = {
  readonly findings: {
    rule:
      | 'resolution-differs'
      | 'resolution-impossible'
      | 'package-yanked'
      | 'package-vulnerable'
      | 'package-quarantined'
      | 'package-archived'
      | 'package-too-new'
      | 'upgrade-blocked'
      | 'import-broken'
      | 'file-modified'
      | 'library-missing'
      | 'import-undeclared'
      | 'license-denied'
      | 'license-unknown'
      | 'gpu-image-mismatch'
      | 'gpu-driver-in-image'
      | 'gpu-compiler-missing'
      | 'gpu-not-reserved'
      | 'gpu-setup'
      | 'gpu-incompatible'
      | 'dependency-conflict'
      | 'python-unsupported'
      | 'wheel-incompatible'
      | 'environment-broken'
      | 'environment-confused'
      | 'module-shadowed'
      | 'version-inconsistent'
      | 'lower-bound-broken'
      | 'lower-bound-unusable'
      | 'lower-bound-missing'
      | 'upper-bound-unneeded'
      | 'upper-bound-needed'
      | 'requirement-unmet'
      | 'package-unlocked'
      | 'lock-stale'
      | 'lock-unreadable'
      | 'lock-old'
      | 'tool-missing'
      | 'tool-unmet'
      | 'tool-changed'
      | 'tool-shadowed'
      | 'test-failed'
      | 'culprit'
      | 'publish-failed'
      | 'deprecation-new'
      | 'held-back'
      | 'override-expired'
      | 'baseline-missing'
      | 'python-changed'
      | 'platform-changed'
      | 'import-path-changed'
      | 'license-changed'
      | 'startup-hook-added'
      | 'install-failed'
      | 'package-added'
      | 'package-removed'
      | 'package-upgraded'
      | 'package-downgraded'
      | 'package-changed'
      | 'package-rebuilt'
      | 'package-source-changed'
      | 'variable-changed'
      | 'file-changed';
    section:
      | 'python'
      | 'platform'
      | 'packages'
      | 'variables'
      | 'files'
      | 'tools'
      | 'baseline'
      | 'locks'
      | 'requirements'
      | 'health'
      | 'licenses'
      | 'upstream'
      | 'tests';
    severity: 'none' | 'info' | 'minor' | 'major' | 'critical';
    subject: string;
    before?: string | undefined;
    after?: string | undefined;
    message: string;
    reason?: string | undefined;
    fix?: string | undefined;
    because?: string | undefined;
    conda?: true | undefined;
    tool?: string | undefined;
    cause?: 'declared' | 'upstream' | 'runner' | 'transitive' | undefined;
    via?: string[] | undefined;
    dependents?: string[] | undefined;
    importedBy?: string[] | undefined;
    changelog?: string | undefined;
    environments?: string[] | undefined;
    excused?: true | undefined;
    verified?: true | undefined;
    harmless?: true | undefined;
    imported?: boolean | undefined;
    firstBad?: string | undefined;
    lastGood?: string | undefined;
    pin?: string | undefined;
    untested?: true | undefined;
    editUntested?: true | undefined;
    summary?: string | undefined;
    sites?:
      | {
          file: string;
          line: number;
          isTest?: boolean | undefined;
          owner?: string | undefined;
          indirect?: true | undefined;
          untested?: true | undefined;
          uses?: string | undefined;
          error?: string | undefined;
        }[]
      | undefined;
    testsOnly?: true | undefined;
    change?:
      | {
          kind:
            | 'name-removed'
            | 'name-moved'
            | 'module-removed'
            | 'module-moved'
            | 'parameter-removed'
            | 'parameter-required'
            | 'requirement-dropped';
          name: string;
          to?: string | undefined;
          of?: string | undefined;
        }
      | undefined;
    otherChanges?:
      | {
          kind:
            | 'name-removed'
            | 'name-moved'
            | 'module-removed'
            | 'module-moved'
            | 'parameter-removed'
            | 'parameter-required'
            | 'requirement-dropped';
          name: string;
          to?: string | undefined;
          of?: string | undefined;
        }[]
      | undefined;
    quotes?:
      | {
          source: 'changelog' | 'warning';
          version: string;
          text: string;
          file?: string | undefined;
          line?: number | undefined;
        }[]
      | undefined;
    upgrade?: string[] | undefined;
    upgradeFix?: string | undefined;
    reproduce?: string | undefined;
    error?: string | undefined;
    details?: string[] | undefined;
    heldSince?: string | undefined;
    build?: true | undefined;
    wouldBe?: 'none' | 'info' | 'minor' | 'major' | 'critical' | undefined;
    daysBehind?: number | undefined;
    location?: { file: string; line?: number | undefined } | undefined;
  }[];
  readonly skipped: {
    section:
      | 'python'
      | 'platform'
      | 'packages'
      | 'variables'
      | 'files'
      | 'tools'
      | 'baseline'
      | 'locks'
      | 'requirements'
      | 'health'
      | 'licenses'
      | 'upstream'
      | 'tests';
    reason: string;
  }[];
  readonly warnings: string[];
  readonly interpreter?: { path: string; reason: string } | undefined;
  readonly baseline?: { file: string; patch?: string | undefined } | undefined;
  readonly review?:
    | {
        accepted: {
          rule:
            | 'resolution-differs'
            | 'resolution-impossible'
            | 'package-yanked'
            | 'package-vulnerable'
            | 'package-quarantined'
            | 'package-archived'
            | 'package-too-new'
            | 'upgrade-blocked'
            | 'import-broken'
            | 'file-modified'
            | 'library-missing'
            | 'import-undeclared'
            | 'license-denied'
            | 'license-unknown'
            | 'gpu-image-mismatch'
            | 'gpu-driver-in-image'
            | 'gpu-compiler-missing'
            | 'gpu-not-reserved'
            | 'gpu-setup'
            | 'gpu-incompatible'
            | 'dependency-conflict'
            | 'python-unsupported'
            | 'wheel-incompatible'
            | 'environment-broken'
            | 'environment-confused'
            | 'module-shadowed'
            | 'version-inconsistent'
            | 'lower-bound-broken'
            | 'lower-bound-unusable'
            | 'lower-bound-missing'
            | 'upper-bound-unneeded'
            | 'upper-bound-needed'
            | 'requirement-unmet'
            | 'package-unlocked'
            | 'lock-stale'
            | 'lock-unreadable'
            | 'lock-old'
            | 'tool-missing'
            | 'tool-unmet'
            | 'tool-changed'
            | 'tool-shadowed'
            | 'test-failed'
            | 'culprit'
            | 'publish-failed'
            | 'deprecation-new'
            | 'held-back'
            | 'override-expired'
            | 'baseline-missing'
            | 'python-changed'
            | 'platform-changed'
            | 'import-path-changed'
            | 'license-changed'
            | 'startup-hook-added'
            | 'install-failed'
            | 'package-added'
            | 'package-removed'
            | 'package-upgraded'
            | 'package-downgraded'
            | 'package-changed'
            | 'package-rebuilt'
            | 'package-source-changed'
            | 'variable-changed'
            | 'file-changed';
          section:
            | 'python'
            | 'platform'
            | 'packages'
            | 'variables'
            | 'files'
            | 'tools'
            | 'baseline'
            | 'locks'
            | 'requirements'
            | 'health'
            | 'licenses'
            | 'upstream'
            | 'tests';
          severity: 'none' | 'info' | 'minor' | 'major' | 'critical';
          subject: string;
          before?: string | undefined;
          after?: string | undefined;
          message: string;
          reason?: string | undefined;
          fix?: string | undefined;
          because?: string | undefined;
          conda?: true | undefined;
          tool?: string | undefined;
          cause?: 'declared' | 'upstream' | 'runner' | 'transitive' | undefined;
          via?: string[] | undefined;
          dependents?: string[] | undefined;
          importedBy?: string[] | undefined;
          changelog?: string | undefined;
          environments?: string[] | undefined;
          excused?: true | undefined;
          verified?: true | undefined;
          harmless?: true | undefined;
          imported?: boolean | undefined;
          firstBad?: string | undefined;
          lastGood?: string | undefined;
          pin?: string | undefined;
          untested?: true | undefined;
          editUntested?: true | undefined;
          summary?: string | undefined;
          sites?:
            | {
                file: string;
                line: number;
                isTest?: boolean | undefined;
                owner?: string | undefined;
                indirect?: true | undefined;
                untested?: true | undefined;
                uses?: string | undefined;
                error?: string | undefined;
              }[]
            | undefined;
          testsOnly?: true | undefined;
          change?:
            | {
                kind:
                  | 'name-removed'
                  | 'name-moved'
                  | 'module-removed'
                  | 'module-moved'
                  | 'parameter-removed'
                  | 'parameter-required'
                  | 'requirement-dropped';
                name: string;
                to?: string | undefined;
                of?: string | undefined;
              }
            | undefined;
          otherChanges?:
            | {
                kind:
                  | 'name-removed'
                  | 'name-moved'
                  | 'module-removed'
                  | 'module-moved'
                  | 'parameter-removed'
                  | 'parameter-required'
                  | 'requirement-dropped';
                name: string;
                to?: string | undefined;
                of?: string | undefined;
              }[]
            | undefined;
          quotes?:
            | {
                source: 'changelog' | 'warning';
                version: string;
                text: string;
                file?: string | undefined;
                line?: number | undefined;
              }[]
            | undefined;
          upgrade?: string[] | undefined;
          upgradeFix?: string | undefined;
          reproduce?: string | undefined;
          error?: string | undefined;
          details?: string[] | undefined;
          heldSince?: string | undefined;
          build?: true | undefined;
          wouldBe?: 'none' | 'info' | 'minor' | 'major' | 'critical' | undefined;
          daysBehind?: number | undefined;
          location?: { file: string; line?: number | undefined } | undefined;
        }[];
        loosened: string[];
      }
    | undefined;
  readonly upstream?: { packagesBehind: number; daysBehind: number; cacheHit: boolean; complete: boolean } | undefined;
  readonly purpose?: 'bounds' | 'pre-releases' | undefined;
  readonly job?: 'passed' | 'failed' | undefined;
  readonly leg?: { job: string; name: string; of?: number | undefined } | undefined;
  readonly testedBounds?: number | undefined;
  readonly patch?: string | undefined;
  readonly forecast?: true | undefined;
  readonly snapshot?:
    | {
        schemaVersion: 1 | 3 | 2;
        job?: { workflow?: string | undefined; name: string; matrix: { readonly [x: string]: string } } | undefined;
        python: { implementation: string; version: string; freeThreaded?: true | undefined };
        platform: {
          os: string;
          architecture: string;
          libc?: string | undefined;
          distribution?: string | undefined;
          release?: string | undefined;
        };
        packages: {
          readonly [x: string]: {
            version?: string | undefined;
            own?: true | undefined;
            license?: string | undefined;
            source?:
              | {
                  type: 'path' | 'url' | 'vcs';
                  location?: string | undefined;
                  commit?: string | undefined;
                  subdirectory?: string | undefined;
                  editable?: true | undefined;
                }
              | undefined;
            requires?: string[] | undefined;
            declared?: string[] | undefined;
            constrained?: string[] | undefined;
            locked?: string[] | undefined;
          };
        };
        condaPackages: {
          readonly [x: string]: {
            provides?: string[] | undefined;
            declared?: string[] | undefined;
            constrained?: string[] | undefined;
            locked?: string[] | undefined;
            version: string;
            build?: string | undefined;
            channel?: string | undefined;
          };
        };
        startupHooks: { file: string; digest?: string | undefined }[];
        importPath: string[];
        variables: { readonly [x: string]: string | true };
        files: { readonly [x: string]: { digest?: string | undefined; keys?: string[] | undefined } };
        tools: { readonly [x: string]: string };
        toolEnvironments?:
          | {
              readonly [x: string]: {
                packages: { readonly [x: string]: string };
                python?: string | undefined;
                settings?: string | undefined;
              };
            }
          | undefined;
        machine?:
          | {
              image?: string | undefined;
              libraries: { readonly [x: string]: string };
              programs: { readonly [x: string]: string };
            }
          | undefined;
        problems: { rule: string; subject: string; detail: string }[];
        unrecorded?: ('condaPackages' | 'startupHooks' | 'importPath' | 'files')[] | undefined;
      }
    | undefined;
  readonly parts?:
    | {
        baseline?: { file: string; patch?: string | undefined } | undefined;
        snapshot?:
          | {
              schemaVersion: 1 | 3 | 2;
              job?:
                { workflow?: string | undefined; name: string; matrix: { readonly [x: string]: string } } | undefined;
              python: { implementation: string; version: string; freeThreaded?: true | undefined };
              platform: {
                os: string;
                architecture: string;
                libc?: string | undefined;
                distribution?: string | undefined;
                release?: string | undefined;
              };
              packages: {
                readonly [x: string]: {
                  version?: string | undefined;
                  own?: true | undefined;
                  license?: string | undefined;
                  source?:
                    | {
                        type: 'path' | 'url' | 'vcs';
                        location?: string | undefined;
                        commit?: string | undefined;
                        subdirectory?: string | undefined;
                        editable?: true | undefined;
                      }
                    | undefined;
                  requires?: string[] | undefined;
                  declared?: string[] | undefined;
                  constrained?: string[] | undefined;
                  locked?: string[] | undefined;
                };
              };
              condaPackages: {
                readonly [x: string]: {
                  provides?: string[] | undefined;
                  declared?: string[] | undefined;
                  constrained?: string[] | undefined;
                  locked?: string[] | undefined;
                  version: string;
                  build?: string | undefined;
                  channel?: string | undefined;
                };
              };
              startupHooks: { file: string; digest?: string | undefined }[];
              importPath: string[];
              variables: { readonly [x: string]: string | true };
              files: { readonly [x: string]: { digest?: string | undefined; keys?: string[] | undefined } };
              tools: { readonly [x: string]: string };
              toolEnvironments?:
                | {
                    readonly [x: string]: {
                      packages: { readonly [x: string]: string };
                      python?: string | undefined;
                      settings?: string | undefined;
                    };
                  }
                | undefined;
              machine?:
                | {
                    image?: string | undefined;
                    libraries: { readonly [x: string]: string };
                    programs: { readonly [x: string]: string };
                  }
                | undefined;
              problems: { rule: string; subject: string; detail: string }[];
              unrecorded?: ('condaPackages' | 'startupHooks' | 'importPath' | 'files')[] | undefined;
            }
          | undefined;
        test?:
          | {
              command?: string | undefined;
              outcome: 'passed' | 'failed';
              blame?: 'dependencies' | 'code' | 'flaky' | 'undecided' | undefined;
              runs: number;
              wholeRuns?: number | undefined;
              runsToCulprit?: number | undefined;
              counts?: { passed: number; failed: number; skipped: number } | undefined;
              failures?:
                | {
                    id: string;
                    file?: true | undefined;
                    blame: 'dependencies' | 'code' | 'flaky' | 'undecided';
                    culprits?: string[] | undefined;
                    unconfirmed?: true | undefined;
                  }[]
                | undefined;
              earlier?: true | undefined;
              unchanged?: true | undefined;
            }
          | undefined;
        advance?: 'failed' | 'unchanged' | 'moved' | undefined;
        locks?: { file: string; text: string }[] | undefined;
        environment: string;
        project: string;
        severity: 'none' | 'info' | 'minor' | 'major' | 'critical';
        passed: boolean;
        failOn: 'minor' | 'major' | 'critical' | 'never';
        name: string;
      }[]
    | undefined;
  readonly test?:
    | {
        command?: string | undefined;
        outcome: 'passed' | 'failed';
        blame?: 'dependencies' | 'code' | 'flaky' | 'undecided' | undefined;
        runs: number;
        wholeRuns?: number | undefined;
        runsToCulprit?: number | undefined;
        counts?: { passed: number; failed: number; skipped: number } | undefined;
        failures?:
          | {
              id: string;
              file?: true | undefined;
              blame: 'dependencies' | 'code' | 'flaky' | 'undecided';
              culprits?: string[] | undefined;
              unconfirmed?: true | undefined;
            }[]
          | undefined;
        earlier?: true | undefined;
        unchanged?: true | undefined;
      }
    | undefined;
  readonly advance?: 'failed' | 'unchanged' | 'moved' | undefined;
  readonly locks?: { file: string; text: string }[] | undefined;
  readonly environment: string;
  readonly project: string;
  readonly severity: 'none' | 'info' | 'minor' | 'major' | 'critical';
  readonly passed: boolean;
  readonly failOn: 'minor' | 'major' | 'critical' | 'never';
  readonly schemaVersion: 1;
};

export type Format = 'text' | 'json' | 'markdown' | 'junit' | 'sarif' | 'codequality' | 'html' | 'side-by-side';

export type Options = {
  readonly python?: string | undefined;
  readonly variables?: readonly string[] | undefined;
  readonly files?: readonly string[] | undefined;
  readonly tools?:
    | {
        [x: string]:
          | string
          | {
              version?: string | undefined;
              args?: string[] | undefined;
              pattern?: string | undefined;
              scheme?: 'semver' | 'pep440' | 'exact' | 'presence' | undefined;
              'exit-codes'?: number[] | undefined;
              os?: ('linux' | 'macos' | 'windows')[] | undefined;
              flavor?: string | undefined;
              optional?: boolean | undefined;
              tags?: string[] | undefined;
            };
      }
    | undefined;
  readonly workflow?: readonly string[] | undefined;
  readonly baseline?: string | undefined;
  readonly locks?: readonly string[] | undefined;
  readonly upstream?: boolean | undefined;
  readonly test?: string | undefined;
  readonly environment?: string | undefined;
  readonly project?: string | undefined;
  readonly remote?: string | undefined;
  readonly config?: string | undefined;
  readonly 'fail-on'?: 'minor' | 'major' | 'critical' | 'never' | undefined;
  readonly 'allow-declared'?: boolean | undefined;
  readonly shell?: 'bash' | 'sh' | 'pwsh' | 'cmd' | undefined;
  readonly 'test-result'?: string | undefined;
  readonly 'test-log'?: string | undefined;
  readonly 'test-timeout'?: string | undefined;
  readonly rerun?: 'failed' | 'all' | undefined;
  readonly 'allow-verified'?: boolean | undefined;
  readonly 'bisect-timeout'?: string | undefined;
  readonly 'target-python'?: string | undefined;
  readonly only?:
    | readonly (
        | 'python'
        | 'platform'
        | 'packages'
        | 'variables'
        | 'files'
        | 'tools'
        | 'baseline'
        | 'locks'
        | 'requirements'
        | 'health'
        | 'licenses'
        | 'upstream'
        | 'tests'
      )[]
    | undefined;
  readonly ignore?: readonly string[] | undefined;
  readonly overrides?:
    | {
        rule?:
          | 'resolution-differs'
          | 'resolution-impossible'
          | 'package-yanked'
          | 'package-vulnerable'
          | 'package-quarantined'
          | 'package-archived'
          | 'package-too-new'
          | 'upgrade-blocked'
          | 'import-broken'
          | 'file-modified'
          | 'library-missing'
          | 'import-undeclared'
          | 'license-denied'
          | 'license-unknown'
          | 'gpu-image-mismatch'
          | 'gpu-driver-in-image'
          | 'gpu-compiler-missing'
          | 'gpu-not-reserved'
          | 'gpu-setup'
          | 'gpu-incompatible'
          | 'dependency-conflict'
          | 'python-unsupported'
          | 'wheel-incompatible'
          | 'environment-broken'
          | 'environment-confused'
          | 'module-shadowed'
          | 'version-inconsistent'
          | 'lower-bound-broken'
          | 'lower-bound-unusable'
          | 'lower-bound-missing'
          | 'upper-bound-unneeded'
          | 'upper-bound-needed'
          | 'requirement-unmet'
          | 'package-unlocked'
          | 'lock-stale'
          | 'lock-unreadable'
          | 'lock-old'
          | 'tool-missing'
          | 'tool-unmet'
          | 'tool-changed'
          | 'tool-shadowed'
          | 'test-failed'
          | 'culprit'
          | 'publish-failed'
          | 'deprecation-new'
          | 'held-back'
          | 'override-expired'
          | 'baseline-missing'
          | 'python-changed'
          | 'platform-changed'
          | 'import-path-changed'
          | 'license-changed'
          | 'startup-hook-added'
          | 'install-failed'
          | 'package-added'
          | 'package-removed'
          | 'package-upgraded'
          | 'package-downgraded'
          | 'package-changed'
          | 'package-rebuilt'
          | 'package-source-changed'
          | 'variable-changed'
          | 'file-changed'
          | undefined;
        subject?: string | undefined;
        severity: 'none' | 'info' | 'minor' | 'major' | 'critical';
        reason?: string | undefined;
        until?: string | undefined;
      }[]
    | undefined;
  readonly 'calendar-versions'?: readonly string[] | undefined;
  readonly 'tool-files'?: readonly string[] | undefined;
  readonly 'tool-tags'?: readonly string[] | undefined;
  readonly 'allow-licenses'?: readonly string[] | undefined;
  readonly 'deny-licenses'?: readonly string[] | undefined;
  readonly 'version-files'?: (string | { file: string; pattern: string })[] | undefined;
  readonly 'max-lock-age'?: string | undefined;
  readonly smoke?: boolean | undefined;
  readonly deep?: boolean | undefined;
  readonly 'min-release-age'?: string | undefined;
  readonly 'build-sdists'?: boolean | undefined;
  readonly cache?: boolean | undefined;
  readonly 'cache-dir'?: string | undefined;
  readonly 'cache-ttl'?: string | undefined;
  readonly timeout?: string | undefined;
};

/** The live environment, as `pyguard accept` would record it. */
export declare function snapshot(options?: Options): Promise<Snapshot>;

/** Compares two snapshots, such as a parsed baseline and the result of `snapshot`. */
export declare function diff(before: Snapshot, after: Snapshot, options?: Options): Promise<Report>;

/** What `pyguard check` does, without a comment. It rejects where the command would exit with code 2. */
export declare function check(options?: Options): Promise<Report>;

/** `color` is for text, and `bytes` is the most UTF-8 that Markdown may have. */
export declare function render(
  report: Report,
  format: Format,
  options?: {
    color?: boolean;
    bytes?: number;
  },
): Promise<string>;
