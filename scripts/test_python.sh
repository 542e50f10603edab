#!/usr/bin/env bash
# Builds the wheel without link-time optimisation, installs it in an environment of its own, and tests it.
# The arguments go to pytest. With `--spark` it also tests owlfull.spark, which needs Java 17.
set -euo pipefail
cd "$(dirname "$0")/.."
environment=target/python-tests

python3 -m venv "$environment"
export PATH="$PWD/$environment/bin:$PATH"
pip install --quiet --requirement python/tests/requirements.txt 'maturin>=1.17,<2'
if [[ " $* " == *" --spark "* ]]; then
    pip install --quiet pyspark==4.3.0
fi
rm -rf "$environment/wheels"
maturin build --profile dev --out "$environment/wheels"
pip install --quiet --force-reinstall --no-deps "$environment"/wheels/*.whl
pytest -p no:cacheprovider python/tests "$@"
