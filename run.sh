#!/usr/bin/env bash
# Makes .venv if needed, then runs a recipe or the tests.
#
#   ./run.sh                                 the main job, recipes/jupiter
#   ./run.sh recipes/an4 [snakemake options]
#   ./run.sh test [pytest options]
set -euo pipefail
cd "$(dirname "$0")"

find_python() {
    for name in ${PYTHON:-} python3 python3.13 python3.12 python3.11 python; do
        if "$name" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$name"
            return
        fi
    done
    echo "ANGIE needs Python 3.11 or later. Install it, or name it in PYTHON." >&2
    return 1
}

wanted="$(pwd) $(cat pyproject.toml constraints.txt | cksum)"
if [ "$(cat .venv/installed 2>/dev/null)" != "$wanted" ]; then
    echo "Installing ANGIE into .venv" >&2
    if ! .venv/bin/python -m pip --version >/dev/null 2>&1; then
        python=$(find_python)
        "$python" -m venv .venv
    fi
    .venv/bin/python -m pip install --disable-pip-version-check -c constraints.txt -e '.[test]'
    echo "$wanted" >.venv/installed
fi

if [ "${1:-}" = test ]; then
    exec .venv/bin/python -m pytest "${@:2}"
fi
exec .venv/bin/python -m snakemake "$@"
