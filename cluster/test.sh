#!/usr/bin/env bash
# Starts a one-node Slurm on loopback, runs array jobs on files, on one stack's pages
# and on one volume, compares them with single runs, and stops what it started.
# It needs root and Debian's slurmctld, slurmd, slurm-client and munge.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
D=$(mktemp -d)
chmod 755 "$D"
started=()
finish() {
	status=$?
	((status == 0)) || tail -n 20 "$D"/*.log >&2 || true
	((${#started[@]} == 0)) || kill "${started[@]}" 2>/dev/null || true
	wait
	rm -rf "$D"
}
trap finish EXIT

export LABELIMG=$D/labelimg SLURM_CONF=$D/slurm.conf
go build -C "$root" -o "$LABELIMG" ./cmd/labelimg
cd "$D"
mkdir state spool in
cat >slurm.conf <<END
ClusterName=test
SlurmctldHost=localhost
SlurmctldPort=16817
SlurmdPort=16818
SlurmUser=root
SlurmdUser=root
AuthType=auth/munge
AuthInfo=socket=$D/socket
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
JobAcctGatherType=jobacct_gather/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
ReturnToService=2
StateSaveLocation=$D/state
SlurmdSpoolDir=$D/spool
SlurmctldPidFile=$D/slurmctld.pid
SlurmdPidFile=$D/slurmd.pid
SlurmctldLogFile=$D/slurmctld.log
SlurmdLogFile=$D/slurmd.log
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=main Nodes=ALL Default=YES State=UP
END

await() {
	for _ in $(seq 100); do
		"$@" 2>/dev/null && return
		sleep 0.3
	done
	echo "gave up waiting for: $*" >&2
	return 1
}
idle() { sinfo --noheader --format=%t | grep -q idle; }

mungekey -c -f -k "$D/key"
munged -F -f --socket "$D/socket" --key-file "$D/key" --pid-file "$D/munge.pid" --seed-file "$D/seed" 2>munge.log &
started+=($!)
await test -S socket
slurmctld -D 2>/dev/null &
started+=($!)
slurmd -D -N localhost 2>/dev/null &
started+=($!)
await idle

for sigma in 15 20 25 30 35 40; do
	"$LABELIMG" denoise "$root/samples/shapes.png" --levels 0:255:40 --sigma $sigma --weight 0.1 -o in/$sigma.png --quiet
done
"$LABELIMG" convert in -o stack.tif

timeout 200 sbatch --wait --array=0-3 "$root/cluster/array.sbatch" denoise in --levels 4 --out-dir array
"$LABELIMG" denoise in --levels 4 --out-dir single
diff -r array single
rm array/30.denoised.png # the fourth input, which is task 3's
timeout 200 sbatch --wait --array=3 "$root/cluster/array.sbatch" denoise in --levels 4 --out-dir array --shard auto/4
diff -r array single

timeout 200 sbatch --wait --array=2-8:3 "$root/cluster/array.sbatch" denoise stack.tif --levels 4 --out-dir pages
"$LABELIMG" convert pages -o joined.tif
"$LABELIMG" denoise stack.tif --levels 4 -o whole.tif
cmp joined.tif whole.tif
echo "the array jobs wrote the same files as single runs"

volume=("$root/samples/costs.npy" --volume --weight 9)
timeout 200 sbatch --wait --array=0-3 "$root/cluster/array.sbatch" solve "${volume[@]}" --out-dir parts
test "$(find parts -name '*.npy' | wc -l)" = 4
"$LABELIMG" convert parts -o joined.npy
# This prints the joined labels' energy, one run's bound, and the gap between them.
"$LABELIMG" solve "${volume[@]}" --evaluate joined.npy -o whole.npy --quiet | tee evaluated
awk '$5 == "gap" && $6 ~ /^[0-9]/ && $6 + 0 <= 1e-3 { within = 1 } END { exit !within }' evaluated
echo "the parts of a volume joined to within 1e-3 of one run's energy"
