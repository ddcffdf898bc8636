#!/bin/sh
# Prints the first Python that works, of the versions given or else of those that we prefer:
# pyjags needs 3.12 or later.
[ $# -gt 0 ] || set -- 3.12 3.13 3.14 3.11
for version in "$@"; do
    for python in "python$version" "${PYENV_ROOT:-$HOME/.pyenv}/versions/$version".*/bin/python python3; do
        if "$python" -c "import sys, ensurepip; sys.exit(not sys.version.startswith('$version.'))" 2>/dev/null; then
            command -v "$python"
            exit
        fi
    done
done
echo "Found no Python of version $*. Name one: make PYTHON=/path/to/python" >&2
exit 1
