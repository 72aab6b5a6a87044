#!/bin/sh
# Runs one labelimg command as a Slurm job array. Each task takes its share of the
# files, or of one stack's or volume's pages, and a second submission does only what is missing.
#
#   sbatch --array=0-15 cluster/array.sbatch denoise scans/ --out-dir clean/ --report clean/report.jsonl
#   sbatch --array=3 cluster/array.sbatch denoise scans/ --out-dir clean/ --shard auto/16    # one task again
#
#SBATCH --job-name=labelimg
#SBATCH --output=labelimg-%A_%a.log
command=$1
shift
# A flag that is given twice has its last value, so the caller's --shard wins.
exec "${LABELIMG:-labelimg}" "$command" --shard auto --skip-existing "$@"
