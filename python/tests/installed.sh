#!/usr/bin/env bash
# Usage: installed.sh PYTHON WHEEL
# Tests the package as users get it, in new environments outside the checkout. PYTHON lends them pip, NumPy and pytest.
set -euo pipefail
python=$1 wheel=$(realpath "$2") checkout=$(realpath "$(dirname "$0")/../..")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
unset PYTHONPATH

site() { "$1" -c 'import sysconfig; print(sysconfig.get_path("purelib"))'; }

# check NAME SOURCE PYTEST_ARGUMENT...
check() {
	"$python" -m venv --without-pip "$1"
	site "$python" >"$(site "$1/bin/python")/lent.pth"
	"$1/bin/python" -m pip install --quiet --no-index --no-cache-dir "$2"
	PATH=$scratch/$1/bin:$PATH python -m pytest --quiet -p no:cacheprovider --basetemp "$1.tests" -W error "${@:3}"
}

check wheel "$wheel" "$checkout/python/tests"
check git "git+file://$checkout" "$checkout/python/tests/test_install.py"
