# A real Slurm cluster for test/node/slurm.slow.test.ts. It is stopped when the script that sources this one ends.
if ! hash sbatch slurmctld slurmd munged 2>/dev/null; then
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get -o DPkg::Lock::Timeout=120 install -y -qq --no-install-recommends \
    slurmctld slurmd slurm-client munge >/dev/null
fi
slurm_home=$(mktemp -d)
trap '.ci/slurm-cluster stop "$slurm_home"; rm -rf "$slurm_home"' EXIT
.ci/slurm-cluster start "$slurm_home"
export SLURM_CONF=$slurm_home/slurm.conf
