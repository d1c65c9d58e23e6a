# Shell functions that run the steps of .ci/run, some of them side by side. Source this file.

logs=$(mktemp -d)
declare -A started=()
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
