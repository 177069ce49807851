# shellcheck shell=sh disable=SC2030,SC2031
pyguard_own=$(mktemp -d)
if (
export PYGUARD_INPUT_MODE=watch PYGUARD_INPUT_FOLDER="$pyguard_own" BASH_ENV=
# Installs PyGuard into a throwaway environment and runs it. Every input arrives in a variable.
set -eu

base=$(command -v python3 || command -v python) || {
  echo 'pyguard: this image has no Python on its PATH.' >&2
  exit 2
}
source=$PYGUARD_INPUT_SOURCE
case $source in
  *'{version}'*) source=${source%%'{version}'*}$PYGUARD_INPUT_VERSION${source#*'{version}'} ;;
esac

# A watched job needs the environment again at its end, and names a folder for it.
own=${PYGUARD_INPUT_FOLDER:-}
if [ -z "$own" ]; then
  own=$(mktemp -d)
  trap 'rm -rf "$own"' EXIT
fi
(
  # These are meant for the project's packages, and would stop this install or send it elsewhere.
  unset PIP_CONSTRAINT PIP_NO_DEPS PIP_PREFIX PIP_PYTHON PIP_REQUIRE_HASHES PIP_TARGET PIP_USER PYTHONPATH
  # In the project's folder, pyenv obeys a .python-version that this image may not have.
  { "$base" -I -m venv "$own" || (cd / && "$base" -I -m venv "$own"); } &&
    "$own/bin/python" -I -m pip install --quiet --disable-pip-version-check --no-input -- "$source"
) || {
  echo 'pyguard: could not install PyGuard. Check the inputs source and version.' >&2
  exit 2
}

if [ -n "${PYGUARD_INPUT_TOKEN_NAME:-}" ] && token=$(printenv "$PYGUARD_INPUT_TOKEN_NAME"); then
  export PYGUARD_TOKEN="$token"
fi
# A shell runs a trap only while it waits, so PyGuard runs in the background. On a signal it ends the tests itself.
"$own/bin/python" -I -m pyguard_ci ci &
pyguard=$!
trap 'kill "$pyguard"; wait "$pyguard"; exit 143' HUP INT TERM
status=0
wait "$pyguard" || status=$?

# CircleCI persists nothing after a step has failed, so the orb fails the job in a later step. It writes a switch as 1 or true.
case ${PYGUARD_INPUT_PERSIST_REPORT:-} in
  1 | true) [ -d pyguard-output/reports ] && echo "$status" >pyguard-output/exit-code && exit 0 ;;
esac
[ "$status" = 0 ] || exit "$status"

# CircleCI sources this file before each later step.
if [ "${PYGUARD_INPUT_MODE:-}" = hold ] && [ -n "${BASH_ENV:-}" ]; then
  cat pyguard-output/hold.sh >>"$BASH_ENV"
fi
); then
  cat "$pyguard_own/start.sh" >>"$BASH_ENV"
else
  echo 'pyguard: this job is not watched, and goes on as it would without PyGuard.' >&2
fi
