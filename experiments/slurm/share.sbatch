#!/usr/bin/env bash
#SBATCH --job-name=ltrw-share
#SBATCH --requeue
#SBATCH --open-mode=append
# One task of the array that submit.sh starts. A requeued task continues from its saved cells.
set -euo pipefail
config=$1 shares=$2 out=$3
shift 3
exec node "$LTRW_MAIN" run "$config" --shard "$SLURM_ARRAY_TASK_ID/$shares" --out "$out" \
  --jobs "${SLURM_CPUS_PER_TASK:-1}" "$@"
