#!/usr/bin/env bash
#SBATCH --job-name=ltrw-merge
# Joins the shares once every task of the array has ended. submit.sh starts it.
set -euo pipefail
exec node "$LTRW_MAIN" merge "$1" --out "$2" --report
