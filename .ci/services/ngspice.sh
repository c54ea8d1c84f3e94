# Debian's ngspice, the circuit simulator that examples/circuit drives.
if ! command -v ngspice >/dev/null; then
  as_root=$([ "$(id -u)" = 0 ] || echo sudo)
  # Only install can wait for another apt's lock; update has to be tried again.
  for _ in $(seq 30); do $as_root apt-get update -qq && break || sleep 5; done
  $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends \
    -o DPkg::Lock::Timeout=300 ngspice >/dev/null
fi
