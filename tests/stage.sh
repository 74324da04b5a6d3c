# shellcheck shell=bash
# Runs test stages, each to its end whatever the others do, and totals what their runners count.

passed=0 failed=0 skipped=0

# Prints "PASSED FAILED SKIPPED" from the closing lines of Automake, pytest, Node's test runner,
# or a script that closes on "NAME: N passed, N failed", which then stands for all before it.
count_results() {
    awk '
        function add_counts() {
            for (i = 2; i <= NF; i++) {
                if ($i ~ /^passed/) passed += $(i - 1)
                if ($i ~ /^(failed|error)/) failed += $(i - 1)
                if ($i ~ /^skipped/) skipped += $(i - 1)
            }
        }
        /^# (PASS:|pass) +[0-9]+$/ { passed += $3 }
        /^# (FAIL:|XPASS:|ERROR:|fail) +[0-9]+$/ { failed += $3 }
        /^# (SKIP:|skipped) +[0-9]+$/ { skipped += $3 }
        /^(=+ )?[0-9]+ (passed|failed|error|skipped).* in [0-9.]+s/ { add_counts() }
        /^[a-z]+: [0-9]+ passed, [0-9]+ failed/ { passed = failed = skipped = 0; add_counts() }
        END { print passed + 0, failed + 0, skipped + 0 }
    ' "$1"
}

# stage TITLE COMMAND... A command that fails without counting a failure counts as one.
stage() {
    local title=$1 log status=0 counts
    local TIMEFORMAT="<== $title: %0R s; processor time %0U s user, %0S s system"
    shift
    log=$(mktemp)
    echo "==> $title"
    time (
        set -o pipefail
        "$@" 2>&1 </dev/null | tee "$log"
    ) || status=$?
    read -ra counts < <(count_results "$log")
    rm -f "$log"
    if ((status != 0 && counts[1] == 0)); then
        counts[1]=1
    fi
    passed=$((passed + counts[0])) failed=$((failed + counts[1])) skipped=$((skipped + counts[2]))
    if ((counts[1])); then
        echo "FAILED: $title"
    fi
}

# unit_tests BUILD
unit_tests() {
    make -s -C "$1" -j "$(nproc)" --no-print-directory check VERBOSE=1 |
        sed -uE '/^  (AR|CC|CCLD|GEN) /d'
}

# system_tests BUILD PATH... The slowest are listed, since CI's time is short.
system_tests() {
    ABUT_BUILD=$1 /usr/bin/python3 -m pytest -q -rfEs --tb=short --durations=5 -n "$(nproc)" "${@:2}"
}

# finish_stages PREFIX prints the totals, and fails if any test did or none ran.
finish_stages() {
    echo "$1$passed passed, $failed failed$( ((skipped)) && echo ", $skipped skipped")"
    ((failed == 0 && passed > 0))
}
