#!/bin/sh
# Runs one labelimg command as a Slurm job array. Each task takes its share of the
# files, or of one stack's or volume's pages, and a second submission does only what is missing.
#
#   sbatch --array=0-15 cluster/array.sbatch denoise scans/ --out-dir clean/ --report clean/report.jsonl
#
#SBATCH --job-name=labelimg
#SBATCH --output=labelimg-%A_%a.log
exec "${LABELIMG:-labelimg}" "$@" --shard auto --skip-existing
