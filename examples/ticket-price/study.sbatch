#!/usr/bin/env bash
#SBATCH --job-name=ticket-price
#SBATCH --array=0-3
#SBATCH --output=ticket-price-%a.log

# Before:        simc --static -o ticket-price ticket-price.scenario && sbatch study.sbatch
# A lost shard:  sbatch --array=2 study.sbatch 2/4
# After:         simc merge shard-*.csv --across -o prices.csv
exec ./ticket-price 28 --sweep price=20:80:5 --replications 30 --summary --final --shard "${1:-auto}" -o 'shard-{shard}.csv'
