// The file that bash reads before each step of a watched job. It must suit bash 3.2, and change nothing that a script sees.
import { shellQuote } from '../base/text.js';
import { HOLD_VARIABLE, RUN_VARIABLE } from '../environment/startup-file.js';
import { RUNNER_MODULES } from '../runners/runner-table.js';
import { IN_STEP_VARIABLE } from './watch-variables.js';

export const STARTUP_FILE = 'pyguard-watch.pth';

export interface HookOptions {
  readonly folder: string;
  /** The project reads `PYTHONPATH`, so that it must not get a value where it has none. */
  readonly isHidden: boolean;
  /** What separates the folders of `PYTHONPATH`. */
  readonly delimiter: string;
  /** The job's own `BASH_ENV`. */
  readonly earlier?: string;
}

/** These make their environment and start its Python in one go. With the others, something may read the variable first. */
const STARTS_PYTHON = '*uv\\ *run\\ * | *uvx\\ * | *pipx\\ run\\ * | *poetry\\ run\\ * | *pdm\\ run\\ * | *hatch\\ *';
const MAY_READ_IT = '*PYTHONPATH* | *env-file* | *make* | *just* | *task* | *npm* | *bash* | *.sh* | *\\ ./*';

/** recording.ts reads the files that it leaves in `steps`. */
export function stepHook({ folder, isHidden, delimiter, earlier }: HookOptions): string {
  const script = String.raw`
pyguard_reach() {
  local site
  for site in "$1"/lib/p*3*/site-packages "$1"/Lib/site-packages; do
    if [ -d "$site" ] && [ ! -e "$site/${STARTUP_FILE}" ] && cp "$pyguard_folder/${STARTUP_FILE}" "$site"; then
      echo "$site/${STARTUP_FILE}" >>"$pyguard_folder/placed"
    fi
  done
}

# An earlier step may have set up another Python or uv, which the hold has not reached yet.
pyguard_follow() {
  local python programs
  python=$(type -P python || type -P python3) || return 0
  [ -z "$pyguard_hidden" ] || { pyguard_reach "#{python%/*}"; pyguard_reach "#{python%/*/*}"; }
  [ -d "#{${HOLD_VARIABLE}:-}" ] || return 0
  programs="$python $(type -aP uv)"
  if [ ! -f "$pyguard_folder/programs" ] || [ "$programs" != "$(<"$pyguard_folder/programs")" ]; then
    echo "$programs" >"$pyguard_folder/programs"
    ${RUN_VARIABLE}= "$python" -I "$${HOLD_VARIABLE}/pyguard_hold.py" --reach
  fi
  [[ ! -f $${HOLD_VARIABLE}/bin/uv || $${HOLD_VARIABLE} != /* || $(type -P uv) == "$${HOLD_VARIABLE}"/* ]] || PATH=$${HOLD_VARIABLE}/bin:$PATH
}

pyguard_step_start() {
  local name program first
  pyguard_step=$pyguard_folder/steps/$$-$RANDOM pyguard_script=#{BASH_EXECUTION_STRING:-}
  [ -n "$pyguard_script" ] || [ ! -f "$0" ] || pyguard_script=$(<"$0")
  pyguard_follow
  printf '%s\0' "$PWD" "$0" >"$pyguard_step.start"
  # What the script starts has the job's own BASH_ENV again.
  if [ "#{BASH_ENV:-}" = "$pyguard_folder/hook.sh" ]; then ${earlier ? `BASH_ENV=${shellQuote(earlier)}` : 'unset BASH_ENV'}; fi
  if [ -z "$pyguard_hidden" ] || [ -n "#{PYTHONPATH:-}" ]; then
    [[ #{PYTHONPATH:-} == *"$pyguard_folder"* ]] || export PYTHONPATH=$pyguard_folder#{PYTHONPATH:+"${delimiter}"$PYTHONPATH}
  fi
  # pipx has a tool's Python ignore PYTHONPATH.
  for name in ${RUNNER_MODULES.join(' ')} pytest; do
    program=$(type -P "$name") && read -r -n 500 first <"$program" && [[ $first == '#!/'*/bin/python* ]] || continue
    first=#{first:2}
    [[ -z $pyguard_hidden && $first != *' -'* ]] || pyguard_reach "#{first%/bin/*}"
  done
}

# Where PYTHONPATH must stay unset, a new environment gets the .pth file, and one command at a time may borrow the variable.
pyguard_before_command() {
  local name
  [ "#{PYTHONPATH:-}" != "$pyguard_folder" ] || unset PYTHONPATH
  for name in "#{VIRTUAL_ENV:-.venv}" "#{UV_PROJECT_ENVIRONMENT:-.venv}" "#{CONDA_PREFIX:-venv}"; do
    [[ $name == [/\\]* || $name == ?:* ]] || name=$PWD/$name
    pyguard_reach "$name"
  done
  # A regular expression would overwrite the script's BASH_REMATCH.
  case $1 in
    ${MAY_READ_IT}) ;;
    ${STARTS_PYTHON}) [ -n "#{PYTHONPATH+set}" ] || export PYTHONPATH=$pyguard_folder ;;
  esac
}

pyguard_step_end() {
  local name
  set +eux
  trap - DEBUG
  [ "$1" != 0 ] || return 0
  umask 077
  {
    printf '%s\0' "$2" "$pyguard_script" "$PWD"
    for name in $(compgen -e); do printf '%s=%s\0' "$name" "#{!name}"; done
  } >"$pyguard_step.failed"
}

pyguard_folder=${shellQuote(folder)} pyguard_hidden=${isHidden ? 'yes' : ''}
if [ "#{${RUN_VARIABLE}:-}" = "$pyguard_folder" ] && [ -z "#{${IN_STEP_VARIABLE}:-}" ] && [ -d "$pyguard_folder/steps" ]; then
  export ${IN_STEP_VARIABLE}=1
  pyguard_step_start >/dev/null 2>&1 || true
  trap '{ pyguard_step_end "$?" "$BASH_COMMAND"; } 2>/dev/null' EXIT
  # The last word keeps $_ as it was.
  [ -z "$pyguard_hidden" ] || trap '{ pyguard_before_command "$BASH_COMMAND" "$_" || true "$_"; } 2>/dev/null' DEBUG
fi
`;
  // The shell's own expansions are written with # above, since the template would take them. The braces hide it from `bash -x`.
  const own = `{${script.replaceAll('#{', '${')}} 2>/dev/null\n`;
  return earlier ? `if [ -f ${shellQuote(earlier)} ]; then . ${shellQuote(earlier)}; fi\n${own}` : own;
}
