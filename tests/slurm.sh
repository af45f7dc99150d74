#!/bin/bash
# Starts a one-node Slurm on loopback in the current folder, analyses a dataset on it, and kills one task.
# Then an ordinary user submits twice to a hidden partition.
# Usage, as root: slurm.sh HYPERBENCH DATASET
set -euo pipefail
hyperbench=$1 dataset=$2

if [ -z "${IN_NAMESPACE:-}" ] && unshare --net true 2> /dev/null; then
    IN_NAMESPACE=1 exec unshare --net bash "$0" "$@"
fi
if [ -n "${IN_NAMESPACE:-}" ]; then
    ip link set lo up
    # The daemons' name lookups fail where 127.0.0.1 is the only address.
    ip address add 127.0.0.2/8 dev lo
fi

home=$PWD/slurm
mkdir -p "$home/state" "$home/spool"
export SLURM_CONF=$home/slurm.conf
cat > "$SLURM_CONF" << END
ClusterName=test
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmctldPort=26817
SlurmdPort=26818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$home/munge.socket
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd.pid
NodeName=$(hostname -s) NodeAddr=127.0.0.1 CPUs=3 RealMemory=4000
PartitionName=small Nodes=ALL State=UP
PartitionName=secret Nodes=ALL State=DOWN Hidden=YES
END

daemons=()
trap 'status=$?; [ $status = 0 ] || tail -n 20 "$home"/*.log; kill "${daemons[@]}"; wait; exit $status' EXIT
until_true() {
    for _ in $(seq 900); do "$@" && return; sleep 0.2; done
    echo "never true: $*"
    return 1
}
has_output() { [ -n "$("$@" 2> /dev/null)" ]; }
queue_is_empty() { [ -z "$(squeue --noheader)" ]; }

(umask 077 && head -c 128 /dev/urandom > "$home/munge.key")
munged -F -f --key-file="$home/munge.key" --socket="$home/munge.socket" --pid-file="$home/munge.pid" \
    --seed-file="$home/munge.seed" &> "$home/munged.log" &
daemons+=($!)
until_true test -S "$home/munge.socket"
slurmctld -D -c &> "$home/slurmctld.log" &
daemons+=($!)
slurmd -D &> "$home/slurmd.log" &
daemons+=($!)
until_true has_output sinfo --noheader --states=idle --format=%N --Node

# The costliest hypergraph goes to the first shard, and keeps it busy long enough to be killed.
"$hyperbench" generate grid --rows 30 | "$hyperbench" ingest - --no-widths --quiet --out "$dataset"
submit() { "$hyperbench" analyze "$dataset" --slurm 3 --timeout 4 --partition small --time 5 --mem 1G; }

submit
until_true has_output squeue --noheader --states=running --array --format=%K
submit
first=$(squeue --noheader --name=hyperbench --format=%F | head -n 1)_1
until_true has_output squeue --noheader --states=running --jobs="$first"
scancel --full --signal=KILL "$first"
until_true queue_is_empty
cat "$dataset/shards/merge.out"
submit
until_true queue_is_empty
cat "$dataset/shards/merge.out"
submit

# Root sees hidden partitions, so this takes another user.
mkdir -m 777 guest
chmod 755 .
cp "$hyperbench" guest/hyperbench
as_guest() { setpriv --reuid=65534 --regid=65534 --clear-groups guest/hyperbench "$@"; }
as_guest ingest in --no-widths --quiet --out guest/d
as_guest analyze guest/d --slurm 2 --partition secret
as_guest analyze guest/d --slurm 2 --partition secret
echo "waiting in secret: $(squeue --all --noheader --array --name=hyperbench | wc -l)"
