# Shell functions that run the steps of .ci/run, some of them side by side. Source this file.

logs=$(mktemp -d)
declare -A started=()
skipped=
trap 'for group in "${started[@]}"; do kill -- "-$group" 2>/dev/null || true; done; rm -rf "$logs"' EXIT

step() { printf '\n== %s (at %d:%02d)\n' "$*" $((SECONDS / 60)) $((SECONDS % 60)); }

# start NAME COMMAND... runs it in the background, in a process group that ends with this script.
start() {
  set -m
  "${@:2}" >"$logs/$1" 2>&1 </dev/null &
  started[$1]=$!
  set +m
}

# finish NAME waits for it, prints what it wrote, and has its status.
finish() {
  local status=0
  step "$1"
  wait "${started[$1]}" || status=$?
  unset "started[$1]"
  cat "$logs/$1"
  return $status
}

# needs NAME PATH... fails, and notes that the check is skipped, if one of these files from outside the project is missing.
needs() {
  local path
  for path in "${@:2}"; do
    [[ -e $path ]] && continue
    echo "skipped $1: there is no $path"
    skipped+="${skipped:+, }$1"
    return 1
  done
}

# Waits for all that was started, and prints the last line.
finish_all() {
  local name
  for name in "${!started[@]}"; do finish "$name"; done
  if [[ $skipped ]]; then step "passed, but skipped: $skipped"; else step "all passed, and nothing was skipped"; fi
}
