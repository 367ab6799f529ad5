#!/usr/bin/env bash
# Submits an experiment to Slurm as an array job, and a job that merges its shares afterwards.
#
#   submit.sh CONFIG SHARES OUT [flags of `ltrw run`]
#
# OUT must be on a file system that all nodes share. Slurm's own variables, such as
# SBATCH_PARTITION and SBATCH_TIMELIMIT, apply to both jobs. CPUS sets the cores per share.
# Prints the two job ids.
set -euo pipefail

if [ $# -lt 3 ] || ! [[ $2 =~ ^[1-9][0-9]*$ ]]; then
  echo "usage: submit.sh CONFIG SHARES OUT [flags of ltrw run]" >&2
  exit 2
fi
config=$1 shares=$2 out=$3
shift 3
here=$(cd "$(dirname "$(readlink -f "$0")")" && pwd)
export LTRW_MAIN="$here/../../dist/cli/main.js"

refuse() {
  echo "submit.sh: $1" >&2
  exit 2
}

flags=()
for flag in "$@"; do
  case $flag in
    --report | --report=*) ;; # The merge job always builds the report, and a share cannot.
    --shard | --shard=* | --out | --out=*) refuse "SHARES and OUT set ${flag%%=*}; drop that flag" ;;
    --dry-run | --dry-run=*) refuse "--dry-run would leave no share; pass it to ltrw run itself" ;;
    *) flags+=("$flag") ;;
  esac
done
set -- ${flags[@]+"${flags[@]}"}

# An array's indices must stay below MaxArraySize, which is 1001 unless the cluster says otherwise.
size=$(scontrol show config 2>/dev/null | awk '$1 == "MaxArraySize" { print $3 }') || true
if [ "${#shares}" -gt 9 ] || [ "$shares" -ge "${size:-1001}" ]; then
  refuse "Slurm's MaxArraySize is ${size:-1001 by default}, so SHARES must be below that"
fi

# Bad input should show now, and not after the wait in the queue.
node "$LTRW_MAIN" run "$config" --shard "1/$shares" --out "$out" "$@" --dry-run >/dev/null
mkdir -p "$out"

array=$(sbatch --parsable --array="1-$shares" --cpus-per-task="${CPUS:-1}" \
  --output="$out/slurm-%A-%a.out" "$here/share.sbatch" "$config" "$shares" "$out" "$@")
# "afterany": if a share fails, the merge still runs, and names it.
merge=$(sbatch --parsable --dependency="afterany:${array%%;*}" \
  --output="$out/slurm-%j-merge.out" "$here/merge.sbatch" "$config" "$out")
echo "${array%%;*} ${merge%%;*}"
