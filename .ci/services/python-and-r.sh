# Debian's pandas and R, which run the functions of docs/python-and-r.md.
if ! /usr/bin/python3 -c "import pandas" 2>/dev/null || ! Rscript -e "library(jsonlite)" >/dev/null 2>&1; then
  as_root=$([ "$(id -u)" = 0 ] || echo sudo)
  # Only install can wait for another apt's lock; update has to be tried again.
  for _ in $(seq 30); do $as_root apt-get update -qq && break || sleep 5; done
  $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends \
    -o DPkg::Lock::Timeout=300 python3-pandas r-base-core r-cran-jsonlite >/dev/null
fi
