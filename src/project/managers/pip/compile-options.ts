// The options of pip-compile, `uv pip compile` and `uv export`. An option that is not here makes a file skipped.

const list = (text: string): ReadonlySet<string> => new Set(text.split(/\s+/));

/** Options with a value, which is either modelled or cannot make the pins disagree with their inputs. */
export const VALUED =
  list(`-c --constraint --constraints --override --overrides --exclude --excludes --extra --no-extra --group
  --no-group --only-group --package --prune --script --no-emit-package --unsafe-package -p --python --python-version
  --python-platform --project --directory -o --output-file --format --annotation-style --newline --custom-compile-command -b
  --build-constraint --build-constraints --index --default-index -i --index-url --extra-index-url -f --find-links --index-strategy
  --keyring-provider --torch-backend --trusted-host --allow-insecure-host --cert --client-cert -P --upgrade-package
  --upgrade-group --resolution --resolver --prerelease --prerelease-package --fork-strategy --exclude-newer
  --exclude-newer-package --uploaded-prior-to --no-binary --only-binary --no-binary-package --no-build-package
  --no-build-isolation-package --no-editable-package -C --config-setting --config-settings --config-settings-package --link-mode
  --cache-dir --refresh-package --color --max-rounds --config`);

/** The same for switches. Each also stands for its form with `--no-`. */
const SWITCHES =
  list(`--all-extras --all-groups --all-packages --dev --only-dev --default-groups --universal --strip-extras
  --strip-markers --deps --annotate --header --hashes --generate-hashes --reuse-hashes --allow-unsafe --editable --locked --frozen
  --upgrade -U --pre --rebuild -r --refresh --cache -n --index --build --binary --build-isolation --require-build-hashes --system
  --managed-python --python-downloads --system-certs --native-tls --offline --progress --config --quiet --verbose --preview`);

export function isKnownSwitch(name: string): boolean {
  if (VALUED.has(name)) return false;
  return /^--(?:no-)?emit-|^-[qv]+$/.test(name) || SWITCHES.has(name.replace(/^--no-/, '--'));
}
