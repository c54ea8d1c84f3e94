# Debian's Chromium, which the tests of the page drive.
if [ -z "${CHROMIUM:-}" ] && ! command -v chromium >/dev/null; then
  as_root=$([ "$(id -u)" = 0 ] || echo sudo)
  # Only install can wait for another apt's lock; update has to be tried again.
  for _ in $(seq 30); do $as_root apt-get update -qq && break || sleep 5; done
  $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends \
    -o DPkg::Lock::Timeout=300 chromium fonts-liberation >/dev/null
fi
