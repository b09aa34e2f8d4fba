# Runs commands side by side, and prints the output of each when it ends. Sourced by `run`.

wanted=("$@")
started=()
logs="$PWD/target/ci-logs"
rm -rf "$logs"
mkdir -p "$logs"
# Most checks keep one core busy, and some wait.
slots=$(($(env -u OMP_NUM_THREADS nproc) + 1))

# start NAME COMMAND...: runs the command in the background, once a slot is free.
start() {
    while (($(jobs -pr | wc -l) >= slots)); do wait -n || true; done
    started+=("$1")
    record "$@" &
}

# As `start`, unless other checks were asked for.
check() {
    if ((${#wanted[@]} == 0)) || [[ " ${wanted[*]} " == *" $1 "* ]]; then start "$@"; fi
}

record() {
    local log="$logs/$1.log" TIMEFORMAT="== $1 took %0R s, and %0U + %0S s of processor time"
    printf '\n== %s (from %d s)\n' "$1" "$SECONDS" >"$log"
    # The builds mostly run in turn and take longest, so the others give way to them.
    [[ $1 == build* ]] || renice -n 5 -p "$BASHPID" >/dev/null || true
    # Within `if` or before `||`, the shell would carry on past a failure in the command.
    set +e
    { time (set -e; "${@:2}"); } >>"$log" 2>&1
    if (($? == 0)); then touch "$logs/$1.passed"; fi
    flock "$logs" cat "$log"
}

# Waits for all that was started, and ends the run unless those, and any that it names, have passed.
finish() {
    wait
    local name failed=()
    for name in "${started[@]}" "$@"; do
        [[ -e "$logs/$name.passed" ]] || [[ " ${failed[*]} " == *" $name "* ]] || failed+=("$name")
    done
    if ((${#failed[@]})); then
        printf '\nNot passed: %s\n' "${failed[*]}" >&2
        exit 1
    fi
}

trap 'kill $(jobs -p) 2>/dev/null || true' EXIT
